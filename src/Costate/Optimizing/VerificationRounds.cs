using Costate.Accuracy;
using Costate.Optimizing.Stages;
using Costate.Solving;

namespace Costate.Optimizing;

/// <summary>The point at which a search ends, and why it does.</summary>
internal sealed record Verdict(VerifiedPoint Optimum, StopReason Stop)
{
    /// <summary>If it was on a stand-in, the iterations that are to follow on the true problem.</summary>
    public int FinalIterations { get; init; }
}

/// <summary>
/// Solves the point at which a descent has stopped to the problem's full accuracy. It sends the search back if that
/// disagrees with the working model, breaks a constraint or misses the target.
/// </summary>
internal sealed class VerificationRounds(RunContext run, SearchParts parts, BestSoFar bestSoFar)
{
    private const int MostRounds = 4;

    // After a miss, the search aims below its target by this many times the working model's error.
    private const double TargetMarginOverError = 2;

    /// <summary>The verdict, or null if the search has been made ready for another round.</summary>
    public Verdict? Verify(StopReason stop)
    {
        if (IsCutShort(stop))
        {
            return new(bestSoFar.Verified(parts.Descent.Best, parts.Counters.BestSafe), stop);
        }

        double[] variables =
            stop == StopReason.ZeroGradientAtStart ? [.. run.Problem.Start] : parts.Descent.Best.Variables;
        var point = bestSoFar.Verify(variables, parts.Iterations == 0 ? "start" : "optimum");
        if (parts.Counters.IsOnStandIn && FinalIterations(point, stop) is > 0 and var iterations)
        {
            return new(point, stop) { FinalIterations = iterations };
        }

        if (stop is StopReason.ZeroGradientAtStart or StopReason.NotFinite)
        {
            return new(point, stop);
        }

        bool isFeasible = bestSoFar.IsFeasible(point.Verified);
        bool modelGrew =
            parts.HasIterationsLeft
            && !parts.Counters.IsOnStandIn
            && parts.Model.Reconcile(point.Verified, parts.Reached);
        bool missesTarget = MissesTarget(point, stop);
        bool goesOn = modelGrew || missesTarget || (!isFeasible && CanCorrectConstraints());
        if (goesOn && parts.Counters.Round < MostRounds)
        {
            BeginRound(point.Verified, modelGrew, missesTarget);
            return null;
        }

        if (!isFeasible)
        {
            point = bestSoFar.PulledBack(parts.Descent.Best, point.Verified) ?? point;
        }

        point = bestSoFar.FollowedStandIn ? bestSoFar.OrStart(point) : point;
        return new(point, MissesTarget(point, stop) ? StopReason.NoDescent : stop);
    }

    private int FinalIterations(VerifiedPoint point, StopReason stop)
    {
        bool isDone = Cost(point.Verified) <= parts.Target && bestSoFar.IsFeasible(point.Verified);
        bool isStuck = stop is StopReason.ZeroGradientAtStart or StopReason.NotFinite;
        bool isMisled = (isStuck && !StandIn.HasTrueObjective(run, parts.Run)) || bestSoFar.IsWorseThanStart(point);
        return isDone ? 0 : FinalStage.Iterations(run, parts, point.Verified, isMisled);
    }

    // Until the multipliers have settled, the lowest blend need not be the lowest cost.
    private bool IsCutShort(StopReason stop) =>
        stop == StopReason.TimeLimit
        || (stop == StopReason.IterationLimit && parts.Goal.IsBlended && !parts.Goal.IsConstrained);

    private bool MissesTarget(VerifiedPoint point, StopReason stop) =>
        stop == StopReason.TargetReached && Cost(point.Verified) > parts.Target;

    // Only a violation that the working model does not see is a reason to go on.
    private bool CanCorrectConstraints() =>
        parts.Goal.IsSafe(parts.Reached) && parts.Iterations < parts.IterationLimit + StopCriteria.MostExtraIterations;

    private double Cost(Converged verified) => run.Outputs.Cost(verified.Evaluation.Values);

    private void BeginRound(Converged verified, bool modelGrew, bool missesTarget)
    {
        // What was measured of a model's errors does not hold for a larger one.
        double margin = parts.Counters.TargetMargin;
        if (missesTarget && !modelGrew)
        {
            margin = TargetMarginOverError * (Cost(verified) - parts.Cost);
        }

        double[] offsets = Goal.ConstraintShifts(parts.Reached, verified.Evaluation);
        parts.Goal.Correct(modelGrew ? new double[offsets.Length] : offsets);
        parts.Counters = parts.Counters with { TargetMargin = margin };
        parts.BeginRound();
    }
}
