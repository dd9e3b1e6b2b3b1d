using System.Numerics;
using System.Runtime.CompilerServices;
using Costate.Numerics.LinearAlgebra;
using Costate.Numerics.SparseSolvers;

namespace Costate.Compiler.SteadyStates;

/// <summary>
/// A dense complex matrix with its real and imaginary parts apart, in 16 or 32 digits. A Hermitian one packs into N²
/// real numbers: for j ≤ k, Re ρⱼₖ stands at j·N + k, and for j &lt; k, Im ρⱼₖ at k·N + j.
/// </summary>
internal sealed class SplitMatrix(int size, bool isWide)
{
    // Transposition goes in squares of this side, which stay in the cache.
    private const int Square = 16;

    private readonly WideVector _real = new(size * size, isWide);
    private readonly WideVector _imaginary = new(size * size, isWide);

    /// <summary>An element of a packed Hermitian matrix.</summary>
    public static Complex Element(double[] packed, int size, int row, int column) =>
        row <= column
            ? new(packed[(row * size) + column], row == column ? 0 : packed[(column * size) + row])
            : new(packed[(column * size) + row], -packed[(row * size) + column]);

    /// <summary>Sets an element on or above the diagonal of a packed Hermitian matrix.</summary>
    public static void Set(double[] packed, int size, int row, int column, Complex value)
    {
        packed[(column * size) + row] = value.Imaginary;
        packed[(row * size) + column] = value.Real;
    }

    public static double Trace(double[] packed, int size) => Enumerable.Range(0, size).Sum(k => packed[k * (size + 1)]);

    public SplitMatrix Clear()
    {
        _real.Clear();
        _imaginary.Clear();
        return this;
    }

    public SplitMatrix Unpack(WideVector packed)
    {
        Unpack(packed.High, _real.High, _imaginary.High);
        if (isWide)
        {
            Unpack(packed.Low ?? new double[size * size], _real.Low!, _imaginary.Low!);
        }

        return this;
    }

    /// <summary>This matrix plus its adjoint, packed.</summary>
    public WideVector PackWithAdjoint(SplitMatrix scratch)
    {
        scratch.SetAdjoint(this);
        scratch._real.AddScaled(1, _real);
        scratch._imaginary.AddScaled(1, _imaginary);
        var packed = new WideVector(size * size, isWide);

        // Below the diagonal stands Im ρₖⱼ = −Im ρⱼₖ.
        for (int row = 0; row < size; row++)
        {
            int start = row * size;
            packed.AddScaled(start, -1, scratch._imaginary, start, row);
            packed.AddScaled(start + row, 1, scratch._real, start + row, size - row);
        }

        return packed;
    }

    /// <summary>Adds factor·left·right. The factor must be a power of two, so that nothing is rounded.</summary>
    public SplitMatrix AddProduct(double factor, SparseMatrix left, SplitMatrix right)
    {
        foreach (var (row, column, value) in left.Elements)
        {
            var (to, from) = (row * size, column * size);
            _real.AddScaled(to, factor * value.Real, right._real, from, size);
            _real.AddScaled(to, -factor * value.Imaginary, right._imaginary, from, size);
            _imaginary.AddScaled(to, factor * value.Real, right._imaginary, from, size);
            _imaginary.AddScaled(to, factor * value.Imaginary, right._real, from, size);
        }

        return this;
    }

    public SplitMatrix SetAdjoint(SplitMatrix other)
    {
        Transpose(other._real.High, 1, _real.High);
        Transpose(other._imaginary.High, -1, _imaginary.High);
        if (isWide)
        {
            Transpose(other._real.Low!, 1, _real.Low!);
            Transpose(other._imaginary.Low!, -1, _imaginary.Low!);
        }

        return this;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Unpack(double[] packed, double[] real, double[] imaginary)
    {
        Transpose(packed, 1, real);
        for (int row = 0; row < size; row++)
        {
            int diagonal = row * (size + 1);
            for (int e = row * size; e < diagonal; e++)
            {
                imaginary[e] = -packed[e];
            }

            imaginary[diagonal] = 0;
            Array.Copy(real, diagonal + 1, imaginary, diagonal + 1, size - row - 1);
            Array.Copy(packed, diagonal, real, diagonal, size - row);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Transpose(double[] source, double sign, double[] target)
    {
        for (int left = 0; left < size; left += Square)
        {
            int right = Math.Min(size, left + Square);
            for (int row = 0; row < size; row++)
            {
                for (int column = left; column < right; column++)
                {
                    target[(row * size) + column] = sign * source[(column * size) + row];
                }
            }
        }
    }
}
