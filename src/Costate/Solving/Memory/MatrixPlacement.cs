using Costate.Backends;
using Costate.Backends.Liouville;
using Costate.Compiler.Lowering;
using Costate.Integration.Steppers;

namespace Costate.Solving.Memory;

/// <summary>
/// Where some solves of one basis keep their matrices: whole on this rank, or split by rows over its team.
/// </summary>
internal sealed class MatrixPlacement : IDisposable
{
    // With a smaller share of N², a rank's product is over too soon for the messages around it.
    private const double SmallestShare = 1e5;

    // Of a rank that holds rows, against one that has whole solves.
    private const double Efficiency = 0.9;

    private readonly Resources _resources;
    private readonly IRowSplit? _rows;
    private readonly Superoperator? _superoperator;

    private MatrixPlacement(Resources resources, Generator generator, BackendNeeds needs, MemoryDemand load)
    {
        (_resources, Load) = (resources, load with { Footprint = resources.Platform.FootprintOf(generator, needs) });
        int most = Math.Min(resources.Memory.Ranks, resources.Team?.Count ?? 1);
        if (most <= 1)
        {
            return;
        }

        // As few ranks as are useful, unless the solves only fit on all.
        IRowSplit? split = null;
        foreach (int ranks in new[] { resources.SplitRows ? most : Useful(generator.Dimension, most), most })
        {
            split = resources.Platform.SplitRows(generator, needs, resources.Team!, ranks);
            Load = split is null ? Load : load with { Footprint = split.Footprint, Ranks = split.Ranks };
            if (resources.Memory.Fits(Load))
            {
                break;
            }
        }

        _rows = split?.Ranks > 1 ? split : null;
        _rows?.Start(resources.Workers, resources.ThreadsOfOtherRanks);
    }

    private MatrixPlacement(Resources resources, MemoryDemand load, Superoperator? superoperator = null) =>
        (_resources, Load, _superoperator) = (resources, load, superoperator);

    /// <summary>What the solves ask of the rank that holds the most.</summary>
    public MemoryDemand Load { get; }

    /// <summary>Kets are small, and always stay whole. So do the matrices of an implicit method.</summary>
    /// <param name="resources">What these solves may use.</param>
    /// <param name="truncation">Their basis and rank.</param>
    /// <param name="system">The system with the most terms.</param>
    /// <param name="needs">What its back end must do.</param>
    /// <param name="load">The solves, whose footprint is filled in here.</param>
    /// <param name="kets">How many kets a solve of a closed system holds.</param>
    public static MatrixPlacement Of(
        Resources resources,
        Truncation truncation,
        LoweredSystem system,
        BackendNeeds needs,
        MemoryDemand load,
        int kets = 1
    )
    {
        var generator = system.Generator;
        if (load.Stepping.Scheme.IsImplicit)
        {
            var operators = load with { Shared = load.Shared + Superoperator.BytesFor(generator) };
            resources.Memory.Require(
                truncation,
                operators with
                {
                    Footprint = LiouvilleBackend.FootprintOf(generator.Dimension),
                }
            );
            return new(resources, load.With(system.Superoperator), system.Superoperator);
        }

        if (truncation.Rank is not { } rank)
        {
            return new(resources, generator, needs, load);
        }

        int jumps = generator.Jumps.Count;
        double elements = generator.Terms.Sum(term => (double)term.Matrix.Elements.Length);
        var footprint = KetFootprint.Of(truncation, Math.Max(kets, rank), elements, jumps, load.Gradient);
        return new(resources, load with { Footprint = footprint });
    }

    /// <summary>
    /// Into how many groups the ranks divide, each with solves of its own: the fastest way that fits.
    /// </summary>
    public static int Groups(Resources resources, Truncation truncation, Stepping stepping, bool gradient, int solves)
    {
        int ranks = resources.SplitRows ? 1 : resources.Team?.Count ?? 1;
        double splitDimension = truncation.Rank is null && !stepping.Scheme.IsImplicit ? truncation.Dimension : 0;
        MemoryBudget Memory(int groups) => resources.Memory.Across(ranks / groups);
        int Each(int groups) => (solves + groups - 1) / groups;
        double Time(int groups) =>
            Each(groups) / Math.Max(1, Efficiency * Useful(splitDimension, Memory(groups).Ranks));
        return Enumerable
            .Range(1, Math.Max(1, Math.Min(ranks, solves)))
            .Where(groups => groups == 1 || Memory(groups).Fits(truncation, stepping, gradient, Each(groups)))
            .MinBy(Time);
    }

    public IBackend NewBackend(Generator generator, BackendNeeds needs) =>
        _superoperator is not null
            ? new LiouvilleBackend(_superoperator)
            : _rows?.Create(generator, needs) ?? _resources.NewBackend(generator, needs);

    public void Dispose() => _rows?.Dispose();

    private static int Useful(double dimension, int ranks) =>
        (int)Math.Clamp(dimension * dimension / SmallestShare, 1, ranks);
}
