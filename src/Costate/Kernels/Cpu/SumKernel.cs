using System.Runtime.CompilerServices;

namespace Costate.Kernels.Cpu;

/// <summary>One term of a linear combination of packed matrices.</summary>
internal unsafe struct Summand<T>
    where T : unmanaged
{
    public T* Matrix;
    public T Weight;
}

/// <summary>Linear combinations, norms and inner products, a strip at a time.</summary>
internal static unsafe class SumKernel<TSimd, TVector, T>
    where TSimd : ISimd<TVector, T>
    where TVector : unmanaged
    where T : unmanaged, System.Numerics.IFloatingPointIeee754<T>
{
    /// <summary>Writes a strip of the sum to a packed matrix, to an operand, or to both.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public static void Combine(TriangleLayout layout, int row, Summand<T>* terms, Summand<T>* end, T* packed, T* operand)
    {
        nint w = TSimd.Width, s = layout.Stride, at = (nint)layout.StripStart(row), padded = layout.Padded;
        for (nint column = layout.FirstColumn(row); column < padded; column += w, at += 8 * w)
        {
            Lanes<TSimd, TVector, T> a0 = default, a1 = default, a2 = default, a3 = default;
            Sum(ref a0, ref a1, ref a2, ref a3, terms, end, at);
            if (packed != null)
            {
                T* y = packed + at;
                a0.Store(y, y + w);
                a1.Store(y + (2 * w), y + (3 * w));
                a2.Store(y + (4 * w), y + (5 * w));
                a3.Store(y + (6 * w), y + (7 * w));
            }

            if (operand != null)
            {
                T* y = operand + (2 * s * row) + column;
                a0.Store(y, y + s);
                a1.Store(y += 2 * s, y + s);
                a2.Store(y += 2 * s, y + s);
                a3.Store(y += 2 * s, y + s);
            }
        }
    }

    /// <summary>
    /// Copies the conjugate of a strip below the diagonal, down to row <paramref name="end"/>. That also makes the
    /// diagonal block exactly Hermitian, so that no anti-Hermitian rounding error can grow.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public static void Mirror(T* operand, nint s, nint row, nint end)
    {
        T* x0 = operand + (2 * s * row), x1 = x0 + (2 * s), x2 = x1 + (2 * s), x3 = x2 + (2 * s);
        for (nint i = 0; i < TriangleLayout.TileRows; i++)
        {
            T* y = x0 + (2 * s * i) + row;
            y[s + i] = T.Zero;
            for (nint k = 0; k < i; k++)
            {
                y[k] = x0[(2 * s * k) + row + i];
                y[s + k] = -x0[(2 * s * k) + s + row + i];
            }
        }

        for (nint j = row + TriangleLayout.TileRows; j < end; j++)
        {
            T* re = operand + (2 * s * j) + row, im = re + s;
            nint k = j + s;
            re[0] = x0[j];
            re[1] = x1[j];
            re[2] = x2[j];
            re[3] = x3[j];
            im[0] = -x0[k];
            im[1] = -x1[k];
            im[2] = -x2[k];
            im[3] = -x3[k];
        }
    }

    public static void Pack(TriangleLayout layout, int row, T* operand, T* packed)
    {
        T* y = packed + layout.StripStart(row);
        for (int column = layout.FirstColumn(row); column < layout.Padded; column += TSimd.Width)
        {
            for (int part = 0; part < 2 * TriangleLayout.TileRows; part++, y += TSimd.Width)
            {
                TSimd.Store(TSimd.Load(operand + (((2L * row) + part) * layout.Stride) + column), y);
            }
        }
    }

    /// <summary>The strip's share of Tr[XY], with X the sum and Y another matrix, or X itself if that is null.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public static double Dot(TriangleLayout layout, int row, Summand<T>* terms, Summand<T>* end, T* other)
    {
        nint w = TSimd.Width, at = (nint)layout.StripStart(row), stop = (nint)layout.StripStart(row + TriangleLayout.TileRows);
        nint offDiagonal = at + (2 * TriangleLayout.TileRows * layout.Block);
        Lanes<TSimd, TVector, T> total = default;
        double diagonalBlock = 0;
        while (at < stop)
        {
            Lanes<TSimd, TVector, T> a0 = default, a1 = default, a2 = default, a3 = default;
            Sum(ref a0, ref a1, ref a2, ref a3, terms, end, at);
            if (other == null)
            {
                total.Re = TSimd.AddProduct(TSimd.AddProduct(TSimd.AddProduct(TSimd.AddProduct(total.Re, a0.Re, a0.Re), a1.Re, a1.Re), a2.Re, a2.Re), a3.Re, a3.Re);
                total.Im = TSimd.AddProduct(TSimd.AddProduct(TSimd.AddProduct(TSimd.AddProduct(total.Im, a0.Im, a0.Im), a1.Im, a1.Im), a2.Im, a2.Im), a3.Im, a3.Im);
            }
            else
            {
                AddOverlap(ref total, a0, other + at);
                AddOverlap(ref total, a1, other + at + (2 * w));
                AddOverlap(ref total, a2, other + at + (4 * w));
                AddOverlap(ref total, a3, other + at + (6 * w));
            }

            at += 8 * w;
            if (at == offDiagonal)
            {
                diagonalBlock = TSimd.Sum(TSimd.Add(total.Re, total.Im));
                total = default;
            }
        }

        // Blocks above the diagonal stand for their mirror images too.
        return diagonalBlock + (2 * TSimd.Sum(TSimd.Add(total.Re, total.Im)));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddOverlap(ref Lanes<TSimd, TVector, T> total, Lanes<TSimd, TVector, T> a, T* y)
    {
        total.Re = TSimd.AddProduct(total.Re, a.Re, TSimd.Load(y));
        total.Im = TSimd.AddProduct(total.Im, a.Im, TSimd.Load(y + TSimd.Width));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Sum(
        ref Lanes<TSimd, TVector, T> a0, ref Lanes<TSimd, TVector, T> a1, ref Lanes<TSimd, TVector, T> a2, ref Lanes<TSimd, TVector, T> a3,
        Summand<T>* term, Summand<T>* end, nint at)
    {
        for (nint w = TSimd.Width; term < end; term++)
        {
            var weight = TSimd.Broadcast(&term->Weight);
            T* x = term->Matrix + at;
            a0.AddScaled(weight, x, x + w);
            a1.AddScaled(weight, x + (2 * w), x + (3 * w));
            a2.AddScaled(weight, x + (4 * w), x + (5 * w));
            a3.AddScaled(weight, x + (6 * w), x + (7 * w));
        }
    }
}
