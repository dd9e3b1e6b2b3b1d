using Costate.Accuracy;
using Costate.Optimizing.Stages;
using Costate.Solving;

namespace Costate.Optimizing;

/// <summary>
/// An optimisation as plain data, which is never changed. Run folders store it under these names and those of its
/// parts, so a part may gain a property with a default, but must not lose or rename one.
/// <see cref="SearchCheckpointer"/> makes checkpoints, and restores a search from one.
/// </summary>
/// <param name="Origin">The free variables at the start.</param>
/// <param name="Start">What they gave.</param>
/// <param name="StartTook">How long that took to converge.</param>
internal sealed record SearchCheckpoint(double[] Origin, Converged Start, TimeSpan StartTook)
{
    /// <summary>The cheaper problem on which the search began, if it did.</summary>
    public StandIn? StandIn { get; init; }

    /// <summary>The start as the search saw it. It sets the scales of the objective, in both stages.</summary>
    public Converged SearchStart => StandIn?.Start ?? Start;

    public bool IsOnStandIn => Search?.Course.IsOnStandIn ?? StandIn is not null;

    public IReadOnlyList<Iteration> History { get; init; } = [];
    public IReadOnlyList<Notice> Warnings { get; init; } = [];

    /// <summary>Where it stands, unless it has ended.</summary>
    public SearchState? Search { get; init; }
    public Ending? Ending { get; init; }

    /// <summary>Tells the warnings that a new run has not found by itself, perhaps in a copy of the file.</summary>
    public void WarnAgain(RunContext run)
    {
        var known = run.Notices.Warnings.Select(warning => warning.Text).ToHashSet();
        foreach (var warning in Warnings.Where(warning => !known.Contains(warning.Text)))
        {
            run.Notices.Tell(warning);
        }
    }
}

internal sealed record SearchState(
    SearchCounters Course,
    Goal.State Goal,
    WorkingModel.State Model,
    Descent.State Descent
);

/// <summary>What a search has done so far, as far as that decides what it does next.</summary>
internal sealed record SearchCounters
{
    /// <summary>One more than the times that verification has sent it back.</summary>
    public int Round { get; init; } = 1;

    public bool IsOnStandIn { get; init; }

    /// <summary>What takes the place of the problem's own limit, once the search has left its stand-in.</summary>
    public int? IterationLimit { get; init; }

    /// <summary>Why this round's descent has ended, once only verification is left.</summary>
    public StopReason? Stop { get; init; }

    /// <summary>The iteration at which the multipliers last moved.</summary>
    public int AtUpdate { get; init; }

    /// <summary>How often they have moved since without an iteration.</summary>
    public int Idle { get; init; }

    /// <summary>The iteration at which the model was last checked.</summary>
    public int AtCheck { get; init; }
    public double CostAtCheck { get; init; }
    public int Restarts { get; init; }

    /// <summary>How far below the target the working cost must be, for the verified one to reach it.</summary>
    public double TargetMargin { get; init; }

    /// <summary>The lowest point that met the constraints, for a search that runs out of time.</summary>
    public SafePoint? BestSafe { get; init; }
}

internal sealed record SafePoint(double[] Variables, double Cost, double Dimension)
{
    /// <summary>Its outputs in the working model.</summary>
    public double[]? Values { get; init; }
}

/// <summary>How a search ended, and what was found at its last point.</summary>
internal sealed record Ending(StopReason Stop, double[] Variables, Converged Optimum)
{
    /// <summary>The checks in a larger model.</summary>
    public Reruns? Reruns { get; init; }

    /// <summary>Why those could not be made.</summary>
    public string? Failure { get; init; }
}
