using Costate.Cli.Tables;
using Costate.IO.Outcomes;

namespace Costate.Cli.Reports.Runs;

/// <summary>Each detector's histograms, assignment matrix and error budget.</summary>
internal static class DetectorSection
{
    private const string InNoise = "Signals are in standard deviations of the noise.";

    public static List<Block> Of(SavedRun run) =>
        [.. run.Outcome.Detectors?.SelectMany(detector => Of(detector.Key, detector.Value)) ?? []];

    private static List<Block> Of(string name, DetectorJson detector) =>
        [
            .. detector.Axes.Count == 1 ? [Histograms(name, detector)] : Plane(name, detector),
            .. DetectorTables.Of(name, detector),
            new Paragraph(
                "Overlap is what the noise alone would cause. Decay counts the wrong shots in which one of the qubit's "
                    + "own jumps changed its level. Transitions are the rest: those that the pulse or the resonator "
                    + "causes, and fields that are not coherent."
            ),
        ];

    private static double[] Numbers(IEnumerable<JsonNumber> numbers) => [.. numbers.Select(number => number.Value)];

    private static Chart Histograms(string name, DetectorJson detector)
    {
        double[] signal = Numbers(detector.Axes[0]);
        var densities = detector.Histograms.Select(Numbers).ToList();
        var shown = densities.SelectMany(density => density).Where(density => density > 0).ToList();
        Curve OfState(double[] density, int state) =>
            new(detector.States[state], signal, Array.ConvertAll(density, p => p > 0 ? p : double.NaN), Colour: state);
        Curve OfThreshold(double at, int place) =>
            new(place == 0 ? "threshold" : "", [at, at], [shown.Min(), shown.Max()], Stroke.Dashed, Curve.Neutral);

        return new(
            $"Histogram of {name}",
            new("signal"),
            new("probability density", Logarithmic: true),
            [.. densities.Select(OfState), .. Numbers(detector.Thresholds).Select(OfThreshold)]
        )
        {
            Caption = InNoise,
        };
    }

    private static List<Block> Plane(string name, DetectorJson detector)
    {
        var (xs, ys) = (Numbers(detector.Axes[0]), Numbers(detector.Axes[1]));
        HeatMap OfState(string state, int place) =>
            new(
                $"Shots of {name} from {state}",
                new("I"),
                new("Q"),
                new("log10 of the density"),
                xs,
                ys,
                [.. detector.Histograms[place].Select(p => p.Value > 0 ? Math.Log10(p) : double.NaN).Chunk(xs.Length)]
            )
            {
                Caption = InNoise,
                EqualScales = true,
            };

        return
        [
            .. detector.Regions.Count > 0 ? [Regions(name, detector, xs, ys)] : Array.Empty<Block>(),
            .. detector.States.Select(OfState),
        ];
    }

    /// <summary>The points at the rim of each region, and each state's mean.</summary>
    private static Chart Regions(string name, DetectorJson detector, double[] xs, double[] ys)
    {
        int OwnerOf(int point) => point >= 0 && point < detector.Regions.Count ? detector.Regions[point] : -1;
        bool IsAtRim(int point) =>
            new[] { -1, 1, -xs.Length, xs.Length }.Any(step => OwnerOf(point + step) != OwnerOf(point));
        IEnumerable<Curve> OfState(string state, int place)
        {
            var rim = Enumerable
                .Range(0, detector.Regions.Count)
                .Where(p => OwnerOf(p) == place && IsAtRim(p))
                .ToList();
            var mean = detector.Means[place];
            yield return new(
                $"read as {state}",
                rim.ConvertAll(point => xs[point % xs.Length]),
                rim.ConvertAll(point => ys[point / xs.Length]),
                Stroke.Points,
                place
            );
            yield return new("", [mean[0].Value], [mean[1].Value], Stroke.Points, place);
        }

        return new($"Regions of {name}", new("I"), new("Q"), [.. detector.States.SelectMany(OfState)])
        {
            Caption = $"Each region is outlined as far as shots fall, around its state's mean. {InNoise}",
            EqualScales = true,
        };
    }
}
