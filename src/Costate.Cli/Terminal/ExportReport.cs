using Costate.Cli.Tables;
using Costate.Workflows;
using Costate.Workflows.Instruments;

namespace Costate.Cli.Terminal;

/// <summary>What <c>export</c> prints: what the instrument plays, and what that does to each number.</summary>
internal static class ExportReport
{
    public static Report Of(Problem problem, Export export, string? folder)
    {
        var (designed, instrument) = (export.Designed, export.Instrument);
        var tables = Table.WithRows(
            Waveforms(export),
            Changes("result", designed.Results.Keys, Result, export),
            Changes("cost", designed.Costs.Keys, Cost, export),
            Constraints(export.Played),
            Detectors(export)
        );
        List<string> notes =
        [
            .. RotatingWaveScope.Notes(problem),
            $"Each waveform has {export.Length} samples of {instrument.Bits} bits at {instrument.Rate} GS/s, "
                + $"and full scale is written as {instrument.Range}.",
            .. export.Convention,
            .. export.Writer.Instructions(export, FormatWriter.Channels(export)),
        ];
        if (folder is not null)
        {
            notes.Add($"Written to {folder}: {string.Join(", ", export.Files.Select(file => file.Name))}");
        }

        return new(problem.Title, tables, notes);
    }

    private static Table Waveforms(Export export)
    {
        double Percent(Waveform waveform) =>
            100 * waveform.Samples.Max(sample => sample.Magnitude) / export.Instrument.Range;
        return Table.Of(
            export.Waveforms,
            new("pulse", pulse => pulse.Key),
            new("outputs", pulse => pulse.Value.HasQuadratures ? "I and Q" : "one"),
            new("carrier", pulse => pulse.Value.Carrier is { } carrier ? Cells.Frequency(carrier, 10) : "none"),
            new("full scale", pulse => pulse.Value.FullScale.ToString()),
            new("peak", pulse => $"{Percent(pulse.Value):f1}%")
        );
    }

    private static Table Detectors(Export export)
    {
        static string Threshold(DetectorWeights detector) =>
            detector is { Threshold: { } share, Shots.States: [var first, var second] }
                ? $"{Cells.Number(share, 3)} of the way from {first} to {second}"
                : "regions";
        return Table.Of(
            export.Detectors,
            new("detector", detector => detector.Key),
            new("tone", detector => detector.Value.Probe),
            new("threshold", detector => Threshold(detector.Value)),
            new("error", detector => Cells.Probability(detector.Value.Shots.ReadoutError))
        );
    }

    private static Table Constraints(Solution played) =>
        Table.Of(
            played.Constraints,
            new("constraint", constraint => constraint.Key),
            new("played", constraint => constraint.Value.ToString()),
            new("met", constraint => Cells.YesOrNo(constraint.Value.IsMet))
        );

    private static (Quantity, double) Result(Solution solution, string name) =>
        (solution.Results[name], solution.Errors[name].Total);

    private static (Quantity, double) Cost(Solution solution, string name) =>
        (new(solution.Costs[name]), solution.CostErrors[name].Total);

    private static Table Changes(
        string kind,
        IEnumerable<string> names,
        Func<Solution, string, (Quantity Value, double Error)> read,
        Export export
    )
    {
        string[] Row(string name)
        {
            var (designed, designedError) = read(export.Designed, name);
            var (played, playedError) = read(export.Played, name);
            string change = Cells.Like(played, played.Value - designed.Value, 2);
            string error = Cells.Like(played, Math.Max(designedError, playedError), 2);
            return [name, designed.ToString(), played.ToString(), change, error];
        }

        return new([kind, "designed", "played", "change", "solver's error"], [.. names.Select(Row)]);
    }
}
