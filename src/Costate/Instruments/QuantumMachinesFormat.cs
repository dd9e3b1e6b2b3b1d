using System.Numerics;

namespace Costate.Instruments;

/// <summary>The sections of a QUA configuration that hold pulses, as a Python module. The grid is the OPX+'s, whose samples are volts.</summary>
internal sealed class QuantumMachinesFormat()
    : FormatWriter(ExportFormat.QuantumMachines, "qm", new(Rate: 1, Granularity: 4, MinimumLength: 16, Bits: 16, Range: 0.5))
{
    // In ns.
    private const int Clock = 4;
    private const int ShortestPulse = 16;

    private const string Demodulation = "# That real part is dual_demod.full(\"cos\", \"sin\", I); the imaginary part takes \"minus_sin\", \"cos\".";

    /// <summary>The factor of W in each set of weights, whose cosine is then the real part and whose sine the imaginary part.</summary>
    private static readonly (string Name, Complex Factor)[] Sets = [("cos", Complex.One), ("sin", Complex.ImaginaryOne), ("minus_sin", -Complex.ImaginaryOne)];

    public override int WeightSpan(Instrument instrument) => (int)Math.Round(Clock * instrument.Rate);

    public override void Check(Export export, Action<Notice> tell)
    {
        int span = WeightSpan(export.Instrument);
        if (span == 0 || Math.Abs((Clock * export.SampleRate) - span) > 1e-9 || export.Length % span != 0 || export.Length / span * Clock < ShortestPulse)
        {
            throw new ProblemException(
                null,
                FormattableString.Invariant($"a Quantum Machines pulse lasts a multiple of {Clock} ns, from {ShortestPulse} ns, but this is {export.Length} samples at {export.SampleRate} GS/s"),
                "choose a rate with whole samples in 4 ns, and make --granularity those samples and --min-length four times as many");
        }
    }

    public override IEnumerable<ExportFile> Files(Export export)
    {
        var channels = Channels(export);
        yield return new("qm_config.py", (IEnumerable<string>)
        [
            .. Heading("#", export, channels),
            .. channels.Where(channel => channel.Weights is not null).Select(_ => Demodulation),
            "config = {",
            .. Section("waveforms", channels.SelectMany(channel => Waveforms(export, channel))),
            .. Section("pulses", channels.Select(channel => Pulse(export, channel))),
            .. Section("integration_weights", channels.SelectMany(Weights)),
            .. Section("digital_waveforms", channels.Where(channel => channel.Weights is not null).Select(channel => $"\"{channel.Id}_marker\": {{\"samples\": [(1, 0)]}}")),
            "}",
        ]);
    }

    private static IEnumerable<string> Section(string name, IEnumerable<string> entries) => [$"    \"{name}\": {{", .. entries.Select(entry => $"        {entry},"), "    },"];

    private static string Names(Channel channel, IEnumerable<string> keys) => $"{{{string.Join(", ", keys.Select(key => $"\"{key}\": \"{channel.Id}_{key}\""))}}}";

    private static IEnumerable<string> Waveforms(Export export, Channel channel) => channel.Outputs.Select(output =>
        $"\"{channel.Id}_{output.Name}\": {{\"type\": \"arbitrary\", {(export.SampleRate == 1 ? "" : $"\"sampling_rate\": {Float(1e9 * export.SampleRate)}, ")}"
        + $"\"samples\": [{string.Join(", ", output.Samples.Select(Float))}]}}");

    private static string Pulse(Export export, Channel channel) =>
        $"\"{channel.Id}_pulse\": {{\"operation\": \"{(channel.Weights is null ? "control" : "measurement")}\", "
        + FormattableString.Invariant($"\"length\": {Math.Round(export.Length / export.SampleRate)}, \"waveforms\": {Names(channel, channel.Outputs.Select(output => output.Name))}")
        + (channel.Weights is null ? "}" : $", \"integration_weights\": {Names(channel, Sets.Select(set => set.Name))}, \"digital_marker\": \"{channel.Id}_marker\"}}");

    private static IEnumerable<string> Weights(Channel channel)
    {
        string Steps(Complex factor) => $"[{string.Join(", ", channel.Weights!.Select(weight => $"({Float((factor * weight).Real + 0.0)}, {Clock})"))}]";
        return channel.Weights is null ? []
            : Sets.Select(set => $"\"{channel.Id}_{set.Name}\": {{\"cosine\": {Steps(set.Factor)}, \"sine\": {Steps(-Complex.ImaginaryOne * set.Factor)}}}");
    }
}
