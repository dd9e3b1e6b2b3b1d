using Costate.Numerics.Threading;

namespace Costate.Workflows.Floquet;

/// <summary>The crossings of g and e at one frequency of the map, at a few offset charges.</summary>
internal sealed record CarrierColumn(double Carrier, IReadOnlyList<TransitionsJson.Entry> Crossings)
{
    /// <summary>How far the map reaches on either side by default, as a share of the carrier.</summary>
    public const double UsualSpan = 0.05;

    private const int EachSide = 30;

    public static IReadOnlyList<double> OffsetCharges { get; } = [0, 0.25, 0.5];

    /// <summary>Scans the carrier over ± a span. The coupling stays, as if the resonator were built there.</summary>
    public static CarrierColumn[] Map(Transitions transitions, double? span, WorkerPool workers)
    {
        var (finder, own) = (transitions.Converged.Larger, transitions.Converged.OffsetCharge);
        double reach = span ?? (UsualSpan * finder.Carrier);
        if (!(reach > 0 && reach <= finder.Carrier / 2))
        {
            throw new ProblemException(null, "--span is out of range", "give above 0, and up to half of the carrier");
        }

        double?[] offsets = own is null ? [null] : [.. OffsetCharges.Append(own.Value).Distinct()];
        var columns = new CarrierColumn[(2 * EachSide) + 1];
        workers.ForEach(columns.Length, k =>
        {
            var there = finder with { Carrier = finder.Carrier + (reach * (k - EachSide) / EachSide) };
            var crossings = offsets.SelectMany(offset =>
                there.Scan(offset, transitions.Settings.Photons, CrossingFinder.Computational)
            );
            columns[k] = new(there.Carrier, [.. crossings.Select(TransitionsJson.Entry.Of)]);
        });
        return columns;
    }
}
