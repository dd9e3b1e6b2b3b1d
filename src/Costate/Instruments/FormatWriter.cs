using System.Numerics;
using System.Text;
using Costate.Expressions;
using Costate.Files;

namespace Costate.Instruments;

internal sealed record ExportFile(string Name, byte[] Bytes)
{
    public ExportFile(string name, string text)
        : this(name, Encoding.UTF8.GetBytes(text))
    {
    }

    public ExportFile(string name, IEnumerable<string> lines)
        : this(name, string.Concat(lines.Select(line => $"{line}\n")))
    {
    }
}

/// <summary>A waveform with its names in an export. They are plain ASCII words, so no name of a user's can be code or a path.</summary>
/// <param name="Id">Starts the identifiers in programs. A suffix always follows, which keeps it apart from keywords.</param>
/// <param name="File">Its file's name, without an extension.</param>
/// <param name="Waveform">What it plays.</param>
/// <param name="Weights">The integration weights, if it is the probe.</param>
internal sealed record Channel(string Id, string File, Waveform Waveform, IReadOnlyList<Complex>? Weights)
{
    /// <summary>The suffix and the samples of each output.</summary>
    public (string Name, IEnumerable<double> Samples)[] Outputs => Waveform.HasQuadratures
        ? [("I", Waveform.Samples.Select(sample => sample.Real)), ("Q", Waveform.Samples.Select(sample => sample.Imaginary))]
        : [("single", Waveform.Samples.Select(sample => sample.Real))];

    /// <summary>What the user must set on the instrument.</summary>
    public string Setup => $"{Id}: full scale must give {Waveform.FullScale}; "
        + (Waveform.CarrierInHertz is { } carrier ? $"the carrier is {Printer.Print(carrier)} Hz."
            : Waveform.HasQuadratures ? "the carrier is the frequency of the problem's rotating frame."
            : "it has no carrier.");
}

/// <summary>One format: the grid of its instruments, their limits, and its files.</summary>
internal abstract class FormatWriter(ExportFormat format, string name, Instrument preset)
{
    protected const string WeightsFile = "weights";

    public static IReadOnlyList<FormatWriter> All { get; } =
        [new CsvFormat(), new NpyFormat(), new QuantumMachinesFormat(), new QbloxFormat(), new ZurichFormat(), new OpenPulseFormat()];

    /// <summary>The grid of a format that is no vendor's.</summary>
    protected static Instrument Generic => new(Rate: 1, Granularity: 1, MinimumLength: 1, Bits: 16, Range: 1);

    public ExportFormat Format { get; } = format;

    /// <summary>Its word on the command line.</summary>
    public string Name { get; } = name;

    public Instrument Preset { get; } = preset;

    public static FormatWriter Of(ExportFormat format) =>
        All.FirstOrDefault(writer => writer.Format == format) ?? throw new ArgumentOutOfRangeException(nameof(format));

    /// <summary>The samples that share one integration weight.</summary>
    public virtual int WeightSpan(Instrument instrument) => 1;

    /// <summary>Refuses waveforms that the format cannot hold. Nothing is solved yet.</summary>
    public virtual void Check(Export export, Action<Notice> tell)
    {
    }

    public abstract IEnumerable<ExportFile> Files(Export export);

    protected static List<Channel> Channels(Export export)
    {
        var (files, ids, channels) = (new CsvNames($"{WeightsFile}.csv", Path.ChangeExtension(ExportJson.FileName, "csv")), new HashSet<string>(StringComparer.OrdinalIgnoreCase), new List<Channel>());
        foreach (var (name, waveform) in export.Waveforms)
        {
            string id = string.Concat(name.Take(32).Select(letter => char.IsAsciiLetterOrDigit(letter) || letter == '_' ? $"{letter}" : $"u{(int)letter:x4}"));
            while (!ids.Add(id))
            {
                id += "_";
            }

            channels.Add(new(id, Path.GetFileNameWithoutExtension(files.Claim(id)), waveform, name == export.Weighting?.Probe ? export.Weights : null));
        }

        return channels;
    }

    /// <summary>The comment that heads a file.</summary>
    protected static IEnumerable<string> Heading(string mark, Export export, params IEnumerable<Channel> channels) =>
        new[] { FormattableString.Invariant($"Written by Costate: {export.Length} samples at {export.SampleRate} GS/s.") }
            .Concat(export.Convention).Concat(channels.Select(channel => channel.Setup)).Select(line => $"{mark} {line}");

    /// <summary>A number with a point or an exponent, so that every language reads a float.</summary>
    protected static string Float(double value) => Printer.Print(value) is var text && text.AsSpan().ContainsAny(".eE") ? text : $"{text}.0";

    protected static void RequireRange(Export export, double most)
    {
        if (export.Instrument.Range > most)
        {
            throw new ProblemException(null, $"the format {export.Writer.Name} holds no sample above {Printer.Print(most)}", "lower --range, or remove it");
        }
    }
}
