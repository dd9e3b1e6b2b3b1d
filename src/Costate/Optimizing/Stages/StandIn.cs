using Costate.Accuracy;
using Costate.Compiler.Algebra;
using Costate.Language.Definitions;
using Costate.Solving;

namespace Costate.Optimizing.Stages;

/// <summary>
/// A cheaper problem on which a search goes most of the way. It has the same free variables and outputs as the true
/// one, so the optimiser's state and the multipliers carry over. The true problem is what is verified and reported.
/// </summary>
/// <param name="MainLevels">For each detector that has them, the level in which each state's qubit mostly ends.</param>
/// <param name="Start">What it gives at the start.</param>
internal sealed record StandIn(Dictionary<string, int[]> MainLevels, Converged Start)
{
    // A gradient of a few tenths of a second.
    private const double CheapIteration = 1e7;

    // The wrong levels hold 1e-4 or so, as a difference from 1.
    private const double ToleranceOfLevels = 2e-7;

    private const double AnyAccuracy = 0.99;

    /// <summary>Null if the problem has no stand-in, or is cheap enough as it is and does not ask for it.</summary>
    public static StandIn? Of(RunContext run, Converged start)
    {
        bool hasOne = run.Problem.Detectors.Count > 0;
        if (!hasOne || (run.Problem.Definition.Optimizer.FinalIterations is null && IsCheap(run, start)))
        {
            return null;
        }

        run.Notices.Tell(new("searching on a cheaper stand-in first; the costs shown meanwhile are its own"));
        try
        {
            return AtStart(run, Stages.MainLevels.Of(run, Cheapened(run)));
        }
        catch (ProblemException fault)
        {
            run.Notices.Tell(new($"the stand-in does not count the qubit's transitions, because {fault.Cause}"));
            return AtStart(run, []);
        }
    }

    /// <summary>Whether it has the true costs and constraints, and differs only in what is reported.</summary>
    public static bool HasTrueObjective(RunContext run) =>
        !run.Outputs.Nodes(withResults: false).Any(ShotProbability.IsBeneath);

    /// <summary>A run of it. The true problem has given the warnings.</summary>
    public RunContext Open(RunContext run) => Open(run, MainLevels);

    // A poor start has a large readout error, which needs no rare branches. A good pulse will.
    private static bool IsCheap(RunContext run, Converged start) =>
        (run.Problem.Detectors.Count == 0 || start.Evaluation.Approximation.Truncation.Capped.Count == 0)
        && Work.OfGradient(run, CheapestModel.AgreeingWith(run, start)) <= CheapIteration;

    private static StandIn AtStart(RunContext run, Dictionary<string, int[]> mainLevels)
    {
        var withoutLevels = Open(run, []);
        var start = new Convergence(withoutLevels, run.Problem.Start, EvaluationFlags.Results) { MostGrowth = 1 }.Run();
        if (mainLevels.Count == 0)
        {
            return new(mainLevels, start);
        }

        // Each size would need its own dressed levels, so they are read in one. The search checks it as it goes.
        var model = CheapestModel.ToBeginWith(withoutLevels, start);
        var withLevels = Open(run, mainLevels);
        if (new StepErrors(withLevels).AreFree)
        {
            model = model.WithTolerance(Math.Min(model.Stepping.Tolerance, ToleranceOfLevels));
        }

        const EvaluationFlags flags = EvaluationFlags.Results | EvaluationFlags.Occupation | EvaluationFlags.StepErrors;
        var solved = withLevels.Evaluate(model, withLevels.Problem.Start, flags);
        return new(mainLevels, new(solved, null, solved.StepErrors, [solved]));
    }

    private static RunContext Open(RunContext run, Dictionary<string, int[]> mainLevels)
    {
        void Tell(Notice notice)
        {
            if (!notice.IsWarning)
            {
                run.Notices.Tell(notice);
            }
        }

        var definition = DetectorStandIn.Replace(Cheapened(run), run.Problem, mainLevels);
        return new(definition, run.Options with { OnNotice = Tell });
    }

    /// <summary>The stand-in's model, with the true problem's outputs. Its results are never shown.</summary>
    private static Definition Cheapened(RunContext run) =>
        run.Problem.Definition with
        {
            SourceText = null,
            Results = [.. run.Problem.Definition.Results.Select(result => result with { Accuracy = AnyAccuracy })],
        };
}
