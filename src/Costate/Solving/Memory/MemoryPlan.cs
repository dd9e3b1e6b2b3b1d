using Costate.Compiler.Lowering;
using Costate.Integration.Passes;
using Costate.Integration.Steppers;

namespace Costate.Solving.Memory;

/// <summary>How the backward pass comes by the forward matrix. The gradient is the same either way.</summary>
internal enum GradientStrategy
{
    /// <summary>There is no backward pass.</summary>
    Never,

    /// <summary>It reads each step's interpolant.</summary>
    Stored,

    /// <summary>It integrates in reverse, from checkpoint to checkpoint.</summary>
    Reversed,

    /// <summary>The same, but must solve some of the checkpoints again.</summary>
    Recomputed,

    /// <summary>It reads the stored steps of an implicit method, or if they are too many, takes them again.</summary>
    Implicit,
}

/// <summary>How one evaluation spends its memory.</summary>
/// <param name="Strategy">
/// What is expected. A trajectory that outgrows its room is dropped, and so are checkpoints.
/// </param>
/// <param name="AtOnce">How many solves run at the same time.</param>
/// <param name="CheckpointsHeld">How many each may hold.</param>
/// <param name="Stored">How many matrices of its trajectory each may hold.</param>
internal sealed record MemoryPlan(GradientStrategy Strategy, int AtOnce, long CheckpointsHeld, long Stored)
{
    // Fresh memory costs about as much time as a product with a sparse operator, so beyond this storing gains nothing.
    private const double WorthStoring = 500e6;

    // With so many elements in a row of the generator, a product costs more than any fresh memory.
    private const int HeavyRow = 30;

    // Implicit steps cannot be foreseen, so one part in so many of their room is left to checkpoints.
    private const int StatesForACheckpoint = 8;

    /// <summary>Makes the plan, refuses an evaluation that has none, and shows one that is new.</summary>
    /// <param name="context">The problem and its resources.</param>
    /// <param name="truncation">The basis.</param>
    /// <param name="load">The solves.</param>
    /// <param name="operatorElements">The elements of the generator's matrices.</param>
    /// <param name="forecast">Foresees the longest of the solves.</param>
    public static MemoryPlan Of(
        SolveContext context,
        Truncation truncation,
        MemoryDemand load,
        double operatorElements,
        Func<StepForecast> forecast
    )
    {
        var budget = context.Resources.Memory;
        budget.Require(truncation, load);
        var (atOnce, room) = budget.Share(load, context.Resources.Workers.Threads);
        var notice = new MemoryPlanNotice(budget, truncation, load, atOnce);
        var plan = new MemoryPlan(load.Gradient ? GradientStrategy.Reversed : GradientStrategy.Never, atOnce, room, 0);
        if (load.Gradient && load.Stepping.Scheme.IsImplicit)
        {
            long held = Math.Max(StateCheckpoints.Fewest, room / StatesForACheckpoint);
            long worthwhile = (long)(WorthStoring / load.Footprint.Matrix / Math.Max(1, load.Solves));
            plan = new(GradientStrategy.Implicit, atOnce, held, Math.Clamp(room - held, 0, worthwhile));
            notice.TellOnce(context.Notices, plan, new(0, StateCheckpoints.Fewest));
            return plan;
        }

        bool mayStore = load.Gradient && !load.Stepping.SingleBackward && truncation.Rank is null;
        if (!notice.IsWorthShowing && !mayStore)
        {
            return plan;
        }

        var expected = load.Gradient ? forecast() : new(0, 0);
        double trajectory = expected.Steps * load.Stepping.Scheme.InterpolantTerms;
        double checkpoints = StateCheckpoints.Fewest + Math.Ceiling(expected.Checkpoints);
        bool isCheap = load.Solves * trajectory * load.Footprint.Matrix <= WorthStoring;
        bool isHeavy = operatorElements >= HeavyRow * truncation.Dimension;
        bool fits = trajectory + checkpoints <= room;
        if (mayStore && fits && StoringSavesSteps(load.Stepping, expected) && (isCheap || isHeavy))
        {
            plan = new(GradientStrategy.Stored, atOnce, (long)checkpoints, room - (long)checkpoints);
        }
        else if (load.Gradient && expected.Checkpoints > room)
        {
            plan = plan with { Strategy = GradientStrategy.Recomputed };
        }

        notice.TellOnce(context.Notices, plan, expected);
        return plan;
    }

    // A Runge-Kutta interpolant needs more stages and a tighter tolerance, which costs what it saves unless decay sets
    // the steps.
    private static bool StoringSavesSteps(Stepping stepping, StepForecast expected) =>
        stepping.Scheme.InterpolatesFreely || expected.Checkpoints - 2 >= expected.Steps / 3;
}
