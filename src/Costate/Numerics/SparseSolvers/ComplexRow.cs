using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Costate.Numerics.SparseSolvers;

/// <summary>Complex numbers in whole vectors: one of real parts, then one of imaginary parts, and so on.</summary>
internal readonly ref struct ComplexRow(Span<double> cells)
{
    private readonly Span<double> _cells = cells;

    public Span<double> Cells => _cells;

    private static int Width => Vector<double>.Count;

    public Complex this[int index]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => new(_cells[Place(index)], _cells[Place(index) + Width]);
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        set => (_cells[Place(index)], _cells[Place(index) + Width]) = (value.Real, value.Imaginary);
    }

    /// <summary>The doubles that hold so many numbers.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int Length(int count) => Start(count + Width - 1);

    /// <summary>Where the vectors that hold a number begin.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int Start(int index) => 2 * (index & -Width);

    /// <summary>Subtracts a multiple of some vectors from as many at the end of this row.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Subtract(Complex factor, ReadOnlySpan<double> tail)
    {
        var source = MemoryMarshal.Cast<double, Pair>(tail);
        var target = MemoryMarshal.Cast<double, Pair>(_cells[^tail.Length..])[..source.Length];
        var minus = Pair.Of(-factor);
        for (int k = 0; k < source.Length; k++)
        {
            target[k] = target[k].Plus(minus, source[k]);
        }
    }

    /// <summary>The same for four multiples at once, which reads and writes this row a quarter as often.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void SubtractFour(ReadOnlySpan<Complex> factors, double[] rows, ReadOnlySpan<int> starts, int length)
    {
        var target = MemoryMarshal.Cast<double, Pair>(_cells[^length..]);
        var first = MemoryMarshal.Cast<double, Pair>(rows.AsSpan(starts[0], length))[..target.Length];
        var second = MemoryMarshal.Cast<double, Pair>(rows.AsSpan(starts[1], length))[..target.Length];
        var third = MemoryMarshal.Cast<double, Pair>(rows.AsSpan(starts[2], length))[..target.Length];
        var fourth = MemoryMarshal.Cast<double, Pair>(rows.AsSpan(starts[3], length))[..target.Length];
        var (a, b, c, d) = (Pair.Of(-factors[0]), Pair.Of(-factors[1]), Pair.Of(-factors[2]), Pair.Of(-factors[3]));
        for (int k = 0; k < target.Length; k++)
        {
            target[k] = target[k].Plus(a, first[k]).Plus(b, second[k]).Plus(c, third[k]).Plus(d, fourth[k]);
        }
    }

    /// <summary>The sum of products, without conjugation, of some vectors and as many at the end of this row.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Complex Times(ReadOnlySpan<double> tail)
    {
        var left = MemoryMarshal.Cast<double, Vector<double>>(tail);
        var right = MemoryMarshal.Cast<double, Vector<double>>(_cells[^tail.Length..]);
        Vector<double> reals = default,
            imaginaries = default,
            mixed = default,
            mixedBack = default;

        // The first vectors come last, since a substitution has only just written them.
        for (int k = left.Length - 2; k >= 0; k -= 2)
        {
            reals = Vector.MultiplyAddEstimate(left[k], right[k], reals);
            imaginaries = Vector.MultiplyAddEstimate(left[k + 1], right[k + 1], imaginaries);
            mixed = Vector.MultiplyAddEstimate(left[k], right[k + 1], mixed);
            mixedBack = Vector.MultiplyAddEstimate(left[k + 1], right[k], mixedBack);
        }

        return new(Vector.Sum(reals - imaginaries), Vector.Sum(mixed + mixedBack));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Place(int index) => index + (index & -Width);

    private readonly record struct Pair(Vector<double> Real, Vector<double> Imaginary)
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Pair Of(Complex value) => new(new(value.Real), new(value.Imaginary));

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Pair Plus(Pair x, Pair y) =>
            new(
                Vector.MultiplyAddEstimate(-x.Imaginary, y.Imaginary, Vector.MultiplyAddEstimate(x.Real, y.Real, Real)),
                Vector.MultiplyAddEstimate(
                    x.Imaginary,
                    y.Real,
                    Vector.MultiplyAddEstimate(x.Real, y.Imaginary, Imaginary)
                )
            );
    }
}
