namespace Costate.Workflows.Floquet;

/// <summary>Raises the levels and the steps in a period together, until the crossings stand still.</summary>
internal sealed class ConvergedCrossings
{
    private const double PhotonShare = 0.01;
    private const double GapShare = 0.03;

    // A gap of this share of the carrier, a few MHz, empties a level at any usual rate of ring-up.
    private const double Ionising = 1e-3;
    private const int SlowestCarrier = 50;

    private static readonly (int Levels, int Steps)[] Models = [(24, 48), (32, 64), (40, 96), (56, 144), (80, 216)];

    public ConvergedCrossings(ProbedCircuit probed, TransitionSettings settings, CancellationToken cancellation)
    {
        double leastGap = settings.LeastGap(probed);
        CrossingFinder Model(int index)
        {
            var circuit = probed.In(Models[index].Levels);
            double[] energies = circuit.Undriven(null).Energies;

            // The steps must also follow the circuit's own motion, if that is the faster.
            double faster = Math.Max(1, (energies[3] - energies[0]) / (3 * probed.Carrier));
            return faster <= SlowestCarrier
                ? new(circuit, 2 * (int)(faster * Models[index].Steps / 2), probed.Carrier, leastGap, cancellation)
                : throw new ProblemException(
                    null,
                    $"the carrier is over {SlowestCarrier} times slower than '{probed.Qubit}', which is the limit",
                    "give the probe's frequency in the laboratory frame"
                );
        }

        Larger = Model(0);
        OffsetCharge = settings.OffsetCharge ?? Larger.Circuit.OffsetCharge;
        if (OffsetCharge is not null && Larger.Circuit.OffsetCharge is null)
        {
            throw new ProblemException(
                null,
                $"'{probed.Qubit}' is a fluxonium, which has no offset charge",
                "leave out --offset-charge; --set changes a parameter such as its flux"
            );
        }

        Walk = Larger.Walk(OffsetCharge, settings.Photons, CrossingFinder.FineStep);
        int size = 0;
        do
        {
            (Smaller, Larger) = (Larger, Model(++size));
            var earlier = Walk;
            Walk = Larger.Walk(OffsetCharge, settings.Photons, CrossingFinder.FineStep);
            Crossings = CrossingFinder.Crossings(Walk, settings.Photons, OffsetCharge);
            var before = CrossingFinder.Crossings(earlier, settings.Photons, OffsetCharge);
            Moving =
            [
                .. Unmatched(Crossings, before, settings.Photons)
                    .Concat(Unmatched(before, Crossings, settings.Photons))
                    .OrderBy(each => each.Photons)
                    .DistinctBy(each => each.From),
            ];
        } while (size + 1 < Models.Length && !Moving.TrueForAll(IsBeyondIonisation));
    }

    /// <summary>The model that <see cref="Larger"/> confirms, which serves for scans.</summary>
    public CrossingFinder Smaller { get; }

    public CrossingFinder Larger { get; }

    public double? OffsetCharge { get; }

    public BranchWalk Walk { get; }

    public List<AvoidedCrossing> Crossings { get; }

    /// <summary>For each level, the first crossing on which the last two models differ.</summary>
    public List<AvoidedCrossing> Moving { get; }

    /// <summary>Whether its level has met a wide crossing before. What follows may be chaotic.</summary>
    public bool IsBeyondIonisation(AvoidedCrossing moving) =>
        Crossings.Exists(each =>
            each.From == moving.From
            && each.Photons < (1 - PhotonShare) * moving.Photons
            && each.Gap > Ionising * Larger.Carrier
        );

    /// <summary>Those on the edge of what is listed may rightly be in one list alone.</summary>
    private IEnumerable<AvoidedCrossing> Unmatched(
        List<AvoidedCrossing> crossings,
        List<AvoidedCrossing> others,
        double photons
    ) =>
        crossings.Where(each =>
            each.Gap > (1 + GapShare) * Larger.LeastGap
            && each.Photons < (1 - PhotonShare) * photons
            && !others.Exists(other =>
                other.From == each.From
                && Math.Abs(other.Photons - each.Photons) <= PhotonShare * each.Photons
                && Math.Abs(other.Gap - each.Gap) <= GapShare * each.Gap
            )
        );
}
