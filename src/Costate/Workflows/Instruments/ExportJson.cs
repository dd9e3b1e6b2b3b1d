using System.Text.Json.Serialization;
using Costate.IO.Outcomes;
using Costate.IO.Problems;

namespace Costate.Workflows.Instruments;

/// <summary>What an export is and does, as one JSON object in ns and rad/ns.</summary>
internal sealed record ExportJson(
    int Format,
    ExportJson.InstrumentJson Instrument,
    string Convention,
    int Length,
    IReadOnlyDictionary<string, ExportJson.PulseJson> Pulses,
    ExportJson.WeightsJson? Weights,
    IReadOnlyList<string> Files,
    OutcomeJson Designed,
    OutcomeJson Played,
    ExportJson.ChangesJson Changes,
    IReadOnlyList<string> Warnings,
    IReadOnlyList<string> Doubts
)
{
    public const string FileName = "export.json";

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyDictionary<string, ReadingJson>? Detectors { get; init; }

    public static string Write(Export export, IEnumerable<ExportFile> files)
    {
        var json = new ExportJson(
            Keywords.FormatVersion,
            InstrumentOf(export),
            string.Join(' ', export.Convention),
            export.Length,
            PulsesOf(export),
            WeightsOf(export),
            [.. files.Select(file => file.Name).Except([FileName])],
            new OutcomeJson(export.Designed),
            new OutcomeJson(export.Played) with
            {
                Detectors = null,
            },
            ChangesOf(export.Designed, export.Played),
            [.. export.Warnings.Select(warning => warning.Text)],
            export.Doubts
        )
        {
            Detectors = export.Detectors.Count == 0 ? null : ReadingsOf(export),
        };
        return $"{OutcomeSerializer.Write(json)}\n";
    }

    private static InstrumentJson InstrumentOf(Export export)
    {
        var instrument = export.Instrument;
        return new(
            export.Writer.Name,
            instrument.Rate,
            instrument.Granularity,
            instrument.MinimumLength,
            instrument.Bits,
            instrument.Range,
            export.InvertsQ
        );
    }

    private static OrderedDictionary<string, PulseJson> PulsesOf(Export export)
    {
        var pulses = new OrderedDictionary<string, PulseJson>();
        foreach (var (name, channel) in export.Waveforms.Keys.Zip(FormatWriter.Channels(export)))
        {
            var waveform = channel.Waveform;
            pulses[name] = new(
                waveform.HasQuadratures,
                waveform.Carrier,
                waveform.FullScale.Value,
                waveform.Samples.Max(sample => sample.Magnitude),
                export.Writer.Settings(export, channel)
            );
        }

        return pulses;
    }

    private static WeightsJson? WeightsOf(Export export) =>
        export.Weighting is { } weighting
            ? new(weighting.Series, weighting.Probe, weighting.Span / export.Instrument.Rate)
            : null;

    private static OrderedDictionary<string, ReadingJson> ReadingsOf(Export export)
    {
        var readings = new OrderedDictionary<string, ReadingJson>();
        foreach (var ((name, detector), file) in export.Detectors.Zip(DetectorExport.FileNames(export)))
        {
            var shots = detector.Shots;
            readings[name] = new(
                detector.Probe,
                file,
                shots.States,
                detector.Threshold,
                DetectorJson.Rows(shots.Means),
                shots.ReadoutError
            );
        }

        return readings;
    }

    private static ChangesJson ChangesOf(Solution designed, Solution played)
    {
        JsonNumber ResultChange(string name) => played.Results[name].Value - designed.Results[name].Value;
        JsonNumber CostChange(string name) => played.Costs[name] - designed.Costs[name];
        return new(
            played.Results.Keys.ToDictionary(name => name, ResultChange),
            played.Costs.Keys.ToDictionary(name => name, CostChange),
            played.Cost - designed.Cost
        );
    }

    internal sealed record InstrumentJson(
        string Format,
        JsonNumber SampleRate,
        int Granularity,
        int MinimumLength,
        int Bits,
        JsonNumber Range,
        bool InvertQ
    );

    /// <summary>A waveform. Its settings have the keys of the instrument's own software.</summary>
    internal sealed record PulseJson(
        bool Quadratures,
        JsonNumber Carrier,
        JsonNumber FullScale,
        JsonNumber Peak,
        object Settings
    );

    internal sealed record WeightsJson(string Series, string? Probe, JsonNumber Step);

    /// <inheritdoc cref="DetectorWeights"/>
    internal sealed record ReadingJson(
        string Probe,
        string Weights,
        IReadOnlyList<string> States,
        JsonNumber Threshold,
        IReadOnlyList<IReadOnlyList<JsonNumber>> Means,
        JsonNumber ReadoutError
    );

    /// <summary>Each number as played, less that as designed.</summary>
    internal sealed record ChangesJson(
        IReadOnlyDictionary<string, JsonNumber> Results,
        IReadOnlyDictionary<string, JsonNumber> Costs,
        JsonNumber Cost
    );
}
