using Costate.Accuracy;
using Costate.Compiler.Algebra;
using Costate.Integration.Steppers;
using Costate.Solving;

namespace Costate.Optimizing;

/// <summary>Picks a working model from the sizes that were tried in converging a point.</summary>
internal static class CheapestModel
{
    // The share of the problem's accuracy to which a working model's cost is held.
    private const double ShareOfAccuracy = 0.5;

    // The first model may be wrong by this many times that.
    private const double SlackAtStart = 3;

    // Steps times matrix elements: a few hundredths of a second.
    private const double CheapWork = 2e5;

    // A search's tolerance is at most this many times that which the start needed, but need not be below the usual.
    private const double ToleranceOverVerified = 5;
    private const double UsualTolerance = 1e-6;

    /// <summary>The error that a working model's cost may have.</summary>
    public static double AllowedError(RunContext run, Evaluation evaluation) =>
        run.Outputs.AllowedInCost(evaluation.Values, ShareOfAccuracy);

    /// <summary>The model in which a search begins.</summary>
    public static Approximation ToBeginWith(RunContext run, Converged start)
    {
        var model = WithSearchSteps(run, AgreeingWith(run, start, SlackAtStart), start.Evaluation)
            .WithSingleColumns(false);

        // The stray branches are what a readout error counts, and a basis without them would hide it from the search.
        if (run.Outputs.Nodes(withResults: false).Any(ShotProbability.IsBeneath))
        {
            return new RankChoice(run).ChooseForSearch(model);
        }

        // Around a mean field, what a poor pulse needs says little: the search soon clears its stray branches.
        var uncrowded = start.Tried.FirstOrDefault(tried => HasRoom(tried, tried.Approximation.Truncation.Capped));
        var least = (uncrowded ?? start.Evaluation).Approximation;
        int Levels(int own, int mode) => least.Displaces([mode]) ? least.Truncation.Levels[mode] : own;
        return new RankChoice(run).ChooseForSearch(model.WithLevels([.. model.Truncation.Levels.Select(Levels)]));
    }

    /// <summary>The smallest model tried whose cost is within some allowed errors of the converged one.</summary>
    public static Evaluation AgreeingWith(RunContext run, Converged converged, double slack = 1)
    {
        var automatic = new BasisSizes(run).Automatic;
        double cost = run.Outputs.Cost(converged.Evaluation.Values);
        double allowed = slack * AllowedError(run, converged.Evaluation);
        bool Agrees(Evaluation tried) => Math.Abs(run.Outputs.Cost(tried.Values) - cost) <= allowed;

        var adequate = converged.Tried.Where(tried => HasRoom(tried, automatic) && Agrees(tried));
        return adequate.MinBy(tried => tried.Approximation.Truncation.Dimension) ?? converged.Evaluation;
    }

    private static bool HasRoom(Evaluation evaluation, IEnumerable<int> modes) =>
        modes.All(mode => evaluation.EdgeWeights[mode] <= BasisSizes.CrowdedEdge);

    /// <summary>Long steps, and gradients in single precision, unless a solve costs next to nothing anyway.</summary>
    private static Approximation WithSearchSteps(RunContext run, Evaluation solved, Evaluation verified)
    {
        var steps = new StepErrors(run);
        var (model, stepping) = (solved.Approximation, solved.Approximation.Stepping);
        if (!steps.AreFree)
        {
            return model;
        }

        if (solved.Steps * Math.Pow(model.Truncation.Dimension, 2) < CheapWork)
        {
            return model.WithTolerance(Math.Min(stepping.Tolerance, run.Stepping.Tolerance));
        }

        double needed = Math.Max(UsualTolerance, ToleranceOverVerified * verified.Approximation.Stepping.Tolerance);
        double tolerance = Math.Min(steps.Loosest(model).Stepping.Tolerance, needed);
        bool singleBackward = !stepping.Single && tolerance >= Stepping.TightestSingle;
        return model with { Stepping = stepping with { Tolerance = tolerance, SingleBackward = singleBackward } };
    }
}
