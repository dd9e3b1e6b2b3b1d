using System.Numerics;
using Costate.IO.Tables;
using Costate.Language.Expressions;

namespace Costate.Workflows.Instruments;

/// <summary>A table for each pulse, timed at the start of each sample.</summary>
internal sealed class CsvFormat() : FormatWriter(ExportFormat.Csv, "csv", Generic)
{
    public override IEnumerable<ExportFile> Files(Export export)
    {
        foreach (var channel in Channels(export))
        {
            var waveform = channel.Waveform;
            var heading = Heading("#", export, channel);
            string formula = ExportedTable.Comment(waveform.FullScale, export.Instrument.Range, waveform.Conjugated);
            string[] parts = waveform.HasQuadratures ? ["I", "Q"] : ["I"];
            yield return Table(export, channel.File, [.. heading, formula], parts, waveform.Samples);

            // A detector has a table of its own.
            if (channel is { Weights: { } weights, WeightsFile: WeightsFile })
            {
                yield return Table(export, WeightsFile, heading, ["re", "im"], weights);
            }
        }
    }

    private static ExportFile Table(
        Export export,
        string file,
        IEnumerable<string> comments,
        string[] parts,
        IEnumerable<Complex> samples
    )
    {
        IEnumerable<string> Row(Complex sample, int index)
        {
            double[] numbers = [index / export.SampleRate, sample.Real, sample.Imaginary];
            return numbers.Take(1 + parts.Length).Select(number => Printer.Print(number));
        }

        string table = CsvWriter.Table(["time (ns)", .. parts], samples.Select(Row));
        return new($"{file}.csv", $"{string.Join('\n', comments)}\n{table}");
    }
}
