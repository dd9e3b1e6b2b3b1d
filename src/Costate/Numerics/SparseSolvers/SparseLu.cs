using System.Buffers;
using System.Runtime.CompilerServices;

namespace Costate.Numerics.SparseSolvers;

/// <summary>
/// The LU factorisation of a real sparse matrix by the multifrontal method (Duff and Reid): each separator of a
/// <see cref="Dissection"/> is eliminated in a dense <see cref="Front"/>, which hands its remainder on.
/// </summary>
internal sealed class SparseLu
{
    // Remainders of up to so many numbers are many, and reuse their memory.
    private const int MostPooled = 1 << 20;

    private readonly List<Front> _fronts = [];

    // Where each equation and unknown stands in the front at hand.
    private readonly int[] _rowPlaces;
    private readonly int[] _columnPlaces;
    private readonly int _largest;

    /// <param name="rows">The matrix.</param>
    /// <param name="columns">Its transpose.</param>
    /// <param name="order">Its order of elimination.</param>
    /// <param name="cancellation">Stops the work.</param>
    public SparseLu(CompressedRows rows, CompressedRows columns, Dissection order, CancellationToken cancellation)
    {
        (_rowPlaces, _columnPlaces) = (new int[rows.Size], new int[rows.Size]);
        var remainders = new double[order.Separators.Count][];
        var packed = new double[DenseUpdates.Packed(Front.Panel)];
        var pool = ArrayPool<double>.Create(MostPooled, maxArraysPerBucket: 4);
        var matrix = new double[(int)order.LargestFront];
        foreach (var separator in order.Separators)
        {
            var front = NewFront(separator);
            _largest = Math.Max(_largest, front.Size);
            matrix = matrix.Length < front.Size * front.Size ? new double[front.Size * front.Size] : matrix;
            Array.Clear(matrix, 0, front.Size * front.Size);
            AddElements(matrix, front.Size, separator.Pivots, rows, columns, order.Places);
            foreach (int child in separator.Children)
            {
                AddRemainder(matrix, front.Size, _fronts[child], remainders[child]);
                pool.Return(remainders[child]);
                remainders[child] = [];
            }

            remainders[_fronts.Count] = front.Eliminate(matrix, packed, pool, cancellation);
            _fronts.Add(front);
        }
    }

    /// <summary>The solution of matrix·x = source. It is not finite if the matrix is singular.</summary>
    public double[] Solve(double[] source)
    {
        var (work, solution, scratch) = ((double[])source.Clone(), new double[source.Length], new double[_largest]);
        _fronts.ForEach(front => front.SolveLower(work, scratch));
        for (int k = _fronts.Count - 1; k >= 0; k--)
        {
            _fronts[k].SolveUpper(work, solution, scratch);
        }

        return solution;
    }

    private Front NewFront(Separator separator)
    {
        List<int> rows = [.. separator.Pivots],
            columns = [.. separator.Pivots];
        foreach (int child in separator.Children)
        {
            var earlier = _fronts[child];
            rows.AddRange(earlier.RowsLeft[..earlier.Delayed]);
            columns.AddRange(earlier.ColumnsLeft[..earlier.Delayed]);
        }

        var front = new Front([.. rows, .. separator.Border], [.. columns, .. separator.Border], rows.Count);
        for (int k = 0; k < front.Size; k++)
        {
            (_rowPlaces[front.RowsLeft[k]], _columnPlaces[front.ColumnsLeft[k]]) = (k, k);
        }

        return front;
    }

    /// <summary>Adds the rows and columns of some pivots, but for what earlier fronts have taken.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddElements(
        double[] matrix,
        int size,
        int[] pivots,
        CompressedRows rows,
        CompressedRows columns,
        int[] places
    )
    {
        var (first, last) = (places[pivots[0]], places[pivots[^1]]);
        foreach (int pivot in pivots)
        {
            var others = rows.Columns(pivot);
            var values = rows.Values(pivot);
            for (int e = 0; e < others.Length; e++)
            {
                if (places[others[e]] >= first)
                {
                    matrix[(_columnPlaces[others[e]] * size) + _rowPlaces[pivot]] += values[e];
                }
            }

            others = columns.Columns(pivot);
            values = columns.Values(pivot);
            for (int e = 0; e < others.Length; e++)
            {
                if (places[others[e]] > last)
                {
                    matrix[(_columnPlaces[pivot] * size) + _rowPlaces[others[e]]] += values[e];
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddRemainder(double[] matrix, int size, Front child, double[] remainder)
    {
        int[] places = child.RowsLeft.ToArray();
        foreach (ref int row in places.AsSpan())
        {
            row = _rowPlaces[row];
        }

        for (int column = 0; column < places.Length; column++)
        {
            var target = matrix.AsSpan(_columnPlaces[child.ColumnsLeft[column]] * size, size);
            var source = remainder.AsSpan(column * places.Length, places.Length);
            for (int row = 0; row < places.Length; row++)
            {
                target[places[row]] += source[row];
            }
        }
    }
}
