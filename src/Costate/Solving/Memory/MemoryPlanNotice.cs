using Costate.Compiler.Lowering;
using Costate.Numerics.Faults;
using static System.FormattableString;

namespace Costate.Solving.Memory;

/// <summary>Tells the user how an evaluation spends its memory.</summary>
internal sealed class MemoryPlanNotice(MemoryBudget budget, Truncation truncation, MemoryDemand load, int atOnce)
{
    // A run that needs less than this is too short for its plan to be of interest.
    private const double LargeBytes = 50e6;

    public bool IsWorthShowing => IsLarge || load.Ranks > 1 || (load.Gradient && budget.IsLimited);

    private bool IsLarge => load.Bytes(atOnce, 0) > LargeBytes / load.Ranks;

    public void TellOnce(NoticeLog notices, MemoryPlan plan, StepForecast expected)
    {
        if (IsWorthShowing && notices.IsFirst((plan.Strategy, IsLarge ? truncation.Dimension : 0, load.Ranks)))
        {
            string solves =
                load.Solves > 1
                    ? Invariant($"{load.Solves} solves, {atOnce} at a time")
                    : Invariant($"{load.Solves} solve");
            string basis = Invariant($"N = {truncation.Dimension:g9}");
            notices.Tell(new($"plan for {basis}: {solves}, {Strategy(plan, expected)}; {Memory(plan, expected)}"));
        }
    }

    private static string Strategy(MemoryPlan plan, StepForecast expected)
    {
        string reversed = Invariant($"in reverse time with up to {expected.Checkpoints:f0} checkpoints");
        return plan.Strategy switch
        {
            GradientStrategy.Stored => Invariant($"storing the trajectory of about {expected.Steps:f0} steps"),
            GradientStrategy.Implicit => "storing as many implicit steps as fit",
            GradientStrategy.Reversed => reversed,
            GradientStrategy.Recomputed => Invariant(
                $"{reversed}, of which {plan.CheckpointsHeld} are held and the rest recomputed"
            ),
            _ => "forwards only",
        };
    }

    private string Memory(MemoryPlan plan, StepForecast expected)
    {
        double stored = plan.Stored > 0 ? expected.Steps * load.Stepping.Scheme.InterpolantTerms : 0;
        double kept = Math.Min(plan.CheckpointsHeld + plan.Stored, expected.Checkpoints + stored);
        double bytes = load.Bytes(atOnce, kept);
        double onCard = Math.Min(bytes - load.Shared, load.Footprint.Card?.Bytes ?? 0);
        double onHost = MemoryBudget.LimitFor(bytes - Math.Min(onCard, load.BesideHost));

        string text = $"about {ByteSize.Format(onHost)} of {ByteSize.Format(budget.Bytes)}";
        if (load.Footprint.Card is { } card)
        {
            text += $" on the host, and {ByteSize.Format(onCard)} of {ByteSize.Format(card.Bytes)} on the device";
        }

        return load.Ranks > 1 ? Invariant($"{text} on each of {load.Ranks} ranks, which share the rows") : text;
    }
}
