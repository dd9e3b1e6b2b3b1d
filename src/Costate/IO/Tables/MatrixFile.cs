using System.Numerics;
using Costate.IO.Toml;
using Costate.Language.Definitions;
using Costate.Numerics.LinearAlgebra;

namespace Costate.IO.Tables;

/// <summary>Reads a matrix or a list of numbers from a file of NumPy or SciPy, or from text.</summary>
internal static class MatrixFile
{
    public const int MostBytes = 64_000_000;

    /// <summary>The most rows, and the most columns, of a matrix that is not sparse.</summary>
    public const int LongestSide = 1024;

    /// <summary>The shape and the elements that are not zero, of a sparse matrix or of any other.</summary>
    public static (int Rows, int Columns, Element[] Elements) ReadElements(Attachment file)
    {
        if (NpzArchive.Recognises(file.Bytes) && !file.Path.EndsWith(".xlsx", StringComparison.OrdinalIgnoreCase))
        {
            return SparseMatrixReader.Read(file.Bytes, file.Path, file.At);
        }

        var values = Read(file.Bytes, file.Path, file.At);
        var elements =
            from row in Enumerable.Range(0, values.GetLength(0))
            from column in Enumerable.Range(0, values.GetLength(1))
            where values[row, column] != 0
            select new Element(row, column, values[row, column]);
        return (values.GetLength(0), values.GetLength(1), [.. elements]);
    }

    /// <summary>
    /// The finite entries, at least one. A list, a single row and a single column all come back as n x 1.
    /// </summary>
    public static Complex[,] Read(byte[] bytes, string fileName, SourcePosition? at) =>
        bytes switch
        {
            _ when NpyReader.Recognises(bytes) => NpyReader.Read(bytes, fileName, at),
            _ when fileName.EndsWith(".npy", StringComparison.OrdinalIgnoreCase) => throw new ProblemException(
                at,
                $"'{fileName}' does not begin as a .npy file does",
                "save it with numpy.save, or name it .csv if it is text"
            ),
            _ => MatrixCsvReader.Read(new Source(TextFile.Decode(bytes, fileName, at), fileName)),
        };

    /// <summary>Collects the entries by row and column, and turns a single row into a column.</summary>
    public static Complex[,] Fill(int rows, int columns, Func<int, int, Complex> entry)
    {
        var matrix = rows == 1 ? new Complex[columns, 1] : new Complex[rows, columns];
        for (int row = 0; row < rows; row++)
        {
            for (int column = 0; column < columns; column++)
            {
                matrix[rows == 1 ? column : row, rows == 1 ? 0 : column] = entry(row, column);
            }
        }

        return matrix;
    }

    public static ProblemException TooLarge(string fileName, SourcePosition? at) =>
        new(
            at,
            $"'{fileName}' has more rows or columns than the limit of {LongestSide}",
            "keep only the lowest levels, as in matrix[:20, :20], or save it with scipy.sparse.save_npz"
        );
}
