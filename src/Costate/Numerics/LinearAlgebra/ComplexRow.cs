using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Costate.Numerics.LinearAlgebra;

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
        var source = MemoryMarshal.Cast<double, Vector<double>>(tail);
        var target = MemoryMarshal.Cast<double, Vector<double>>(_cells[^tail.Length..]);
        Vector<double> real = new(-factor.Real),
            imaginary = new(factor.Imaginary);
        for (int k = 0; k + 1 < source.Length; k += 2)
        {
            Vector<double> x = source[k],
                y = source[k + 1];
            target[k] = Vector.MultiplyAddEstimate(real, x, Vector.MultiplyAddEstimate(imaginary, y, target[k]));
            target[k + 1] = Vector.MultiplyAddEstimate(real, y, target[k + 1] - (imaginary * x));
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
}
