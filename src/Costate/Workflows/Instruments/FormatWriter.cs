using System.Text.Json;
using System.Text.Json.Nodes;
using Costate.IO.Tables;
using Costate.Language.Expressions;
using static System.FormattableString;

namespace Costate.Workflows.Instruments;

/// <summary>One format: the grid of its instruments, their limits, and its files.</summary>
internal abstract class FormatWriter(ExportFormat format, string name, Instrument preset)
{
    protected const string WeightsFile = "weights";

    // No converter of the vendors has more.
    private const int MostBits = 16;

    private const int LongestName = 32;

    public static IReadOnlyList<FormatWriter> All { get; } =
    [
        new CsvFormat(),
        new NpyFormat(),
        new QuantumMachinesFormat(),
        new QbloxFormat(),
        new ZurichFormat(),
        new LabOneQFormat(),
        new OpenPulseFormat(),
    ];

    /// <summary>The grid of a format that is no vendor's.</summary>
    protected static Instrument Generic => new(Rate: 1, Granularity: 1, MinimumLength: 1, Bits: 16, Range: 1);

    public ExportFormat Format { get; } = format;

    /// <summary>Its word on the command line.</summary>
    public string Name { get; } = name;

    /// <summary>Whether the vendor's software counts Q as in I cos ωt + Q sin ωt.</summary>
    public virtual bool InvertsQ => false;

    /// <summary>The numbers at which the vendor's converters end, rising. None for a generic format.</summary>
    protected virtual double[] ConverterRanges => [];

    /// <summary>The part of the instrument that takes the <see cref="Settings"/>.</summary>
    protected virtual string SettingsOwner => "the instrument";

    public static FormatWriter Of(ExportFormat format) =>
        All.FirstOrDefault(writer => writer.Format == format) ?? throw new ArgumentOutOfRangeException(nameof(format));

    /// <summary>The format's grid with the user's changes. It refuses what the converters lack.</summary>
    public Instrument InstrumentFor(ExportSettings settings)
    {
        var instrument = GridAt(preset.With(settings).Rate).With(settings);
        if (ConverterRanges is not [.., var widest])
        {
            return instrument;
        }

        if (instrument.Range > widest)
        {
            throw new ProblemException(
                null,
                $"the format {Name} holds no sample above {Printer.Print(widest)}",
                "lower --range, or remove it"
            );
        }

        if (instrument.Bits > MostBits)
        {
            throw new ProblemException(
                null,
                Invariant($"the format {Name} plays at most {MostBits} bits"),
                "lower --bits, or remove it"
            );
        }

        instrument = instrument with { ConverterRange = ConverterRanges.First(range => range >= instrument.Range) };
        return instrument.Codes >= 2
            ? instrument
            : throw new ProblemException(
                null,
                $"a range of {Printer.Print(instrument.Range)} is below two steps of the converter",
                "raise --range"
            );
    }

    /// <summary>The samples that share one integration weight.</summary>
    public virtual int WeightSpan(Instrument instrument) => 1;

    /// <summary>Refuses waveforms that the format cannot hold. Nothing is solved yet.</summary>
    public virtual void Check(Export export, Action<Notice> tell) { }

    public abstract IEnumerable<ExportFile> Files(Export export);

    /// <summary>What a pulse needs of the instrument that its file cannot set, under the vendor's names.</summary>
    public virtual JsonObject Settings(Export export, Channel channel) => [];

    /// <summary>A sentence for each pulse that has <see cref="Settings"/>.</summary>
    public IEnumerable<string> Instructions(Export export, IEnumerable<Channel> channels)
    {
        foreach (var channel in channels)
        {
            var settings = Settings(export, channel).Select(pair => $"{pair.Key}={PythonValue(pair.Value!)}").ToList();
            if (settings.Count > 0)
            {
                yield return $"{channel.Id}: on {SettingsOwner}, set {string.Join(", ", settings)}.";
            }
        }
    }

    public static List<Channel> Channels(Export export)
    {
        static string InAscii(char character) =>
            char.IsAsciiLetterOrDigit(character) || character == '_' ? $"{character}" : $"u{(int)character:x4}";

        var files = new CsvNames($"{WeightsFile}.csv", Path.ChangeExtension(ExportJson.FileName, "csv"));
        var ids = new HashSet<string>(StringComparer.OrdinalIgnoreCase);
        var channels = new List<Channel>();
        foreach (var (name, waveform) in export.Waveforms)
        {
            string id = string.Concat(name.Take(LongestName).Select(InAscii));
            while (!ids.Add(id))
            {
                id += "_";
            }

            string file = Path.GetFileNameWithoutExtension(files.Claim(id));
            var detector = export.Detectors.Values.FirstOrDefault(each => each.Probe == name);
            channels.Add(
                name == export.Weighting?.Probe
                    ? new(id, file, waveform, export.Weights, WeightsFile)
                    : new(id, file, waveform, detector?.Weights[0], $"{WeightsFile}-for-{file}")
            );
        }

        return channels;
    }

    /// <summary>The format's own grid for a sample rate.</summary>
    protected virtual Instrument GridAt(double rate) => preset;

    /// <summary>The comment that heads a file.</summary>
    protected IEnumerable<string> Heading(string mark, Export export, params IEnumerable<Channel> channels)
    {
        string[] lines =
        [
            Invariant($"Written by Costate: {export.Length} samples at {export.SampleRate} GS/s."),
            .. export.Convention,
            .. channels.Select(channel => channel.Setup),
            .. Instructions(export, channels),
        ];
        return lines.Select(line => $"{mark} {line}");
    }

    /// <summary>A number with a point or an exponent, so that every language reads a float.</summary>
    protected static string Float(double value)
    {
        string text = Printer.Print(value);
        return text.AsSpan().ContainsAny(".eE") ? text : $"{text}.0";
    }

    /// <summary>Refuses any sample rate but these, in GS/s.</summary>
    protected void RequireRate(Export export, params double[] rates)
    {
        if (!rates.Any(rate => Math.Abs(export.SampleRate - rate) < 1e-12))
        {
            string allowed = string.Join(" or ", rates.Select(rate => Printer.Print(rate)));
            throw new ProblemException(
                null,
                $"the format {Name} plays only {allowed} GS/s",
                "change --rate, or remove it"
            );
        }
    }

    private static string PythonValue(JsonNode value) =>
        value.GetValueKind() switch
        {
            JsonValueKind.True => "True",
            JsonValueKind.False => "False",
            _ => value.ToJsonString(),
        };
}
