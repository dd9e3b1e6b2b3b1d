using System.Numerics;
using System.Runtime.CompilerServices;

namespace Costate.Numerics.SparseSolvers;

/// <summary>
/// Solves (shift − A)x = b for a real sparse A and a few complex shifts, by multifrontal factors LDU. Rows are only
/// exchanged within a front, so a caller that needs every digit must refine x. A block of A in which b is zero is
/// neither factored nor solved, which spares all that a symmetry keeps empty.
/// </summary>
internal sealed class ShiftedLu(FrontTree tree, int entries, Complex[] shifts)
{
    private readonly LuFactors?[,] _factors = new LuFactors?[tree.Blocks.Count, shifts.Length];
    private readonly double[] _row = new double[ComplexRow.Length(tree.Widest)];
    private readonly Elimination _elimination = new(tree);
    private int _version;

    /// <summary>
    /// A's entries, in the order that the tree was given. Call <see cref="Reset"/> after a change.
    /// </summary>
    public double[] Entries { get; } = new double[entries];

    /// <summary>The doubles in the factors of one shift, all of which a solve reads.</summary>
    public static double Length(FrontTree tree) => 2.0 * tree.Fronts.Sum(LuFactors.TriangleLength);

    /// <summary>The complex multiply-adds that make the factors of one shift.</summary>
    public static double Work(FrontTree tree) =>
        tree.Fronts.Sum(front =>
            (Math.Pow(front.Unknowns.Length + 1, 3) - Math.Pow(front.Unknowns.Length - front.Pivots + 1, 3)) / 3
        );

    /// <summary>The most that it takes; infinite if that is more than its arrays can hold.</summary>
    public static double Bytes(FrontTree tree, int entries, int shifts)
    {
        double front = (double)tree.Widest * ComplexRow.Length(tree.Widest);
        double factors = Length(tree) + (3.0 * tree.Fronts.Sum(each => each.Pivots));
        return Math.Max(front, Length(tree) / 2) > Array.MaxLength
            ? double.PositiveInfinity
            : sizeof(double) * ((shifts * factors) + front + (2.0 * Elimination.MostRemainders(tree)) + entries);
    }

    public void Reset() => _version++;

    /// <summary>Replaces b by x, for one of the shifts and for A or its transpose.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Solve(int shift, bool transposed, double[] real, double[] imaginary)
    {
        for (int block = 0; block < tree.Blocks.Count; block++)
        {
            var fronts = tree.Blocks[block];
            if (IsZero(fronts, real, imaginary))
            {
                continue;
            }

            var factors = _factors[block, shift] ??= new(fronts);
            if (factors.Version != _version)
            {
                _elimination.Factor(fronts, Entries, shifts[shift], factors);
                factors.Version = _version;
            }

            Substitute(fronts, factors, transposed, real, imaginary);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static bool IsZero(FrontPlan[] fronts, double[] real, double[] imaginary)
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
    private void Substitute(FrontPlan[] fronts, LuFactors factors, bool transposed, double[] real, double[] imaginary)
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
    private ComplexRow Gather(FrontPlan front, double[] real, double[] imaginary)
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
    private static void Scatter(ComplexRow x, FrontPlan front, int from, int to, double[] real, double[] imaginary)
    {
        for (int k = from; k < to; k++)
        {
            (real[front.Unknowns[k]], imaginary[front.Unknowns[k]]) = (x[k].Real, x[k].Imaginary);
        }
    }
}
