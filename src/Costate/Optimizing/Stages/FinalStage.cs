using Costate.Accuracy;
using Costate.Solving;

namespace Costate.Optimizing.Stages;

/// <summary>Decides how long a search goes on in the true problem, after its <see cref="StandIn"/>.</summary>
internal static class FinalStage
{
    // About ten seconds of gradients on one core, to which line searches and checks add several times as much. Fewer
    // iterations would not repay the second verification.
    private const double MostWork = 4e8;
    private const int FewestIterations = 8;

    // A stand-in has misled if the true cost is higher by the first share, or lower by the second. The search then
    // goes on at any price.
    private const double MostExcess = 0.05;
    private const double MostShortfall = 0.5;
    private const int IterationsIfMisled = 20;

    /// <summary>The iterations to take on the true problem, which may be none.</summary>
    /// <param name="run">The true problem.</param>
    /// <param name="parts">The search on the stand-in.</param>
    /// <param name="verified">The true outputs where it has stopped.</param>
    /// <param name="isMisled">Whether it is already known that the stand-in has misled.</param>
    public static int Iterations(RunContext run, SearchParts parts, Converged verified, bool isMisled)
    {
        if (run.Problem.Definition.Optimizer.FinalIterations is { } given)
        {
            return given;
        }

        double cost = run.Outputs.Cost(verified.Evaluation.Values);
        double share = (cost - parts.Cost) / run.Outputs.Scales.Cost.Room(parts.Cost);
        isMisled |= share is > MostExcess or < -MostShortfall;
        double affordable = MostWork / Work.OfGradient(run, CheapestModel.AgreeingWith(run, verified));
        bool pays = affordable >= FewestIterations && !StandIn.HasTrueObjective(run, parts.Run);
        return (int)Math.Min(parts.IterationLimit, Math.Max(pays ? affordable : 0, isMisled ? IterationsIfMisled : 0));
    }

    /// <summary>The state from which a search on the stand-in goes on in the true problem.</summary>
    public static SearchState Begin(RunContext run, SearchState state, Converged verified, int limit) =>
        state with
        {
            Model = new(CheapestModel.ToBeginWith(run, verified), [], 0),
            Course = state.Course with
            {
                IsOnStandIn = false,
                IterationLimit = limit,
                Round = 0,
                CostAtCheck = run.Outputs.Cost(verified.Evaluation.Values),
                TargetMargin = 0,
                BestSafe = null,
            },
        };
}
