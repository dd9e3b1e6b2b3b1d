using Costate.Solving;

namespace Costate.Optimizing;

/// <summary>Everything that changes during a search. <see cref="SearchCheckpointer"/> saves and restores it.</summary>
internal sealed class SearchParts(RunContext run)
{
    private const int DefaultIterations = 300;

    // A round may begin with a penalty of up to this share of a large change of the cost.
    private const double MostPenalty = 0.05;

    /// <summary>The problem that is searched: the true one, or its stand-in.</summary>
    public RunContext Run => run;

    public required Goal Goal { get; init; }

    public required WorkingModel Model { get; init; }

    public required Descent Descent { get; init; }

    public required SearchHistory History { get; init; }

    public required SearchCounters Counters { get; set; }

    public int IterationLimit =>
        Counters.IterationLimit ?? run.Problem.Definition.Optimizer.Iterations ?? DefaultIterations;

    public double? Target => run.Problem.Definition.Optimizer.Target;

    public int Iterations => Descent.Iterations;

    public bool HasIterationsLeft => Iterations < IterationLimit;

    /// <summary>What the working model found at the best point.</summary>
    public Evaluation Reached => Descent.Best.Evaluation;

    /// <summary>The cost there, without any penalty.</summary>
    public double Cost => run.Outputs.Cost(Reached.Values);

    /// <summary>Makes a search that has stopped ready to descend again.</summary>
    public void BeginRound(bool fromStart = false)
    {
        Descent.Resume(fromStart);

        // A penalty that has stiffened makes any point inside the constraints look better, however poor it is.
        bool isFarOutside = !fromStart && !Goal.IsSafe(Reached) && Reached.Objective - Cost > MostPenalty * Goal.Unit;
        if (isFarOutside && new FeasiblePoint(run, Goal, Descent.Space).From(Descent.Best) is { } inside)
        {
            Descent.ResumeAt(inside.Point);
        }

        Counters = Counters with
        {
            Round = Counters.Round + 1,
            Stop = null,
            AtUpdate = Iterations,
            AtCheck = Iterations,
            Idle = 0,
        };
    }

    /// <summary>Takes one iteration, and records it.</summary>
    public void Iterate()
    {
        var evaluation = Descent.Step().Evaluation;
        double? violation = Goal.IsConstrained ? Goal.Violation(evaluation) : null;
        History.Record(Iterations, IterationLimit, evaluation, violation);
    }
}
