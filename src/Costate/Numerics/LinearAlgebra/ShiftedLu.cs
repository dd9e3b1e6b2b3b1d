using System.Numerics;
using System.Runtime.CompilerServices;

namespace Costate.Numerics.LinearAlgebra;

/// <summary>
/// Solves (shift − A)x = b for a real sparse A and a few complex shifts, by multifrontal factors LDU. Rows are only
/// exchanged within a front, so a caller that needs every digit must refine x. A block of A in which b is zero is
/// neither factored nor solved, which spares all that a symmetry keeps empty.
/// </summary>
internal sealed class ShiftedLu(Dissection dissection, int entries, Complex[] shifts)
{
    private readonly Factors?[,] _factors = new Factors?[dissection.Blocks.Count, shifts.Length];
    private readonly double[] _row = new double[ComplexRow.Length(Widest(dissection))];
    private readonly double[] _front = new double[Widest(dissection) * ComplexRow.Length(Widest(dissection))];
    private readonly Complex[] _remainders = new Complex[MostRemainders(dissection)];
    private int _version;

    /// <summary>A's entries, in the order that the dissection was given. Call <see cref="Reset"/> after a change.</summary>
    public double[] Entries { get; } = new double[entries];

    /// <summary>The doubles in the factors of one shift, all of which a solve reads.</summary>
    public static double Length(Dissection dissection) => 2.0 * dissection.Fronts.Sum(TriangleLength);

    /// <summary>The complex multiply-adds that make the factors of one shift.</summary>
    public static double Work(Dissection dissection) =>
        dissection.Fronts.Sum(front =>
            (Math.Pow(front.Unknowns.Length + 1, 3) - Math.Pow(front.Unknowns.Length - front.Pivots + 1, 3)) / 3
        );

    /// <summary>The most that it takes; infinite if that is more than its arrays can hold.</summary>
    public static double Bytes(Dissection dissection, int entries, int shifts)
    {
        double front = (double)Widest(dissection) * ComplexRow.Length(Widest(dissection));
        double factors = Length(dissection) + (3.0 * dissection.Fronts.Sum(each => each.Pivots));
        return Math.Max(front, Length(dissection) / 2) > Array.MaxLength
            ? double.PositiveInfinity
            : sizeof(double) * ((shifts * factors) + front + (2.0 * MostRemainders(dissection)) + entries);
    }

    public void Reset() => _version++;

    /// <summary>Replaces b by x, for one of the shifts and for A or its transpose.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Solve(int shift, bool transposed, double[] real, double[] imaginary)
    {
        for (int block = 0; block < dissection.Blocks.Count; block++)
        {
            var fronts = dissection.Blocks[block];
            if (IsZero(fronts, real, imaginary))
            {
                continue;
            }

            var factors = _factors[block, shift] ??= new(fronts);
            if (factors.Version != _version)
            {
                Factor(fronts, shifts[shift], factors);
            }

            Substitute(fronts, factors, transposed, real, imaginary);
        }
    }

    private static int Widest(Dissection dissection) => dissection.Fronts.Max(front => front.Unknowns.Length);

    // A pivot's column of L and its row of U are kept from the vector that holds the pivot on.
    private static long TriangleLength(Front front) =>
        Enumerable
            .Range(0, front.Pivots)
            .Sum(k => (long)ComplexRow.Length(front.Unknowns.Length) - ComplexRow.Start(k));

    private static long MostRemainders(Dissection dissection)
    {
        static long Remainder(Front front) => (long)front.InParent.Length * front.InParent.Length;
        long held = 0;
        return dissection.Fronts.Max(front => held += Remainder(front) - front.Children.Sum(Remainder));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static bool IsZero(Front[] fronts, double[] real, double[] imaginary)
    {
        foreach (var front in fronts)
        {
            foreach (int unknown in front.Unknowns.AsSpan(0, front.Pivots))
            {
                if (real[unknown] != 0 || imaginary[unknown] != 0)
                {
                    return false;
                }
            }
        }

        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Factor(Front[] fronts, Complex shift, Factors factors)
    {
        factors.Version = _version;
        int held = 0,
            pivot = 0,
            offset = 0;
        foreach (var front in fronts)
        {
            int size = front.Unknowns.Length,
                length = ComplexRow.Length(size);
            held = Assemble(front, shift, held);
            for (int k = 0; k < front.Pivots; offset += length - ComplexRow.Start(k++))
            {
                factors.Exchanges[pivot] = ExchangeRows(k, front.Pivots, length);
                factors.Inverses[pivot++] = Eliminate(k, size, factors, offset);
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
    private int Assemble(Front front, Complex shift, int held)
    {
        int length = ComplexRow.Length(front.Unknowns.Length);
        Array.Clear(_front, 0, front.Unknowns.Length * length);
        foreach (var (entry, row, column) in front.Entries)
        {
            Row(row, length)[column] -= Entries[entry];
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
            Row(k, length).Cells.CopyTo(_row);
            Row(best, length).Cells.CopyTo(Row(k, length).Cells);
            _row.AsSpan(0, length).CopyTo(Row(best, length).Cells);
        }

        return best;
    }

    /// <summary>Writes a pivot's column of L and row of U, and returns its inverse.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Complex Eliminate(int k, int size, Factors factors, int offset)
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
            var cells = Row(row, length);
            var factor = cells[k];
            lower[row - skipped] = inverse * factor;
            if (factor != Complex.Zero)
            {
                cells.Subtract(factor, upper.Cells);
            }
        }

        return inverse;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Substitute(Front[] fronts, Factors factors, bool transposed, double[] real, double[] imaginary)
    {
        var (first, second) = transposed ? (factors.Upper, factors.Lower) : (factors.Lower, factors.Upper);
        int pivot = 0,
            offset = 0;
        foreach (var front in fronts)
        {
            var x = Gather(front, real, imaginary);
            for (int k = 0; k < front.Pivots; k++, pivot++)
            {
                int length = x.Cells.Length - ComplexRow.Start(k),
                    other = transposed ? k : factors.Exchanges[pivot];
                var value = x[other];
                if (other != k)
                {
                    x[other] = x[k];
                }

                x.Subtract(value, first.AsSpan(offset, length));
                value *= factors.Inverses[pivot];
                (real[front.Unknowns[k]], imaginary[front.Unknowns[k]]) = (value.Real, value.Imaginary);
                offset += length;
            }

            Scatter(x, front, front.Pivots, front.Unknowns.Length, real, imaginary);
        }

        for (int index = fronts.Length - 1; index >= 0; index--)
        {
            var front = fronts[index];
            var x = Gather(front, real, imaginary);
            for (int k = front.Pivots - 1; k >= 0; k--)
            {
                pivot--;
                int length = x.Cells.Length - ComplexRow.Start(k),
                    other = transposed ? factors.Exchanges[pivot] : k;
                offset -= length;
                var value = x[k] - x.Times(second.AsSpan(offset, length));
                x[k] = x[other];
                x[other] = value;
            }

            Scatter(x, front, 0, front.Pivots, real, imaginary);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ComplexRow Gather(Front front, double[] real, double[] imaginary)
    {
        int[] unknowns = front.Unknowns;
        var x = new ComplexRow(_row.AsSpan(0, ComplexRow.Length(unknowns.Length)));
        x.Cells[ComplexRow.Start(unknowns.Length - 1)..].Clear();
        for (int k = 0; k < unknowns.Length; k++)
        {
            x[k] = new(real[unknowns[k]], imaginary[unknowns[k]]);
        }

        return x;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Scatter(ComplexRow x, Front front, int from, int to, double[] real, double[] imaginary)
    {
        for (int k = from; k < to; k++)
        {
            (real[front.Unknowns[k]], imaginary[front.Unknowns[k]]) = (x[k].Real, x[k].Imaginary);
        }
    }

    /// <summary>Those of one block and one shift. L and U have ones on their diagonals, which are not kept.</summary>
    private sealed class Factors(Front[] fronts)
    {
        public int Version { get; set; } = -1;
        public double[] Lower { get; } = new double[fronts.Sum(TriangleLength)];
        public double[] Upper { get; } = new double[fronts.Sum(TriangleLength)];
        public Complex[] Inverses { get; } = new Complex[fronts.Sum(front => front.Pivots)];
        public int[] Exchanges { get; } = new int[fronts.Sum(front => front.Pivots)];
    }
}
