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
    // A gradient of a few tenths of a second, and one of a few seconds.
    private const double CheapIteration = 1e7;
    private const double CheapIfAveraged = 1e8;

    // The wrong levels hold 1e-4 or so, as a difference from 1.
    private const double ToleranceOfLevels = 2e-7;

    private const double AnyAccuracy = 0.99;

    /// <summary>Whether it makes the rotating-wave approximation, where the true problem does not.</summary>
    public bool IsRotating { get; init; }

    /// <summary>Null if the problem has no stand-in, or is cheap enough as it is and does not ask for it.</summary>
    public static StandIn? Of(RunContext run, Converged start)
    {
        if (run.Problem.Definition.Optimizer.FinalIterations is null && IsCheap(run, start))
        {
            return null;
        }

        // An averaged model takes far longer steps than rwa does, and it has the crossings.
        bool isRotating =
            run.Problem.Definition.RotatingWaveSearch
            && !start.Evaluation.Approximation.IsAveraged
            && AllowsRotatingWave(run);
        if (!isRotating && run.Problem.Detectors.Count == 0)
        {
            return null;
        }

        string with = isRotating ? ", with rwa," : "";
        run.Notices.Tell(new($"searching on a cheaper stand-in{with} first; the costs shown meanwhile are its own"));
        try
        {
            return AtStart(run, isRotating, Stages.MainLevels.Of(run, Cheapened(run, isRotating)));
        }
        catch (ProblemException fault) when (run.Problem.Detectors.Count > 0)
        {
            run.Notices.Tell(new($"the stand-in does not count the qubit's transitions, because {fault.Cause}"));
            return AtStart(run, isRotating, []);
        }
    }

    /// <summary>Whether a cost or a constraint reads a detector.</summary>
    public static bool SearchesShots(RunContext run) =>
        run.Outputs.Nodes(withResults: false).Any(ShotProbability.IsBeneath);

    /// <summary>Whether a stand-in has the true costs and constraints, and differs only in what is reported.</summary>
    public static bool HasTrueObjective(RunContext run, RunContext standIn) =>
        !SearchesShots(run) && run.Problem.Definition.RotatingWave == standIn.Problem.Definition.RotatingWave;

    /// <summary>A run of it. The true problem has given the warnings.</summary>
    public RunContext Open(RunContext run) => Open(run, IsRotating, MainLevels);

    // A poor start has a large readout error, which needs no rare branches. A good pulse will, unless the basis holds
    // the whole field anyway, as an averaged model's does.
    private static bool IsCheap(RunContext run, Converged start)
    {
        var model = start.Evaluation.Approximation;
        double work = Work.OfGradient(run, CheapestModel.AgreeingWith(run, start));
        return model.IsAveraged
            ? work <= CheapIfAveraged
            : work <= CheapIteration && (run.Problem.Detectors.Count == 0 || model.Truncation.Capped.Count == 0);
    }

    private static bool AllowsRotatingWave(RunContext run)
    {
        try
        {
            new RunContext(Cheapened(run, isRotating: true), run.Options with { OnNotice = null }).Introduce();
            return true;
        }
        catch (ProblemException fault)
        {
            run.Notices.Tell(new($"the search stays in the full model, because {fault.Cause}"));
            return false;
        }
    }

    private static StandIn AtStart(RunContext run, bool isRotating, Dictionary<string, int[]> mainLevels)
    {
        var withoutLevels = Open(run, isRotating, []);
        var start = new Convergence(withoutLevels, run.Problem.Start, EvaluationFlags.Results)
        {
            MostGrowth = run.Problem.Detectors.Count > 0 ? 1 : SearchCheckpointer.MostGrowthAtStart,
        }.Run();
        return new(mainLevels, mainLevels.Count == 0 ? start : WithLevels(start, Open(run, isRotating, mainLevels)))
        {
            IsRotating = isRotating,
        };

        // Each size would need its own dressed levels, so they are read in one. The search checks it as it goes.
        Converged WithLevels(Converged known, RunContext standIn)
        {
            var model = CheapestModel.ToBeginWith(withoutLevels, known);
            if (new StepErrors(standIn).AreFree)
            {
                model = model.WithTolerance(Math.Min(model.Stepping.Tolerance, ToleranceOfLevels));
            }

            const EvaluationFlags flags =
                EvaluationFlags.Results | EvaluationFlags.Occupation | EvaluationFlags.StepErrors;
            var solved = standIn.Evaluate(model, standIn.Problem.Start, flags);
            return new(solved, null, solved.StepErrors, [solved]);
        }
    }

    private static RunContext Open(RunContext run, bool isRotating, Dictionary<string, int[]> mainLevels)
    {
        void Tell(Notice notice)
        {
            if (!notice.IsWarning)
            {
                run.Notices.Tell(notice);
            }
        }

        var definition = DetectorStandIn.Replace(Cheapened(run, isRotating), run.Problem, mainLevels);
        return new(definition, run.Options with { OnNotice = Tell });
    }

    /// <summary>The stand-in's model, with the true problem's outputs. Its results are never shown.</summary>
    private static Definition Cheapened(RunContext run, bool isRotating) =>
        run.Problem.Definition with
        {
            SourceText = null,
            RotatingWave = isRotating || run.Problem.Definition.RotatingWave,
            Results = [.. run.Problem.Definition.Results.Select(result => result with { Accuracy = AnyAccuracy })],
        };
}
