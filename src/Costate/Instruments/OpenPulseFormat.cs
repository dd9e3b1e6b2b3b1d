using System.Numerics;

namespace Costate.Instruments;

/// <summary>One OpenQASM 3 program. Ports and the capture are each vendor's to name, so they are declared as extern.</summary>
internal sealed class OpenPulseFormat() : FormatWriter(ExportFormat.OpenPulse, "openpulse", Generic)
{
    private const string Result = "complex[float[64]]";

    public override IEnumerable<ExportFile> Files(Export export)
    {
        var channels = Channels(export);
        var probe = channels.Find(channel => channel.Weights is not null);
        List<string> frames = [.. channels.Select(channel => $"{channel.Id}_frame"), .. probe is null ? [] : new[] { $"{probe.Id}_echo" }];
        yield return new("pulses.qasm", (IEnumerable<string>)
        [
            "OPENQASM 3.0;",
            .. Heading("//", export, channels),
            "defcalgrammar \"openpulse\";",
            .. channels.Where(channel => Frequency(channel) == $"{channel.Id}_frequency").Select(channel => $"input float {Frequency(channel)};"),
            "cal {",
            .. channels.SelectMany(Declarations).Select(line => $"    {line}"),
            "}",
            $"defcal pulses $0 {(probe is null ? "" : $"-> {Result} ")}{{",
            $"    barrier {string.Join(", ", frames)};",
            .. frames.Select(frame => $"    set_phase({frame}, 0.0);"),
            .. channels.Select(channel => $"    play({channel.Id}_frame, {channel.Id}_samples);"),
            .. probe is null ? [] : new[] { $"    return capture({probe.Id}_echo, {probe.Id}_weights);" },
            "}",
            "pulses $0;",
        ]);
    }

    private static string Frequency(Channel channel) =>
        channel.Waveform.CarrierInHertz is { } carrier ? Float(carrier) : channel.Waveform.HasQuadratures ? $"{channel.Id}_frequency" : Float(0);

    private static IEnumerable<string> Declarations(Channel channel)
    {
        string[] Line(string port, string frame, string waveform, IEnumerable<Complex> samples) =>
        [
            $"extern port {channel.Id}_{port};",
            $"frame {channel.Id}_{frame} = newframe({channel.Id}_{port}, {Frequency(channel)}, 0.0);",
            $"waveform {channel.Id}_{waveform} = {{{string.Join(", ", samples.Select(Literal))}}};",
        ];
        var output = Line("port", "frame", "samples", channel.Waveform.Samples);
        return channel.Weights is null ? output : [.. output, .. Line("input", "echo", "weights", channel.Weights), $"extern capture(frame, waveform) -> {Result};"];
    }

    private static string Literal(Complex value) => $"{Float(value.Real)} {(value.Imaginary < 0 ? '-' : '+')} {Float(Math.Abs(value.Imaginary))}im";
}
