using System.Buffers;
using System.Runtime.CompilerServices;
using static Costate.Numerics.SparseSolvers.DenseUpdates;

namespace Costate.Numerics.SparseSolvers;

/// <summary>
/// A dense part of a sparse LU factorisation. Its first rows and columns are complete, so they may be eliminated. One
/// that offers no safe pivot stays in the remainder, for a later front.
/// </summary>
/// <param name="rows">The numbers of its equations. Pivoting reorders them.</param>
/// <param name="columns">Likewise, of its unknowns.</param>
/// <param name="complete">How many of both are complete.</param>
internal sealed class Front(int[] rows, int[] columns, int complete)
{
    /// <summary>The pivots that update the remainder together.</summary>
    public const int Panel = 48;

    // A pivot is at least this share of the largest element in its column.
    private const double Threshold = 0.01;

    // The columns of the pivots, which hold L and the triangle of U; and the rest of the pivots' rows.
    private double[] _left = [];
    private double[] _top = [];
    private int _pivots;

    public int Size => rows.Length;

    public ReadOnlySpan<int> RowsLeft => rows.AsSpan(_pivots);

    public ReadOnlySpan<int> ColumnsLeft => columns.AsSpan(_pivots);

    /// <summary>How many of those are complete.</summary>
    public int Delayed => complete - _pivots;

    /// <summary>
    /// Eliminates in a matrix of this size, stored column after column. Returns the remainder, in an array of the pool.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double[] Eliminate(double[] matrix, double[] packed, ArrayPool<double> pool, CancellationToken cancellation)
    {
        var column = new double[Size];
        for (int candidates = complete; _pivots < candidates; )
        {
            cancellation.ThrowIfCancellationRequested();
            int first = _pivots;
            while (_pivots < Math.Min(first + Panel, candidates))
            {
                if (!TryPivot(matrix, first, column))
                {
                    SwapColumns(matrix, _pivots, --candidates, column);
                }
            }

            for (int later = _pivots; later < Size; later++)
            {
                ApplyPanel(matrix, first, matrix.AsSpan(later * Size, _pivots));
            }

            UpdateRemainder(matrix, Size, first, _pivots, packed);
        }

        int rest = Size - _pivots;
        var remainder = pool.Rent(rest * rest);
        (_left, _top) = (matrix[..(_pivots * Size)], new double[_pivots * rest]);
        for (int k = 0; k < rest; k++)
        {
            var whole = matrix.AsSpan((_pivots + k) * Size, Size);
            whole[.._pivots].CopyTo(_top.AsSpan(k * _pivots));
            whole[_pivots..].CopyTo(remainder.AsSpan(k * rest));
        }

        return remainder;
    }

    /// <summary>Its part of L⁻¹·source, in place.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void SolveLower(double[] source, double[] scratch)
    {
        for (int k = 0; k < Size; k++)
        {
            scratch[k] = source[rows[k]];
        }

        for (int k = 0; k < _pivots; k++)
        {
            AddScaled(scratch.AsSpan((k + 1)..Size), -scratch[k], _left.AsSpan((k * Size) + k + 1));
        }

        for (int k = 0; k < Size; k++)
        {
            source[rows[k]] = scratch[k];
        }
    }

    /// <summary>Its unknowns of U⁻¹·source, once all later ones are known.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void SolveUpper(double[] source, double[] solution, double[] scratch)
    {
        for (int k = 0; k < _pivots; k++)
        {
            scratch[k] = source[rows[k]];
        }

        for (int k = _pivots; k < Size; k++)
        {
            AddScaled(scratch.AsSpan(0, _pivots), -solution[columns[k]], _top.AsSpan((k - _pivots) * _pivots));
        }

        for (int k = _pivots - 1; k >= 0; k--)
        {
            double value = solution[columns[k]] = scratch[k] / _left[(k * Size) + k];
            AddScaled(scratch.AsSpan(0, k), -value, _left.AsSpan(k * Size));
        }
    }

    /// <summary>Tries the next column in a copy, so that one that fails is as far along as all later ones.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TryPivot(double[] matrix, int first, double[] column)
    {
        int next = _pivots;
        matrix.AsSpan(next * Size, Size).CopyTo(column);
        ApplyPanel(matrix, first, column);
        int best = next;
        for (int row = next + 1; row < complete; row++)
        {
            best = Math.Abs(column[row]) > Math.Abs(column[best]) ? row : best;
        }

        double pivot = column[best];
        for (int row = complete; row < Size; row++)
        {
            if (pivot == 0 || Threshold * Math.Abs(column[row]) > Math.Abs(pivot))
            {
                return false;
            }
        }

        column.CopyTo(matrix, next * Size);
        (rows[next], rows[best]) = (rows[best], rows[next]);
        for (int start = 0; start < Size * Size && best != next; start += Size)
        {
            (matrix[start + next], matrix[start + best]) = (matrix[start + best], matrix[start + next]);
        }

        foreach (ref double below in matrix.AsSpan((next * Size) + next + 1, Size - next - 1))
        {
            below /= pivot;
        }

        _pivots++;
        return true;
    }

    /// <summary>Applies the pivots from the first one on to a column, or to its upper part.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ApplyPanel(double[] matrix, int first, Span<double> column)
    {
        for (int k = first; k < _pivots; k++)
        {
            AddScaled(column[(k + 1)..], -column[k], matrix.AsSpan((k * Size) + k + 1));
        }
    }

    private void SwapColumns(double[] matrix, int one, int other, double[] scratch)
    {
        (columns[one], columns[other]) = (columns[other], columns[one]);
        Array.Copy(matrix, one * Size, scratch, 0, Size);
        Array.Copy(matrix, other * Size, matrix, one * Size, Size);
        Array.Copy(scratch, 0, matrix, other * Size, Size);
    }
}
