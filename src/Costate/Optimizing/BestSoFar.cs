using Costate.Accuracy;
using Costate.Accuracy.Solutions;
using Costate.Solving;

namespace Costate.Optimizing;

/// <summary>A point, and its outputs to the problem's full accuracy.</summary>
internal sealed record VerifiedPoint(double[] Variables, Converged Verified);

/// <summary>
/// Chooses what a search hands back when it ends early. Midway it is often outside its constraints, or has outrun its
/// model, and it never hands back worse than its start.
/// </summary>
/// <param name="run">The true problem.</param>
/// <param name="searched">The one that is searched, which may be its stand-in.</param>
/// <param name="goal">What is minimised there.</param>
/// <param name="space">The search's coordinates.</param>
/// <param name="restored">The checkpoint from which the search was restored.</param>
internal sealed class BestSoFar(
    RunContext run,
    RunContext searched,
    Goal goal,
    SearchSpace space,
    SearchCheckpoint restored
)
{
    // Whoever interrupts a run is waiting, and a scheduler soon kills it.
    private static readonly TimeSpan TimeAfterInterruption = TimeSpan.FromSeconds(10);

    private readonly FeasiblePoint _feasible = new(searched, goal, space);

    public bool FollowedStandIn => restored.StandIn is not null;

    private double StartCost => Cost(restored.Start.Evaluation);

    public VerifiedPoint Verify(double[] variables, string what)
    {
        run.Notices.Tell(new($"verifying the {what}"));
        var flags = run.Options.RecordSeries ? EvaluationFlags.Series : EvaluationFlags.Results;
        var ofTrueProblem = searched == run ? goal : new(run, restored.SearchStart, goal.Save());
        return new(variables, new Convergence(run, variables, flags, ofTrueProblem.Weights).Run());
    }

    public bool IsFeasible(Converged verified) =>
        !SolutionBuilder.UnmetConstraints(SolutionBuilder.Of(run, verified)).Any();

    /// <summary>The best point that holds.</summary>
    /// <param name="reached">The lowest point with its penalty.</param>
    /// <param name="safe">The lowest that met the constraints on the way.</param>
    public VerifiedPoint Verified(Candidate reached, SafePoint? safe) => OrStart(VerifyBetterOf(reached, safe));

    /// <summary>A point, unless the start meets the constraints and this is no gain on it.</summary>
    public VerifiedPoint OrStart(VerifiedPoint point)
    {
        bool isGain = IsFeasible(point.Verified) && Cost(point.Verified.Evaluation) < StartCost;
        return isGain || !IsFeasible(restored.Start) || point.Variables.SequenceEqual(restored.Origin)
            ? point
            : Verify(restored.Origin, "start, which is still better");
    }

    public bool IsWorseThanStart(VerifiedPoint point) =>
        Cost(point.Verified.Evaluation) > StartCost
        && IsFeasible(restored.Start)
        && !point.Variables.SequenceEqual(restored.Origin);

    /// <summary>A point near one that verification found outside the constraints; null if none holds.</summary>
    public VerifiedPoint? PulledBack(Candidate outside, Converged verified)
    {
        goal.Correct(Goal.ConstraintShifts(outside.Evaluation, verified.Evaluation));
        if (Inside(outside) is not { } inside)
        {
            return null;
        }

        var point = Verify(inside.Variables, "point that was pulled back");
        return IsFeasible(point.Verified) ? point : null;
    }

    /// <summary>
    /// The best point inside the constraints with its unverified outputs, to show in place of one that lies outside.
    /// Null if the point that was reached is inside, or if no point is.
    /// </summary>
    /// <param name="saved">The search as it was last saved.</param>
    public (double[] Variables, double[] Values)? AfterInterruption(SearchState saved)
    {
        var (reached, safe) = (saved.Descent.Best, saved.Course.BestSafe);
        if (goal.IsSafe(reached.Evaluation))
        {
            return null;
        }

        var inside = InsideSoon(reached);
        var (variables, values) = IsBetter(safe, inside)
            ? (safe!.Variables, safe.Values)
            : (inside?.Variables, inside?.Evaluation.Values);
        bool startIsFeasible = IsFeasible(restored.Start);
        bool hasMoved = values is not null && !variables!.SequenceEqual(restored.Origin);
        double costAtStart = searched == run ? StartCost : Cost(restored.SearchStart.Evaluation);
        if (hasMoved && (run.Outputs.Cost(values!) < costAtStart || !startIsFeasible))
        {
            return (variables!, values!);
        }

        if (startIsFeasible)
        {
            run.Notices.Tell(new("no gain so far: no point inside the constraints is better than the start"));
            return (restored.Origin, restored.Start.Evaluation.Values);
        }

        run.Notices.Tell(new("no point so far meets the constraints"));
        return null;
    }

    private VerifiedPoint VerifyBetterOf(Candidate reached, SafePoint? safe)
    {
        const string what = "best point so far";
        var inside = Inside(reached);
        if (IsBetter(safe, inside))
        {
            return Verify(safe!.Variables, what);
        }

        var candidate = inside ?? reached;
        var point = Verify(candidate.Variables, what);
        return IsFeasible(point.Verified) ? point : PulledBack(candidate, point.Verified) ?? point;
    }

    private double Cost(Evaluation evaluation) => run.Outputs.Cost(evaluation.Values);

    private bool IsBetter(SafePoint? safe, Candidate? other) =>
        safe is not null && (other is null || safe.Cost < Cost(other.Evaluation));

    private Candidate? Inside(Candidate point)
    {
        if (goal.IsSafe(point.Evaluation))
        {
            return point;
        }

        run.Notices.Tell(new("pulling the best point back inside the constraints"));
        return _feasible.From(point);
    }

    private Candidate? InsideSoon(Candidate point)
    {
        // The other ranks have stopped by now.
        if (run.Resources.Team is not null)
        {
            return null;
        }

        using var deadline = new CancellationTokenSource(TimeAfterInterruption);
        try
        {
            return new BestSoFar(run, searched.With(deadline.Token), goal, space, restored).Inside(point);
        }
        catch (OperationCanceledException)
        {
            return null;
        }
    }
}
