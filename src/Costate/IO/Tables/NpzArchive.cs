using System.IO.Compression;
using System.Numerics;
using System.Text;

namespace Costate.IO.Tables;

/// <summary>NumPy's .npz format: a zip archive with a .npy file for each array.</summary>
internal sealed class NpzArchive(byte[] bytes, string fileName, SourcePosition? at, string fix)
{
    public const int MostEntries = 5_000_000;

    // Those of the largest type, and room for a header.
    private const int MostBytes = (16 * MostEntries) + 100_000;

    public static bool Recognises(byte[] bytes) => bytes is [(byte)'P', (byte)'K', 3 or 5, ..];

    /// <summary>An array's entries, row after row.</summary>
    public Complex[] Numbers(string name) => NpyReader.ReadFlat(Content(name), $"{fileName}/{name}.npy", at);

    /// <summary>The same for whole numbers from 0 to a bound.</summary>
    public int[] Indices(string name, int most) =>
        Array.ConvertAll(Numbers(name), number =>
            number.Imaginary == 0 && double.IsInteger(number.Real) && number.Real >= 0 && number.Real <= most
                ? (int)number.Real
                : throw Fault(FormattableString.Invariant($"has in '{name}' a number that is not from 0 to {most}"))
        );

    /// <summary>An array that is one word, in bytes or in UTF-32.</summary>
    public string Word(string name)
    {
        string content = Encoding.Latin1.GetString(Content(name));
        return content[(content.LastIndexOf('\n') + 1)..].Replace("\0", "", StringComparison.Ordinal);
    }

    public ProblemException Fault(string cause) => new(at, $"'{fileName}' {cause}", fix);

    private byte[] Content(string name)
    {
        try
        {
            using var archive = new ZipArchive(new MemoryStream(bytes));
            var entry = archive.GetEntry($"{name}.npy") ?? throw Fault($"is an archive without an array '{name}'");
            if (entry.Length is < 0 or > MostBytes)
            {
                throw NpyReader.TooLong($"{fileName}/{name}.npy", at);
            }

            byte[] content = new byte[entry.Length];
            using var stream = entry.Open();
            stream.ReadExactly(content);
            return NpyReader.Recognises(content) ? content : throw new InvalidDataException();
        }
        catch (Exception fault) when (fault is InvalidDataException or IOException)
        {
            throw Fault("is a damaged archive");
        }
    }
}
