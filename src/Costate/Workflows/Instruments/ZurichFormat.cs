using static System.FormattableString;

namespace Costate.Workflows.Instruments;

/// <summary>
/// For each pulse, wave files and the sequencer program that plays them on a signal generator, and an array for the
/// readout generator, which takes its waveforms and weights only through the API. The grid is that of the SHF
/// instruments.
/// </summary>
internal sealed class ZurichFormat() : FormatWriter(ExportFormat.Zurich, "zurich", Grid)
{
    private const int IntegrationMemory = 4096;

    // In GS/s. It is the HDAWG's, whose clock can be set to any lower rate.
    private const double FastestRate = 2.4;

    public static Instrument Grid => new(Rate: 2, Granularity: 16, MinimumLength: 32, Bits: 14, Range: 1);

    protected override double[] ConverterRanges => [1];

    public static void CheckWeights(Export export, Action<Notice> tell)
    {
        if (export.HasWeights && export.Length > IntegrationMemory)
        {
            string text =
                Invariant($"the weights have {export.Length} samples, and an SHFQA integrates ")
                + Invariant($"{IntegrationMemory} unless it has a longer memory");
            tell(new(text, IsWarning: true));
        }
    }

    public override void Check(Export export, Action<Notice> tell)
    {
        if (export.SampleRate > FastestRate * (1 + 1e-12))
        {
            throw new ProblemException(
                null,
                Invariant($"the format {Name} plays at most {FastestRate} GS/s"),
                "lower --rate, or remove it"
            );
        }

        CheckWeights(export, tell);
    }

    public override IEnumerable<ExportFile> Files(Export export) =>
        Channels(export).SelectMany(channel => Files(export, channel));

    private IEnumerable<ExportFile> Files(Export export, Channel channel)
    {
        var waves = channel.Outputs.Select(output => new ExportFile(
            $"{channel.Id}_{output.Name}.csv",
            output.Samples.Select(Float)
        ));
        return [new($"{channel.File}.seqc", Program(export, channel)), .. waves, .. NpyFormat.Arrays(channel)];
    }

    private IEnumerable<string> Program(Export export, Channel channel) =>
        [
            .. Heading("//", export, channel),
            .. channel.Outputs.Select(output => $"wave {channel.Id}_{output.Name} = \"{channel.Id}_{output.Name}\";"),
            // Each quadrature goes to both outputs, which makes digital modulation with the gains 1, -1, 1, 1 a
            // rotation.
            .. channel.Waveform.HasQuadratures
                ? ["resetOscPhase();", $"playWave(1, 2, {channel.Id}_I, 1, 2, {channel.Id}_Q);"]
                : new[] { $"playWave(1, {channel.Id}_single);" },
        ];
}
