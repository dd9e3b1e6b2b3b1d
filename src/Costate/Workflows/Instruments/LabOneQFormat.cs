namespace Costate.Workflows.Instruments;

/// <summary>
/// Arrays for LabOne Q, and a module that loads them. LabOne Q multiplies a pulse by e^(−iωt), so it takes Ω itself.
/// It conjugates a kernel twice, in its compiler and on upload, so the instrument weighs the echo with the kernel.
/// </summary>
internal sealed class LabOneQFormat() : FormatWriter(ExportFormat.LabOneQ, "laboneq", ZurichFormat.Grid)
{
    // In GS/s: the UHFQA, the SHF instruments, and an HDAWG without them. A sampled pulse carries no rate of its own.
    private static readonly double[] Rates = [1.8, 2, 2.4];

    public override bool InvertsQ => true;

    protected override double[] ConverterRanges => [1];

    public override void Check(Export export, Action<Notice> tell)
    {
        if (export.Settings.InvertQ)
        {
            throw new ProblemException(null, "the format laboneq already has LabOne Q's sign", "remove --invert-q");
        }

        RequireRate(export, Rates);
        ZurichFormat.CheckWeights(export, tell);
    }

    public override IEnumerable<ExportFile> Files(Export export)
    {
        var channels = Channels(export);
        return [new("laboneq_pulses.py", Module(export, channels)), .. channels.SelectMany(NpyFormat.Arrays)];
    }

    private IEnumerable<string> Module(Export export, List<Channel> channels)
    {
        var probes = channels.FindAll(channel => channel.Weights is not null);
        return
        [
            .. Heading("#", export, channels),
            "from pathlib import Path",
            "",
            "import numpy as np",
            "from laboneq.dsl.experiment.pulse_library import sampled_pulse",
            "",
            "folder = Path(__file__).parent",
            "pulses = {",
            .. channels.Select(channel => Entry(channel, channel.File, "pulse")),
            "}",
            "kernels = {",
            .. probes.Select(channel => Entry(channel, channel.WeightsFile, "kernel")),
            "}",
        ];
    }

    private static string Entry(Channel channel, string file, string suffix) =>
        $"    \"{channel.Id}\": sampled_pulse(np.load(folder / \"{file}.npy\"), uid=\"{channel.Id}_{suffix}\"),";
}
