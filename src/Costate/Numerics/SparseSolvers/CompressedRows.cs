using System.Runtime.CompilerServices;

namespace Costate.Numerics.SparseSolvers;

/// <summary>A real square matrix, row after row. Columns are in any order, and those that repeat add up.</summary>
internal sealed class CompressedRows(int[] starts, int[] columns, double[] values)
{
    public int Size => starts.Length - 1;

    public int Count => starts[^1];

    /// <summary>A matrix of zeros with an entry at each of some places.</summary>
    public static CompressedRows Pattern(int size, int[] rows, int[] columns)
    {
        var starts = new int[size + 1];
        Array.ForEach(rows, row => starts[row + 1]++);
        for (int row = 0; row < size; row++)
        {
            starts[row + 1] += starts[row];
        }

        int[] sorted = [.. columns];
        Array.Sort((int[])[.. rows], sorted);
        return new(starts, sorted, new double[sorted.Length]);
    }

    public ReadOnlySpan<int> Columns(int row) => columns.AsSpan(starts[row]..starts[row + 1]);

    public ReadOnlySpan<double> Values(int row) => values.AsSpan(starts[row]..starts[row + 1]);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public CompressedRows Transposed()
    {
        var begins = new int[Size + 1];
        foreach (int column in columns.AsSpan(0, Count))
        {
            begins[column + 1]++;
        }

        for (int column = 0; column < Size; column++)
        {
            begins[column + 1] += begins[column];
        }

        var (next, rows, moved) = ((int[])begins.Clone(), new int[Count], new double[Count]);
        for (int row = 0; row < Size; row++)
        {
            for (int e = starts[row]; e < starts[row + 1]; e++)
            {
                int place = next[columns[e]]++;
                (rows[place], moved[place]) = (row, values[e]);
            }
        }

        return new(begins, rows, moved);
    }
}
