using System.Numerics;

namespace Costate.Workflows.Instruments;

/// <summary>
/// One OpenQASM 3 program. Ports and the capture are each vendor's to name, so they are declared as extern.
/// </summary>
internal sealed class OpenPulseFormat() : FormatWriter(ExportFormat.OpenPulse, "openpulse", Generic)
{
    private const string Result = "complex[float[64]]";

    private static readonly string[] ReadoutDeclarations =
    [
        "const duration time_of_flight = 0ns; // make this the delay from the probe's output to its echo",
        $"output {Result} signal;",
    ];

    public override IEnumerable<ExportFile> Files(Export export)
    {
        var channels = Channels(export);
        var probe = channels.Find(channel => channel.Weights is not null);

        // A measurement returns one capture.
        channels = channels.ConvertAll(channel => channel == probe ? channel : channel with { Weights = null });
        var inputs = channels.Where(channel => channel.Waveform is { Carrier: null, HasQuadratures: true });
        string[] program =
        [
            "OPENQASM 3.0;",
            .. Heading("//", export, channels),
            "defcalgrammar \"openpulse\";",
            .. inputs.Select(channel => $"input float {Frequency(channel)};"),
            .. probe is null ? [] : ReadoutDeclarations,
            "cal {",
            .. channels.SelectMany(Declarations).Select(line => $"    {line}"),
            "}",
            .. probe is null ? Gate(channels) : Measurement(channels, probe),
        ];
        return [new("pulses.qasm", program)];
    }

    private static string[] Gate(List<Channel> channels) =>
        ["defcal pulses $0 {", $"    barrier {Frames(channels)};", .. Playing(channels), "}", "pulses $0;"];

    // In OpenQASM 3.0 and 3.1 only a defcal named measure can be assigned from. The echo's phase is set after the
    // delay, when the start of the probe comes back.
    private static string[] Measurement(List<Channel> channels, Channel probe) =>
        [
            $"defcal measure $0 -> {Result} {{",
            $"    barrier {Frames(channels)}, {probe.Id}_echo;",
            .. Playing(channels),
            $"    delay[time_of_flight] {probe.Id}_echo;",
            $"    set_phase({probe.Id}_echo, 0.0);",
            $"    return capture({probe.Id}_echo, {probe.Id}_weights);",
            "}",
            "signal = measure $0;",
        ];

    private static string Frames(List<Channel> channels) =>
        string.Join(", ", channels.Select(channel => $"{channel.Id}_frame"));

    private static string[] Playing(List<Channel> channels) =>
        [
            .. channels.Select(channel => $"    set_phase({channel.Id}_frame, 0.0);"),
            .. channels.Select(channel => $"    play({channel.Id}_frame, {channel.Id}_samples);"),
        ];

    private static string Frequency(Channel channel) =>
        channel.Waveform switch
        {
            { CarrierInHertz: { } carrier } => Float(carrier),
            { HasQuadratures: true } => $"{channel.Id}_frequency",
            _ => Float(0),
        };

    private static IEnumerable<string> Declarations(Channel channel)
    {
        string[] Line(string port, string frame, string waveform, IEnumerable<Complex> samples) =>
            [
                $"extern port {channel.Id}_{port};",
                $"frame {channel.Id}_{frame} = newframe({channel.Id}_{port}, {Frequency(channel)}, 0.0);",
                $"waveform {channel.Id}_{waveform} = {{{string.Join(", ", samples.Select(Literal))}}};",
            ];
        var output = Line("port", "frame", "samples", channel.Waveform.Samples);
        return channel.Weights is null
            ? output
            :
            [
                .. output,
                .. Line("input", "echo", "weights", channel.Weights),
                $"extern capture(frame, waveform) -> {Result};",
            ];
    }

    private static string Literal(Complex value) =>
        $"{Float(value.Real)} {(value.Imaginary < 0 ? '-' : '+')} {Float(Math.Abs(value.Imaginary))}im";
}
