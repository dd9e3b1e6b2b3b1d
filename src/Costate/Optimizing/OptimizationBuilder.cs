using Costate.Accuracy;
using Costate.Accuracy.Solutions;
using Costate.Compiler.Binding;
using Costate.Solving;

namespace Costate.Optimizing;

/// <summary>Puts a finished search into words, and its optimum into the problem.</summary>
internal static class OptimizationBuilder
{
    private const string NoGain = "with no gain: this is the start, because no better point has held so far";

    /// <summary>Makes the checks of an optimum that <see cref="Solver.Verify"/> would make.</summary>
    public static Ending End(RunContext run, VerifiedPoint optimum, StopReason stop)
    {
        var (variables, verified) = optimum;
        SolutionBuilder.WarnOfEdges(run, verified.Evaluation);
        var ending = new Ending(stop, variables, verified with { Tried = [] });
        try
        {
            return ending with { Reruns = new Verifier(run, verified, variables).Solve(full: false) };
        }
        catch (NumericalException fault)
        {
            return ending with { Failure = fault.Cause };
        }
        catch (ProblemException fault)
        {
            return ending with { Failure = fault.Cause };
        }
    }

    /// <summary>The outcome of a search that has ended. Nothing is solved.</summary>
    public static Optimization Of(RunContext run, SearchCheckpoint ended, Dynamics dynamics)
    {
        var ending = ended.Ending!;
        var optimum = SolutionBuilder.Of(run, ending.Optimum) with { Dynamics = dynamics };
        var verification = ending.Reruns is null
            ? null
            : new Verifier(run, ending.Optimum, ending.Variables).Judge(ending.Reruns);
        List<string> unmet = [.. SolutionBuilder.UnmetConstraints(optimum)];
        bool hasMoved = !ending.Variables.SequenceEqual(ended.Origin);
        string explanation = Explain(ending.Stop, ended.History[^1].Number, hasMoved);
        if (unmet.Count > 0)
        {
            explanation += "; it found no point that meets the constraints";
        }

        var problem = new Problem(run.Problem.DefinitionAt(ending.Variables));
        return new(problem, Start(run, ended.Start), optimum)
        {
            Parameters = dynamics.Parameters,
            Stop = ending.Stop,
            Explanation = explanation,
            History = ended.History,
            Verification = verification,
            Doubts = Doubts(ending, explanation, unmet, verification),
        };
    }

    public static Solution Start(RunContext run, Converged start) =>
        SolutionBuilder.Of(run, start) with
        {
            Dynamics = Dynamics.Of(run.Problem, run.Problem.Start),
        };

    private static List<string> Doubts(
        Ending ending,
        string explanation,
        List<string> unmet,
        Verification? verification
    )
    {
        var doubts = new List<string>();
        if (ending.Stop is StopReason.ZeroGradientAtStart or StopReason.NotFinite)
        {
            doubts.Add(explanation);
        }

        doubts.AddRange(unmet);
        doubts.AddRange(ending.Optimum.Shortfall is { } shortfall ? [shortfall] : []);
        doubts.AddRange(verification?.Doubts.Select(doubt => $"the optimum does not hold: {doubt}") ?? []);
        if (ending.Failure is not null)
        {
            doubts.Add($"the optimum could not be verified: {ending.Failure}");
        }

        return doubts;
    }

    private static string Explain(StopReason stop, int iterations, bool hasMoved)
    {
        string after = FormattableString.Invariant($"after {iterations} iterations");
        return stop switch
        {
            StopReason.Converged => $"converged {after}: the cost has stopped falling",
            StopReason.TargetReached => $"the cost reached its target {after}",
            StopReason.IterationLimit when !hasMoved =>
                $"stopped at the limit {after} {NoGain}; raise [optimizer] iterations",
            StopReason.IterationLimit =>
                $"stopped at the limit {after}; raise [optimizer] iterations, or optimize the written problem, "
                    + "to go on",
            StopReason.TimeLimit when !hasMoved => $"stopped at the time limit {after} {NoGain}; add --resume to go on",
            StopReason.TimeLimit =>
                $"stopped at the time limit {after}, with the best point so far; add --resume to go on",
            StopReason.ZeroGradientAtStart =>
                "the gradient is zero at the start, which may be a maximum or a saddle, so nothing was optimised; "
                    + "start from other values, such as a pulse that is not zero",
            StopReason.NoDescent => $"stopped {after}: no step lowers the cost, though its gradient is not zero; "
                + "the cost has a corner here, or is at the level of the solver's error",
            _ => $"stopped {after}: every trial step, however short, gave a cost that is not finite or a problem "
                + "that is not valid; bound the free parameters",
        };
    }
}
