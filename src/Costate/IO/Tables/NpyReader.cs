using System.Buffers.Binary;
using System.Globalization;
using System.Numerics;
using System.Text;
using System.Text.RegularExpressions;
using Costate.Numerics.Faults;

namespace Costate.IO.Tables;

/// <summary>
/// Reads NumPy's .npy format: a signature, a version, a Python dictionary that describes the array, and its entries.
/// </summary>
internal sealed partial class NpyReader(byte[] bytes, string fileName, SourcePosition? at)
{
    private const int LongestHeader = 65_535;
    private const string SaveAgain = "save it again with numpy.save, and copy it as a binary file";

    private static readonly string[] KnownTypes = "b1 i1 i2 i4 i8 u1 u2 u4 u8 f2 f4 f8 c8 c16".Split(' ');

    private static ReadOnlySpan<byte> Signature => [0x93, (byte)'N', (byte)'U', (byte)'M', (byte)'P', (byte)'Y'];

    public static bool Recognises(byte[] bytes) => bytes.AsSpan().StartsWith(Signature);

    public static Complex[,] Read(byte[] bytes, string fileName, SourcePosition? at) =>
        new NpyReader(bytes, fileName, at).Read(isMatrix: true, MatrixFile.Fill);

    /// <summary>An array of an archive, row after row. It may be empty, and longer than a matrix's side.</summary>
    public static Complex[] ReadFlat(byte[] bytes, string fileName, SourcePosition? at) =>
        new NpyReader(bytes, fileName, at).Read(isMatrix: false, Flat);

    public static ProblemException TooLong(string fileName, SourcePosition? at) =>
        new(at, $"'{fileName}' has more numbers than the limit of {NpzArchive.MostEntries}", "use fewer levels");

    private static Complex[] Flat(int rows, int columns, Func<int, int, Complex> entry) =>
        [.. Enumerable.Range(0, rows * columns).Select(index => entry(index / columns, index % columns))];

    private T Read<T>(bool isMatrix, Func<int, int, Func<int, int, Complex>, T> collect)
    {
        var (header, start) = Header();
        var type = TypeIn(header);
        var (rows, columns) = ShapeIn(header, isMatrix);
        bool byColumns = Entry(Order(), header, "fortran_order") == "True";
        int expected = rows * columns * type.Size;
        if (bytes.Length - start != expected)
        {
            throw Fault(
                $"holds {bytes.Length - start} bytes of numbers where its header promises {expected}",
                bytes.Length - start < expected ? SaveAgain : "save one array in each file, with numpy.save"
            );
        }

        return collect(rows, columns, (row, column) =>
        {
            int index = byColumns ? (column * rows) + row : (row * columns) + column;
            var value = type.Read(bytes.AsSpan(start + (type.Size * index), type.Size));
            return Complex.IsFinite(value)
                ? value
                : throw Fault($"holds a number that is not finite at [{row}, {column}]", "replace every nan and inf");
        });
    }

    private (string Text, int End) Header()
    {
        var (start, length) = bytes.AsSpan(Signature.Length) switch
        {
            [1, 0, _, _, ..] rest => (10, BinaryPrimitives.ReadUInt16LittleEndian(rest[2..])),
            [2 or 3, 0, _, _, _, _, ..] rest => (12, BinaryPrimitives.ReadUInt32LittleEndian(rest[2..])),
            [var major, var minor, _, _, _, _, ..] => throw Fault(
                $"has version {major}.{minor} of the .npy format, and only 1.0 to 3.0 are known",
                SaveAgain
            ),
            _ => (0, uint.MaxValue),
        };
        return length <= Math.Min(LongestHeader, bytes.Length - start)
            ? (Encoding.Latin1.GetString(bytes, start, (int)length), start + (int)length)
            : throw Fault("has a damaged or incomplete header", SaveAgain);
    }

    private NumberType TypeIn(string header)
    {
        string written = Entry(Description(), header, "descr");
        return written switch
        {
            ['<' or '>' or '|', .. var code] when KnownTypes.Contains(code) => new NumberType(
                code[0],
                int.Parse(code[1..], CultureInfo.InvariantCulture),
                IsBigEndian: written[0] == '>'
            ),
            [_, 'O', ..] => throw Fault(
                "holds Python objects, not numbers",
                "save a plain array: operator.full() for a QuTiP operator, matrix.toarray() for a sparse matrix"
            ),
            _ => throw Fault(
                written == "["
                    ? "holds records with named fields"
                    : $"holds entries of the type '{Excerpt.Of(written)}'",
                "save plain numbers, as in numpy.save(path, array.astype(complex))"
            ),
        };
    }

    private (int Rows, int Columns) ShapeIn(string header, bool isMatrix)
    {
        string shape = Entry(Shape(), header, "shape");
        double[] sides =
        [
            .. shape
                .Split([',', ' ', 'L'], StringSplitOptions.RemoveEmptyEntries)
                .Select(side => double.Parse(side, CultureInfo.InvariantCulture)),
        ];
        if (sides.Length is not (1 or 2) || (isMatrix && sides.Contains(0)))
        {
            throw Fault($"holds an array of shape ({Excerpt.Of(shape)})", "save a list of numbers or one matrix");
        }

        if (isMatrix && sides.Max() > MatrixFile.LongestSide)
        {
            throw MatrixFile.TooLarge(fileName, at);
        }

        return sides.Aggregate(1.0, (count, side) => count * Math.Max(1, side)) > NpzArchive.MostEntries
            ? throw TooLong(fileName, at)
            : ((int)sides[0], sides.Length == 2 ? (int)sides[1] : 1);
    }

    private string Entry(Regex pattern, string header, string key) =>
        pattern.Match(header) is { Success: true } match
            ? match.Groups["value"].Value
            : throw Fault($"has no readable '{key}' in its header", SaveAgain);

    private ProblemException Fault(string cause, string fix) => new(at, $"'{fileName}' {cause}", fix);

    [GeneratedRegex("""['"]descr['"] *: *(['"](?<value>[^'"]*)['"]|(?<value>\[))""")]
    private static partial Regex Description();

    [GeneratedRegex("""['"]fortran_order['"] *: *(?<value>True|False)""")]
    private static partial Regex Order();

    // Python 2 wrote 3L.
    [GeneratedRegex("""['"]shape['"] *: *\((?<value>[0-9, L]*)\)""")]
    private static partial Regex Shape();

    private readonly record struct NumberType(char Kind, int Size, bool IsBigEndian)
    {
        public Complex Read(ReadOnlySpan<byte> entry) =>
            Kind == 'c' ? new Complex(Real(entry[..(Size / 2)]), Real(entry[(Size / 2)..])) : Real(entry);

        private double Real(ReadOnlySpan<byte> part)
        {
            ulong bits = 0;
            for (int i = 0; i < part.Length; i++)
            {
                bits = (bits << 8) | part[IsBigEndian ? i : part.Length - 1 - i];
            }

            int unused = 64 - 8 * part.Length;
            return (Kind, part.Length) switch
            {
                ('b', _) => bits == 0 ? 0 : 1,
                ('u', _) => bits,
                ('i', _) => (long)(bits << unused) >> unused,
                (_, 2) => (double)BitConverter.UInt16BitsToHalf((ushort)bits),
                (_, 4) => BitConverter.UInt32BitsToSingle((uint)bits),
                _ => BitConverter.UInt64BitsToDouble(bits),
            };
        }
    }
}
