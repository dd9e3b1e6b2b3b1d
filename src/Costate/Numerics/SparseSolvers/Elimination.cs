using System.Numerics;
using System.Runtime.CompilerServices;

namespace Costate.Numerics.SparseSolvers;

/// <summary>
/// The factors LDU of some fronts. Each pivot has a column of L and a row of U, as a <see cref="ComplexRow"/> that
/// begins with the vector which holds the pivot, and is zero up to and at the pivot.
/// </summary>
internal sealed class LuFactors(FrontPlan[] fronts)
{
    /// <summary>Tells of which matrix they are.</summary>
    public int Version { get; set; } = -1;
    public double[] Lower { get; } = new double[fronts.Sum(TriangleLength)];
    public double[] Upper { get; } = new double[fronts.Sum(TriangleLength)];
    public Complex[] Inverses { get; } = new Complex[fronts.Sum(front => front.Pivots)];

    /// <summary>The row of its front with which each pivot's was exchanged, just before its turn.</summary>
    public int[] Exchanges { get; } = new int[fronts.Sum(front => front.Pivots)];

    public static long TriangleLength(FrontPlan front) =>
        Enumerable
            .Range(0, front.Pivots)
            .Sum(k => (long)ComplexRow.Length(front.Unknowns.Length) - ComplexRow.Start(k));
}

/// <summary>Gaussian elimination of shift − A, one dense front after another.</summary>
internal sealed class Elimination(FrontTree tree)
{
    // So many pivots, a multiple of every vector's width, reach the columns beyond theirs in one pass over the front.
    private const int Panel = 16;

    private readonly double[] _spare = new double[ComplexRow.Length(tree.Widest)];
    private readonly double[] _front = new double[tree.Widest * ComplexRow.Length(tree.Widest)];

    // What the pivots leave of each front waits on this stack for its parent.
    private readonly Complex[] _remainders = new Complex[MostRemainders(tree)];

    // For each pivot of the panel, where the columns beyond the panel begin in its row of U.
    private readonly int[] _tails = new int[Panel];
    private readonly Complex[] _multiples = new Complex[Panel];

    public static long MostRemainders(FrontTree tree)
    {
        static long Remainder(FrontPlan front) => (long)front.InParent.Length * front.InParent.Length;
        long held = 0;
        return tree.Fronts.Max(front => held += Remainder(front) - front.Children.Sum(Remainder));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Factor(FrontPlan[] fronts, double[] entries, Complex shift, LuFactors factors)
    {
        int held = 0,
            pivot = 0,
            offset = 0;
        foreach (var front in fronts)
        {
            int size = front.Unknowns.Length,
                length = ComplexRow.Length(size);
            held = Assemble(front, entries, shift, held);
            for (int first = 0; first < front.Pivots; first += Panel)
            {
                int end = Math.Min(first + Panel, front.Pivots),
                    tail = length - ComplexRow.Length(end);
                for (int k = first; k < end; k++)
                {
                    factors.Exchanges[pivot] = ExchangeRows(k, front.Pivots, length);
                    CatchUp(Row(k, length), first, k, tail, factors.Upper);
                    factors.Inverses[pivot++] = Eliminate(k, size, tail, factors, offset);
                    offset += length - ComplexRow.Start(k);
                    _tails[k - first] = offset - tail;
                }

                for (int row = end; row < size; row++)
                {
                    CatchUp(Row(row, length), first, end, tail, factors.Upper);
                }
            }

            for (int row = front.Pivots; row < size; row++)
            {
                var cells = Row(row, length);
                for (int column = front.Pivots; column < size; column++)
                {
                    _remainders[held++] = cells[column];
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ComplexRow Row(int row, int length) => new(_front.AsSpan(row * length, length));

    /// <summary>Fills in a front. Its children's remainders are the last ones held; returns how much is left.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Assemble(FrontPlan front, double[] entries, Complex shift, int held)
    {
        int length = ComplexRow.Length(front.Unknowns.Length);
        Array.Clear(_front, 0, front.Unknowns.Length * length);
        foreach (var (entry, row, column) in front.Entries)
        {
            Row(row, length)[column] -= entries[entry];
        }

        for (int child = front.Children.Length - 1; child >= 0; child--)
        {
            int[] places = front.Children[child].InParent;
            int next = held -= places.Length * places.Length;
            foreach (int row in places)
            {
                var cells = Row(row, length);
                foreach (int column in places)
                {
                    cells[column] += _remainders[next++];
                }
            }
        }

        for (int k = 0; k < front.Pivots; k++)
        {
            Row(k, length)[k] += shift;
        }

        return held;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int ExchangeRows(int k, int pivots, int length)
    {
        var (best, largest) = (k, 0.0);
        for (int row = k; row < pivots; row++)
        {
            var cell = Row(row, length)[k];
            double size = Math.Abs(cell.Real) + Math.Abs(cell.Imaginary);
            (best, largest) = size > 2 * largest ? (row, size) : (best, largest);
        }

        if (best != k)
        {
            Row(k, length).Cells.CopyTo(_spare);
            Row(best, length).Cells.CopyTo(Row(k, length).Cells);
            _spare.AsSpan(0, length).CopyTo(Row(best, length).Cells);
        }

        return best;
    }

    /// <summary>
    /// Writes a pivot's column of L and row of U, and returns its inverse. The other rows' tails are left for later.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Complex Eliminate(int k, int size, int tail, LuFactors factors, int offset)
    {
        int length = ComplexRow.Length(size),
            skipped = ComplexRow.Start(k) / 2;
        ComplexRow lower = new(factors.Lower.AsSpan(offset, length - (2 * skipped))),
            upper = new(factors.Upper.AsSpan(offset, length - (2 * skipped))),
            pivotRow = Row(k, length);
        var inverse = Complex.Reciprocal(pivotRow[k]);
        for (int column = k + 1; column < size; column++)
        {
            upper[column - skipped] = inverse * pivotRow[column];
        }

        for (int row = k + 1; row < size; row++)
        {
            var head = new ComplexRow(_front.AsSpan(row * length, length - tail));
            var multiple = head[k];
            lower[row - skipped] = inverse * multiple;
            head.Subtract(multiple, upper.Cells[..^tail]);
        }

        return inverse;
    }

    /// <summary>Subtracts from a row's tail what some pivots owe it. Their columns still hold the multiples.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void CatchUp(ComplexRow row, int first, int end, int tail, double[] upper)
    {
        Span<int> starts = stackalloc int[Panel];
        int count = 0;
        for (int k = first; k < end && tail > 0; k++)
        {
            (_multiples[count], starts[count]) = (row[k], _tails[k - first]);
            count += _multiples[count] == Complex.Zero ? 0 : 1;
        }

        for (; count >= 4; count -= 4)
        {
            row.SubtractFour(_multiples.AsSpan(count - 4), upper, starts[(count - 4)..], tail);
        }

        while (count-- > 0)
        {
            row.Subtract(_multiples[count], upper.AsSpan(starts[count], tail));
        }
    }
}
