using Costate.Numerics.Faults;
using Costate.Numerics.LinearAlgebra;

namespace Costate.IO.Tables;

/// <summary>Reads what scipy.sparse.save_npz writes for the formats CSR, CSC and COO.</summary>
internal static class SparseMatrixReader
{
    public const int LongestSide = 100_000;

    private const string Fix =
        "save one array with numpy.save, or a sparse matrix with scipy.sparse.save_npz(path, matrix.tocsr())";

    public static (int Rows, int Columns, Element[] Elements) Read(byte[] bytes, string fileName, SourcePosition? at)
    {
        var archive = new NpzArchive(bytes, fileName, at, Fix);
        string format = archive.Word("format");
        if (archive.Indices("shape", int.MaxValue) is not [> 0 and var rows, > 0 and var columns])
        {
            throw archive.Fault("holds no matrix");
        }

        if (Math.Max(rows, columns) > LongestSide)
        {
            throw new ProblemException(
                at,
                $"'{fileName}' has more rows or columns than the limit of {LongestSide}",
                "keep only the lowest levels"
            );
        }

        var values = archive.Numbers("data");
        var (row, column) = format switch
        {
            "coo" => (archive.Indices("row", rows - 1), archive.Indices("col", columns - 1)),
            "csr" => (Expanded(archive, rows, values.Length), archive.Indices("indices", columns - 1)),
            "csc" => (archive.Indices("indices", rows - 1), Expanded(archive, columns, values.Length)),
            _ => throw archive.Fault($"holds a matrix in the format '{Excerpt.Of(format)}'"),
        };
        return row.Length == values.Length && column.Length == values.Length
            ? (rows, columns, [.. values.Select((value, k) => new Element(row[k], column[k], value))])
            : throw archive.Fault("has not one row and one column for each element");
    }

    /// <summary>The row or column of each element, from where each of those begins.</summary>
    private static int[] Expanded(NpzArchive archive, int lines, int elements)
    {
        int[] starts = archive.Indices("indptr", elements);
        return starts.Length == lines + 1 && starts[0] == 0 && starts.SequenceEqual(starts.Order())
            ? [.. Enumerable.Range(0, lines).SelectMany(k => Enumerable.Repeat(k, starts[k + 1] - starts[k]))]
            : throw archive.Fault("has an 'indptr' that does not fit its shape");
    }
}
