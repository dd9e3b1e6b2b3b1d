using Costate.Backends;
using Costate.Backends.Distribution;
using Costate.Backends.Liouville;
using Costate.Compiler.Algebra;
using Costate.Compiler.Lowering;
using Costate.Integration.Passes;
using Costate.Integration.Steppers;

namespace Costate.Solving.Memory;

/// <summary>How much memory each rank of a run may use, and how the solves of one evaluation share it.</summary>
internal sealed class MemoryBudget(BoundProblem problem, IPlatform platform, long? limit, RankTeam? team = null)
{
    public const double ShareOfFree = 0.75;

    // The runtime and the program take this much of a limit, but leave the solver at least a little of a small one.
    private const double Runtime = 110e6;
    private const double Little = 16e6;

    public double Bytes { get; } = limit ?? ShareOfFree * (team?.Cluster.FreeBytes ?? Free());

    /// <summary>Among how many ranks a matrix can be split.</summary>
    public int Ranks
    {
        get => platform.CanSplitRows ? field : 1;
        private set;
    } = team?.Count ?? 1;

    /// <summary>Whether the user set the limit.</summary>
    public bool IsLimited => limit is not null;

    /// <summary>How the user can get more.</summary>
    public string Remedy =>
        platform.DeviceSummary is null ? "raise --memory" : "raise --memory or --device-memory, or leave out --device";

    private double Usable => Math.Max(Bytes - Runtime, Math.Min(Bytes, Little));

    /// <summary>The limit that leaves so many bytes to the solver.</summary>
    public static double LimitFor(double bytes) => bytes <= Little ? bytes : bytes + Runtime;

    /// <summary>Whether a model is sure to fit, whatever its operators turn out to be.</summary>
    public bool Fits(Truncation truncation, Stepping stepping, bool gradient, int solves = 1, double shared = 0) =>
        Fits(new(FootprintOf(truncation, stepping, gradient), stepping, gradient, solves, shared));

    public bool Fits(MemoryDemand load) => Least(load) <= Usable && FitsCard(load) && FitsBuffer(load.Footprint);

    /// <summary>The same budget for another number of ranks.</summary>
    public MemoryBudget Across(int ranks)
    {
        var other = (MemoryBudget)MemberwiseClone();
        other.Ranks = ranks;
        return other;
    }

    /// <summary>One of so many equal parts, for solves that run side by side.</summary>
    public MemoryBudget DividedBy(int parts) => parts == 1 ? this : new(problem, platform, (long)(Bytes / parts));

    /// <summary>Refuses a model that is sure not to fit, before any of it is built.</summary>
    public void Require(Truncation truncation, Stepping stepping, bool gradient)
    {
        var footprint = FootprintOf(truncation, stepping, gradient);
        Require(
            truncation,
            new(footprint with { Operand = footprint.Matrix }, stepping, gradient, 1)
            {
                Ranks = truncation.Rank is null && !stepping.Scheme.IsImplicit ? Ranks : 1,
            }
        );
    }

    /// <summary>How many solves may run at once, and how many matrices each may keep for its backward pass.</summary>
    public (int AtOnce, long Kept) Share(MemoryDemand load, int threads)
    {
        // Threads can share the rows of one solve, so a second one may only take what leaves half to checkpoints.
        double room = Math.Min(Usable - load.Bytes(0, StateCheckpoints.Fewest), load.Gradient ? Usable / 2 : Usable);
        int most = load.Ranks > 1 ? 1 : Math.Max(1, Math.Min(load.Solves, threads));
        int atOnce = (int)Math.Clamp(room / load.Running, 1, most);
        double spare = Usable + load.BesideHost - load.Bytes(atOnce, 0);
        long kept = (long)(spare / load.Footprint.Matrix / Math.Max(1, load.Solves));
        return (atOnce, load.Gradient ? kept : 0);
    }

    /// <summary>Refuses solves that do not fit even one at a time.</summary>
    public void Require(Truncation truncation, MemoryDemand load)
    {
        var faults = new MemoryFaults(problem, truncation, load);
        if (!FitsCard(load))
        {
            throw faults.DeviceTooSmall();
        }

        if (!FitsBuffer(load.Footprint))
        {
            throw faults.BufferTooLarge(LargestBuffer(load.Footprint));
        }

        if (Least(load) > Usable)
        {
            throw faults.HostTooSmall(LimitFor(Least(load)), Bytes, singleFits: Least(load) / 2 <= Usable);
        }
    }

    /// <summary>The memory that this machine has to spare.</summary>
    public static double Free()
    {
        // The collector knows a container's limit and what is in use, but only once it has run.
        if (GC.GetGCMemoryInfo().Index == 0)
        {
            GC.Collect(0);
        }

        var memory = GC.GetGCMemoryInfo();

        // Only the threshold tells the whole size: in a container, TotalAvailableMemoryBytes is 75% of it.
        long percent = (long)GC.GetConfigurationVariables()["GCHighMemPercent"];
        double whole = 100.0 * memory.HighMemoryLoadThresholdBytes / percent;

        // The load includes this process, whose share the budget counts too.
        double free = Math.Min(whole, Math.Max(0, whole - memory.MemoryLoadBytes) + Runtime);

        // A limit that the user sets on the heap bounds the budget.
        return Math.Min(free, memory.TotalAvailableMemoryBytes / ShareOfFree);
    }

    private static bool FitsCard(MemoryDemand load) =>
        load.Footprint.Card is not { } card || load.Resident <= card.Bytes;

    // A matrix or an operand is one buffer, and a driver may allow a buffer only a quarter of the card.
    private static double LargestBuffer(Footprint footprint) => Math.Max(footprint.Matrix, footprint.Operand);

    private static bool FitsBuffer(Footprint footprint) =>
        footprint.Card is not { } card || LargestBuffer(footprint) <= card.LargestBuffer;

    private static double Least(MemoryDemand load) =>
        Math.Max(load.Shared, load.Bytes(1, StateCheckpoints.Fewest) - load.BesideHost);

    private Footprint FootprintOf(Truncation truncation, Stepping stepping, bool gradient)
    {
        if (truncation.Rank is { } rank)
        {
            // Before its matrix is known, each term counts with one element in a row.
            int terms = problem.Hamiltonian.Sum(summand => summand.Operator.Terms.Count) + (2 * problem.Jumps.Count);
            return KetFootprint.Of(truncation, rank, terms * truncation.Dimension, problem.Jumps.Count, gradient);
        }

        if (stepping.Scheme.IsImplicit)
        {
            return LiouvilleBackend.FootprintOf(truncation.Dimension);
        }

        var whole = platform.FootprintOf(truncation.Dimension, stepping.Single);
        return whole with { Matrix = whole.Matrix / Ranks, Operand = whole.Operand / Ranks };
    }
}
