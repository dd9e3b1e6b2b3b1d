using System.Numerics;
using Costate.IO.Tables;
using Costate.Language.Definitions;
using Costate.Language.Expressions;
using Costate.Language.Graphs;
using Costate.Numerics;

namespace Costate.Workflows.Instruments;

/// <summary>Samples each detector's weights, in the frame of the tone that they follow.</summary>
/// <param name="playback">The instrument's grid.</param>
/// <param name="waveforms">The pulses.</param>
/// <param name="span">The samples that share one weight.</param>
/// <param name="invertQ">Whether the user has turned Q round.</param>
internal sealed class DetectorExport(
    Playback playback,
    IReadOnlyDictionary<string, Waveform> waveforms,
    int span,
    bool invertQ
)
{
    // A detector that no result reads is solved to this accuracy of its error.
    private const double Accuracy = 0.05;

    // Weights that keep less than this share of their square when sampled turn too fast for the instrument.
    private const double LeastKept = 0.9;

    private double Width => span * playback.Step;

    /// <summary>A table for each detector, with two columns for each of its signals.</summary>
    public static IEnumerable<ExportFile> Files(Export export)
    {
        double width = export.Writer.WeightSpan(export.Instrument) / export.SampleRate;
        foreach (var (file, detector) in FileNames(export).Zip(export.Detectors.Values))
        {
            var weights = detector.Weights;
            string[] headings =
            [
                .. weights.SelectMany((_, axis) => Headings(weights.Count == 1 ? "" : $" {axis + 1}")),
            ];
            IEnumerable<string> Row(int k) =>
                weights
                    .SelectMany(axis => new[] { axis[k].Real, axis[k].Imaginary })
                    .Prepend(k * width)
                    .Select(number => Printer.Print(number));
            yield return new(file, CsvWriter.Table(["time (ns)", .. headings], weights[0].Select((_, k) => Row(k))));
        }
    }

    /// <summary>No pulse's file has a hyphen after this word.</summary>
    public static IEnumerable<string> FileNames(Export export) =>
        export.Detectors.Keys.Select(new CsvNames().Claim).Select(file => $"weights-of-{file}");

    /// <param name="replay">The problem with the samples for its pulses.</param>
    /// <param name="played">Its solution, with the shots of the detectors that it reads.</param>
    /// <param name="options">For a solve of the others.</param>
    /// <param name="tell">Takes warnings.</param>
    public OrderedDictionary<string, DetectorWeights> Of(
        Definition replay,
        Solution played,
        RunOptions options,
        Action<Notice> tell
    )
    {
        var unread = replay.Detectors.Where(detector => !played.Detectors.ContainsKey(detector.Name)).ToList();
        ResultEntry Error(DetectorEntry detector) =>
            new(
                replay.FreshName($"error_of_{detector.Name}"),
                new CallSyntax("readout_error", [new(new NameSyntax(detector.Name))]),
                Accuracy
            );
        var reading = replay with { Results = [.. replay.Results, .. unread.Select(Error)] };
        var shots = unread.Count == 0 ? played.Detectors : Solver.Simulate(new(reading), options).Detectors;
        return new(
            replay.Detectors.Select(each => KeyValuePair.Create(each.Name, Sampled(each, shots[each.Name], tell)))
        );
    }

    private static string[] Headings(string suffix) => [$"re{suffix}", $"im{suffix}"];

    private DetectorWeights Sampled(DetectorEntry detector, DetectorShots shots, Action<Notice> tell)
    {
        var axes = Enumerable.Range(0, shots.Means[0].Count).ToList();
        double Kept(Complex[] areas) => areas.Sum(area => area.Magnitude * area.Magnitude) / Width;

        // Tones of one line are all sampled about as well, but the weights turn least in the frame of their own.
        static double Turning(Complex[] areas) =>
            areas.Zip(areas.Skip(1), (a, b) => (b - a).Magnitude).Sum() / areas.Sum(area => area.Magnitude);
        var (probe, first) = waveforms
            .Select(pulse => (pulse.Key, Areas: Areas(shots.Weights!, 0, pulse.Value.Carrier ?? 0)))
            .OrderBy(each => Kept(each.Areas) < LeastKept)
            .ThenBy(each => Turning(each.Areas))
            .ThenBy(each => each.Key != Weighting.DefaultProbe)
            .First();
        if (Kept(first) < LeastKept)
        {
            string text =
                $"the weights of '{detector.Name}' turn faster than the instrument samples, even in the frame "
                + $"of '{probe}', so its readout will be worse than simulated";
            tell(new(text, IsWarning: true, detector.At));
        }

        var all = axes.ConvertAll(axis => Areas(shots.Weights!, axis, waveforms[probe].Carrier ?? 0));
        double peak = all.Max(areas => areas.Max(area => area.Magnitude));
        return new(
            probe,
            all.ConvertAll(areas => Weighting.InMemory(areas, peak, playback.Instrument, invertQ)),
            shots
        );
    }

    /// <summary>The integral of w·exp(i·carrier·t) over the time of each weight.</summary>
    private Complex[] Areas(Curves weights, int axis, double carrier)
    {
        var areas = new Complex[playback.Length / span];
        double detuning = Math.Abs(weights.Frequency(axis) + carrier);
        foreach (var (start, end) in weights.Edges.Zip(weights.Edges.Skip(1)))
        {
            foreach (var (cell, from, to) in SampleMeans.Overlaps(start, end, Width, areas.Length))
            {
                // A Gauss rule of eight points follows about a turn.
                int parts = 1 + (int)(detuning * (to - from) / Math.Tau);
                for (int k = 0; k < parts * GaussLegendre.Nodes.Length; k++)
                {
                    var (part, node) = Math.DivRem(k, GaussLegendre.Nodes.Length);
                    double time = from + ((to - from) * (part + GaussLegendre.Nodes[node]) / parts);
                    var value = weights.At(axis, time, time).Value * Tape.Turn(carrier * time);
                    areas[cell] += (to - from) / parts * GaussLegendre.Weights[node] * value;
                }
            }
        }

        return areas;
    }
}
