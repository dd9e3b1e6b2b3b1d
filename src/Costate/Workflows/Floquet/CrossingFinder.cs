namespace Costate.Workflows.Floquet;

/// <summary>Finds crossings in one model: a number of levels, and of steps in a period.</summary>
internal sealed record CrossingFinder(
    DrivenCircuit Circuit,
    int Steps,
    double Carrier,
    double LeastGap,
    CancellationToken Cancellation
)
{
    /// <summary>g, e and f.</summary>
    public const int Watched = 3;

    /// <summary>g and e, which a readout must leave alone.</summary>
    public const int Computational = 2;

    /// <summary>The step in √n. It decides where the high branches bend, and so their names.</summary>
    public const double FineStep = 0.04;

    /// <summary>The step for scans. It finds the same crossings, but may name a high level otherwise.</summary>
    public const double CoarseStep = 0.16;

    private const int OffsetSteps = 24;
    private const int Bisections = 6;

    /// <summary>The offset charges of a scan. The levels are even in it, and periodic.</summary>
    public static IReadOnlyList<double> OffsetCharges { get; } = [.. Enumerable.Range(0, 9).Select(k => k / 16.0)];

    public static List<AvoidedCrossing> Crossings(BranchWalk walk, double photons, double? offsetCharge) =>
        [
            .. from each in walk.Crossings
            where each.Place * each.Place <= photons
            orderby each.Place, each.From
            select new AvoidedCrossing(each.From, each.To, each.Place * each.Place, each.Gap)
            {
                Slope = each.Slope / (2 * each.Place),
                OffsetCharge = offsetCharge,
            },
        ];

    /// <summary>Follows the branches from an empty resonator to a little beyond so many photons.</summary>
    public BranchWalk Walk(double? offsetCharge, double photons, double step, int watched = Watched) =>
        Start(offsetCharge, step).Advance((int)Math.Ceiling(Math.Sqrt(photons) / step) + 1, watched, Cancellation);

    public List<AvoidedCrossing> Scan(double? offsetCharge, double photons, int watched = Watched) =>
        Crossings(Walk(offsetCharge, photons, CoarseStep, watched), photons, offsetCharge);

    /// <summary>The first crossing of g or e at any offset charge, given those of a scan.</summary>
    /// <remarks>
    /// A level above the well moves so fast with the offset charge that its crossing can pass through all photon
    /// numbers between two of those. A walk along the offset charge cannot miss it. Gaps grow with the field, so
    /// bisection finds the least field at which such a walk meets one that is wide enough.
    /// </remarks>
    public AvoidedCrossing? First(IEnumerable<AvoidedCrossing> scanned, double photons)
    {
        AvoidedCrossing? Earliest(IEnumerable<AvoidedCrossing> crossings) =>
            crossings.Where(each => each.From < Computational).MinBy(each => each.Photons);
        var first = Earliest(scanned);
        if (Circuit.OffsetCharge is null)
        {
            return first;
        }

        var (clear, met) = (0.0, first is null ? Math.Sqrt(photons) : 0.995 * Math.Sqrt(first.Photons));
        if (AlongOffsetCharge(met) is not { } found)
        {
            return first;
        }

        for (int round = 0; round < Bisections; round++)
        {
            double middle = (clear + met) / 2;
            (clear, met, found) = AlongOffsetCharge(middle) is { } lower
                ? (clear, middle, lower)
                : (middle, met, found);
        }

        // The walk in photons names the level, and gives the slope.
        var there = (this with { LeastGap = 0.9 * LeastGap }).Scan(found.Place, 1.02 * met * met, Computational);
        return Earliest(there) ?? new(found.From, found.To, met * met, found.Gap) { OffsetCharge = found.Place };
    }

    private BranchWalk Start(double? offsetCharge, double step)
    {
        var solver = new FloquetSolver(Circuit, offsetCharge, Carrier, Steps);
        return new(solver.At, solver.Undriven, solver.Undriven, Carrier, step, LeastGap);
    }

    /// <summary>The widest crossing of g or e as the offset charge runs from 0 to 1/2 at one field.</summary>
    private Approach? AlongOffsetCharge(double field)
    {
        int steps = (int)Math.Ceiling(field / CoarseStep);
        var rising = Start(0, field / steps).Advance(steps, Computational, Cancellation);
        FloquetModes At(double offsetCharge) => new FloquetSolver(Circuit, offsetCharge, Carrier, Steps).At(field);
        return new BranchWalk(At, rising.Last, rising.Points[0], Carrier, 0.5 / OffsetSteps, LeastGap)
            .Advance(OffsetSteps, Computational, Cancellation)
            .Crossings.MaxBy(each => each.Gap);
    }
}
