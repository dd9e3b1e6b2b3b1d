using System.IO.Compression;
using System.Numerics;
using System.Text;
using Costate.IO.Tables;
using Costate.Language.Definitions;
using Costate.Tests.Language;
using CsCheck;

namespace Costate.Tests.IO;

public class MatrixFileTests
{
    private static readonly SourcePosition At = new("p.toml", 3, 7);
    private static readonly Complex[,] Square =
    {
        { 0, new(1.5, -2) },
        { new(0, 1), -4 },
    };

    private static Complex[,] Read(string text) => MatrixFile.Read(Encoding.UTF8.GetBytes(text), "m.csv", At);

    private static Complex[,] Read(byte[] bytes) => MatrixFile.Read(bytes, "m.npy", At);

    private static byte[] Npy(string type, string shape, string hex, bool byColumns = false, byte version = 1)
    {
        byte[] header = Encoding.ASCII.GetBytes(
            $"{{'descr': {type}, 'fortran_order': {byColumns}, 'shape': ({shape}), }}  \n"
        );
        return
        [
            0x93,
            .. "NUMPY"u8,
            version,
            0,
            (byte)header.Length,
            .. new byte[version == 1 ? 1 : 3],
            .. header,
            .. Convert.FromHexString(hex),
        ];
    }

    /// <summary>A matrix in SciPy's CSR format, with one of its arrays changed or left out.</summary>
    private static Attachment Sparse(string? changed = null, string? itsHex = null)
    {
        (string, string)[] arrays =
        [
            ("format", "637372"),
            ("shape", "0203"),
            ("data", "050607"),
            ("indices", "020001"),
            ("indptr", "000103"),
        ];
        using var bytes = new MemoryStream();
        using (var archive = new ZipArchive(bytes, ZipArchiveMode.Create, leaveOpen: true))
        {
            foreach (var (name, usual) in arrays)
            {
                if ((name == changed ? itsHex : usual) is { } hex)
                {
                    using var entry = archive.CreateEntry($"{name}.npy").Open();
                    entry.Write(Npy("'|u1'", $"{hex.Length / 2},", hex));
                }
            }
        }

        return new("m.npz", bytes.ToArray());
    }

    private static void AssertSame(Complex[,] expected, Complex[,] actual)
    {
        Assert.Equal(expected.GetLength(0), actual.GetLength(0));
        Assert.Equal(expected.Cast<Complex>(), actual.Cast<Complex>());
    }

    [Theory]
    [InlineData("# charge, in 2e\n (0.0e+00+0.0e+00j)  (1.5e+00-2.0e+00j)\n (0.0e+00+1.0e+00j)  (-4.0e+00+0.0e+00j)\n")]
    [InlineData(" (0+0j), (1.5+-2j)\n (0+1j), (-4+0j)")]
    [InlineData(",0,1\n0,0j,(1.5-2j)\n1,1j,(-4+0j)\n")]
    [InlineData("0,1\n0j,(1.5-2j)\n1j,(-4+0j)\n")]
    [InlineData("0,0j,(1.5-2j)\n1,1j,(-4+0j)\n")]
    [InlineData(",g,e\ng,0,1.5-2i\ne,0+1i,-4\n")]
    [InlineData("\ufeffsep=;\r\nRun 3, fluxonium;;\r\n;;\r\n;0;1,5−2i;\r\n;i;-4;\r\n;;\r\n")]
    [InlineData("% MATLAB\n   0.0000 + 0.0000i   1.5000 - 2.0000i\n   0.0000 + 1.0000i  -4.0000 + 0.0000i")]
    [InlineData("0.0 + 0.0im\t1.5 - 2.0im\n0.0 + 1.0im\t-4.0 + 0.0im")]
    [InlineData("# name: n\n (0,0) (1.5,-2)\n (0,1) (-4,0)\n\n")]
    [InlineData("\"0\",\"1,5 - 2*I\"\n\"I\",\"-4\"")]
    public void ReadsMatricesAsProgramsWriteThem(string text) => AssertSame(Square, Read(text));

    [Theory]
    [InlineData("0\n5.25\n9")]
    [InlineData("0, 5.25, 9")]
    [InlineData("0 5.25 9")]
    [InlineData("0;5,25;9")]
    [InlineData("energy (GHz)\n0\n\"5,25\"\n9")]
    [InlineData(",0\n0,0.0\n1,5.25\n2,9.0")]
    [InlineData("0\n0.0\n5.25\n9.0")]
    [InlineData("level,energy\n0,0\n1,5.25\n2,9")]
    [InlineData("g,0\ne,5.25\nf,9")]
    public void ListsStandUpright(string text) =>
        AssertSame(
            new Complex[,]
            {
                { 0 },
                { 5.25 },
                { 9 },
            },
            Read(text)
        );

    [Fact]
    public void ASquareKeepsEntriesThatLookLikeLabels() =>
        AssertSame(
            new Complex[,]
            {
                { 0, 1 },
                { 1, 0 },
            },
            Read("0,1\n1,0")
        );

    [Theory]
    [InlineData("# nothing", "1:1", "no numbers")]
    [InlineData("1,2\n3,4,5", "2:1", "3 entries")]
    [InlineData("1,,2\n3,4,5\n6,7,8", "1:3", "empty")]
    [InlineData("nan,2\n3,4", "1:1", "not a finite number")]
    [InlineData("#N/A\n3\n4", "1:1", "not a finite number")]
    [InlineData("n/a\n3\n4", "1:1", "not a finite number")]
    [InlineData("x,1,2\n3,4,5\n6,7,8", "1:1", "'x'")]
    [InlineData("1,(2)\n3,4", "1:3", "'(2)'")]
    [InlineData("1.o\n3\n4", "1:1", "not a finite number")]
    [InlineData("1,2\n3,4 GHz", "2:3", "'4 GHz'")]
    [InlineData("0\n5,25\n9,5", "2:1", "may mark decimals")]
    public void FaultsInTextAreLocated(string text, string place, string cause)
    {
        var fault = Assert.Throws<ProblemException>(() => Read(text));
        Assert.Contains(cause, fault.Cause);
        Assert.Equal($"m.csv:{place}", fault.Position?.ToString());
    }

    [Theory]
    [InlineData("'|b1'", "01", 1, 0)]
    [InlineData("'|i1'", "FE", -2, 0)]
    [InlineData("'>i2'", "FEFF", -257, 0)]
    [InlineData("'<i8'", "FDFFFFFFFFFFFFFF", -3, 0)]
    [InlineData("'<u4'", "FFFFFFFF", 4294967295, 0)]
    [InlineData("'<f2'", "003E", 1.5, 0)]
    [InlineData("'>f4'", "3FC00000", 1.5, 0)]
    [InlineData("'<f8'", "000000000000F83F", 1.5, 0)]
    [InlineData("'<c8'", "0000C03F000000C0", 1.5, -2)]
    [InlineData("'>c16'", "3FF8000000000000C000000000000000", 1.5, -2)]
    public void ReadsEveryTypeOfNumber(string type, string hex, double re, double im) =>
        Assert.Equal(new Complex(re, im), Read(Npy(type, "1,", hex))[0, 0]);

    [Theory]
    [InlineData("010203040506", false, 1)]
    [InlineData("010402050306", true, 2)]
    [InlineData("010203040506", false, 3)]
    public void ReadsEveryOrderAndVersion(string hex, bool byColumns, byte version) =>
        AssertSame(
            new Complex[,]
            {
                { 1, 2, 3 },
                { 4, 5, 6 },
            },
            Read(Npy("'|u1'", "2, 3", hex, byColumns, version))
        );

    [Theory]
    [InlineData("'|O'", "", "00", "Python objects")]
    [InlineData("[('a', '<f8')]", "1,", "00", "named fields")]
    [InlineData("'<U3'", "1,", "00", "'<U3'")]
    [InlineData("'|u1'", "1, 1, 1", "00", "shape (1, 1, 1)")]
    [InlineData("'|u1'", "0,", "", "shape (0,)")]
    [InlineData("'|u1'", "4294967296, 4294967296", "", "limit")]
    [InlineData("'|u1'", "2,", "00", "promises 2")]
    [InlineData("'>f4'", "1,", "7FC00000", "not finite")]
    public void FaultsInArraysAreExplained(string type, string shape, string hex, string cause)
    {
        var fault = Assert.Throws<ProblemException>(() => Read(Npy(type, shape, hex)));
        Assert.Contains(cause, fault.Cause);
        Assert.Equal(At, fault.Position);
    }

    [Fact]
    public void AnArchiveIsRefusedWithTheFix() =>
        Assert.Contains(
            "numpy.save",
            Assert.Throws<ProblemException>(() => MatrixFile.ReadElements(new("m.npz", [.. "PK"u8, 3, 4]))).Fix
        );

    [Fact]
    public void ReadsASparseMatrix()
    {
        var (rows, columns, elements) = MatrixFile.ReadElements(Sparse());
        Assert.Equal((2, 3), (rows, columns));
        Assert.Equal([new(0, 2, 5), new(1, 0, 6), new(1, 1, 7)], elements);
    }

    [Theory]
    [InlineData("indices", "020003", "not from 0 to 2")]
    [InlineData("indices", "0200", "one row and one column")]
    [InlineData("indptr", "000301", "'indptr'")]
    [InlineData("indptr", "0003", "'indptr'")]
    [InlineData("shape", "02", "no matrix")]
    [InlineData("format", "646961", "'dia'")]
    [InlineData("data", null, "without an array 'data'")]
    public void FaultsInASparseMatrixAreExplained(string array, string? hex, string cause) =>
        Assert.Contains(
            cause,
            Assert.Throws<ProblemException>(() => MatrixFile.ReadElements(Sparse(array, hex))).Cause
        );

    [Fact]
    public void ADamagedArchiveIsReadOrExplained()
    {
        var file = Sparse();
        Assert.All(Enumerable.Range(4, file.Bytes.Length - 4), place =>
        {
            byte[] damaged = [.. file.Bytes];
            damaged[place] ^= 0x81;
            var fault = Record.Exception(() => MatrixFile.ReadElements(file with { Bytes = damaged }));
            Assert.True(fault is null or ProblemException, $"{place}: {fault}");
        });
    }

    [Fact]
    public void MutatedTextIsReadOrExplained() =>
        SyntaxSamples.ForAll(
            SyntaxSamples.Mutated(
                Gen.OneOf(
                    ",0,1\n0,0j,(1.5-2j)\n1,1j,-4\n",
                    "0\n0.0\n1",
                    "a;b\ng;1;2\ne;3;4",
                    "1 + 2i (3,4)",
                    "0,1\n1,0\n2,3"
                )
            ),
            5000,
            text => AssertReadOrExplained(() => Read(text), text)
        );

    [Fact]
    public void MutatedArraysAreReadOrExplained()
    {
        byte[] whole = Npy("'<c8'", "2, 1", "0000C03F000000C00000C03F000000C0");
        var edit = Gen.Select(
            Gen.Int[0, whole.Length - 1],
            Gen.OneOf(Gen.Byte, Gen.Char["0129,()' Lfiuc<>"].Select(character => (byte)character))
        );
        SyntaxSamples.ForAll(Gen.Select(edit.Array[0, 3], Gen.Int[0, 4 * whole.Length]), 5000, sample =>
        {
            byte[] bytes = [.. whole];
            Array.ForEach(sample.Item1, change => bytes[change.Item1] = change.Item2);
            AssertReadOrExplained(
                () => Read(bytes[..Math.Min(sample.Item2, bytes.Length)]),
                Convert.ToHexString(bytes)
            );
        });
    }

    private static void AssertReadOrExplained(Func<Complex[,]> read, string sample)
    {
        var fault = Record.Exception(() =>
            Assert.True(read() is { Length: > 0 } matrix && matrix.Cast<Complex>().All(Complex.IsFinite))
        );
        Assert.True(fault is null or ProblemException { Position: not null }, $"{sample}: {fault}");
    }
}
