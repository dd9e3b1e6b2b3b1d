using System.Numerics;
using System.Text;

namespace Costate.Workflows.Instruments;

/// <summary>
/// A NumPy array for each pulse. The format has no room for a comment, so the convention is only in export.json.
/// </summary>
internal sealed class NpyFormat() : FormatWriter(ExportFormat.Npy, "npy", Generic)
{
    private const int Alignment = 64;

    private static ReadOnlySpan<byte> MagicAndVersion =>
        [0x93, (byte)'N', (byte)'U', (byte)'M', (byte)'P', (byte)'Y', 1, 0];

    public static IEnumerable<ExportFile> Arrays(Channel channel) =>
        [
            Array(channel.File, channel.Waveform.Samples, channel.Waveform.HasQuadratures),
            .. channel.Weights is null ? [] : new[] { Array(channel.WeightsFile, channel.Weights, isComplex: true) },
        ];

    public override IEnumerable<ExportFile> Files(Export export) => Channels(export).SelectMany(Arrays);

    private static ExportFile Array(string file, IReadOnlyList<Complex> values, bool isComplex)
    {
        string type = isComplex ? "<c16" : "<f8";
        string header = FormattableString.Invariant(
            $"{{'descr': '{type}', 'fortran_order': False, 'shape': ({values.Count},), }}"
        );
        int length = MagicAndVersion.Length + sizeof(ushort) + header.Length;
        header += new string(' ', Alignment - 1 - (length % Alignment)) + "\n";
        using var bytes = new MemoryStream();
        using var writer = new BinaryWriter(bytes);
        writer.Write(MagicAndVersion);
        writer.Write((ushort)header.Length);
        writer.Write(Encoding.ASCII.GetBytes(header));
        foreach (var value in values)
        {
            writer.Write(value.Real);
            if (isComplex)
            {
                writer.Write(value.Imaginary);
            }
        }

        return new($"{file}.npy", bytes.ToArray());
    }
}
