using System.Runtime.CompilerServices;

namespace Costate.Kernels.Cpu;

/// <summary>A drift operator G, ready to act.</summary>
internal unsafe struct DriftPlan<T>
    where T : unmanaged
{
    public Piece** Left;
    public Piece** Right;

    /// <summary>Null if the map has no drift.</summary>
    public T* Values;
    public bool DiagonalIsReal;
}

/// <summary>A product AρB†, ready to act. A and B have the same pieces.</summary>
internal unsafe struct SandwichPlan<T>
    where T : unmanaged
{
    public Piece** Left;
    public Piece** Right;
    public T* LeftValues;
    public T* RightValues;

    /// <summary>Room for one strip of Aρ.</summary>
    public T* Strip;

    /// <summary>For each row, the leftmost column of Aρ that is needed.</summary>
    public int* Reach;
}

/// <summary>Four rows that are to be multiplied from the right, and then each by its own scale if there is one.</summary>
internal unsafe struct RightProduct<T>
    where T : unmanaged
{
    public T* Rows;
    public Piece** Right;
    public T* Values;
    public T* Scales;
}

/// <summary>Computes one strip of the upper triangle of Gρ + ρG† + Σ AρB†. Each tile stays in registers throughout.</summary>
internal static unsafe class ProductKernel<TSimd, TVector, T>
    where TSimd : ISimd<TVector, T>
    where TVector : unmanaged
    where T : unmanaged
{
    /// <summary>Lists what multiplies this strip from the right, forming Aρ first where A has several pieces.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static RightProduct<T>* Prepare(
        TriangleLayout layout, int row, T* rows, in DriftPlan<T> drift, ReadOnlySpan<SandwichPlan<T>> sandwiches, RightProduct<T>* next)
    {
        int strip = row / TriangleLayout.TileRows;
        if (drift.Values != null)
        {
            *next++ = new() { Rows = rows, Right = drift.Right, Values = drift.Values };
        }

        foreach (ref readonly var sandwich in sandwiches)
        {
            Piece* first = sandwich.Left[strip], end = sandwich.Left[strip + 1];
            if (first == end)
            {
                continue;
            }

            *next = new() { Rows = sandwich.Strip, Right = sandwich.Right, Values = sandwich.RightValues };
            if (end - first == 1)
            {
                next->Rows = rows + first->Shift;
                next->Scales = sandwich.LeftValues + first->Values;
            }
            else
            {
                int from = sandwich.Reach[layout.FirstColumn(row)] & -TSimd.Width;
                MultiplyFromLeft(first, end, sandwich.LeftValues, rows, sandwich.Strip, layout.Stride, from, layout.Padded);
            }

            next++;
        }

        return next;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public static void Strip(
        TriangleLayout layout, int row, T* rows, in DriftPlan<T> drift, RightProduct<T>* products, RightProduct<T>* productsEnd, T* result, bool add)
    {
        nint w = TSimd.Width, b = TSimd.Block, s = layout.Stride, padded = layout.Padded;
        Piece* left = drift.Left[row / TriangleLayout.TileRows], leftEnd = drift.Left[(row / TriangleLayout.TileRows) + 1];
        T* values = drift.Values, rowDiagonal = values + row + (row & -b);
        for (nint column = row & -b; column < padded; column += w, result += 8 * w)
        {
            Lanes<TSimd, TVector, T> a0 = default, a1 = default, a2 = default, a3 = default;
            if (add)
            {
                a0 = Lanes<TSimd, TVector, T>.Load(result, result + w);
                a1 = Lanes<TSimd, TVector, T>.Load(result + (2 * w), result + (3 * w));
                a2 = Lanes<TSimd, TVector, T>.Load(result + (4 * w), result + (5 * w));
                a3 = Lanes<TSimd, TVector, T>.Load(result + (6 * w), result + (7 * w));
            }

            if (values != null)
            {
                T* x = rows + column, columnDiagonal = values + column + (column & -b);
                if (drift.DiagonalIsReal)
                {
                    var damping = TSimd.Load(columnDiagonal);
                    a0.AddScaled(TSimd.Add(damping, TSimd.Broadcast(rowDiagonal)), x, x + s);
                    a1.AddScaled(TSimd.Add(damping, TSimd.Broadcast(rowDiagonal + 1)), x += 2 * s, x + s);
                    a2.AddScaled(TSimd.Add(damping, TSimd.Broadcast(rowDiagonal + 2)), x += 2 * s, x + s);
                    a3.AddScaled(TSimd.Add(damping, TSimd.Broadcast(rowDiagonal + 3)), x += 2 * s, x + s);
                }
                else
                {
                    AddFromLeft(ref a0, ref a1, ref a2, ref a3, rowDiagonal, x, s);
                    AddFromRight(ref a0, ref a1, ref a2, ref a3, columnDiagonal, x, s);
                }

                for (var piece = left; piece < leftEnd; piece++)
                {
                    AddFromLeft(ref a0, ref a1, ref a2, ref a3, values + piece->Values, rows + column + piece->Shift, s);
                }
            }

            nint vector = (nint)((nuint)column / (nuint)w);
            for (var product = products; product < productsEnd; product++)
            {
                Piece* piece = product->Right[vector], end = product->Right[vector + 1];
                T* x = product->Rows + column, scales = product->Scales;
                if (scales == null)
                {
                    for (; piece < end; piece++)
                    {
                        AddFromRight(ref a0, ref a1, ref a2, ref a3, product->Values + piece->Values, x + piece->Shift, s);
                    }
                }
                else
                {
                    for (; piece < end; piece++)
                    {
                        T* v = product->Values + piece->Values, y = x + piece->Shift;
                        var factor = Lanes<TSimd, TVector, T>.Load(v, v + b);
                        AddScaledFromRight(ref a0, scales, factor, y, s);
                        AddScaledFromRight(ref a1, scales + 1, factor, y += 2 * s, s);
                        AddScaledFromRight(ref a2, scales + 2, factor, y += 2 * s, s);
                        AddScaledFromRight(ref a3, scales + 3, factor, y + (2 * s), s);
                    }
                }
            }

            a0.Store(result, result + w);
            a1.Store(result + (2 * w), result + (3 * w));
            a2.Store(result + (4 * w), result + (5 * w));
            a3.Store(result + (6 * w), result + (7 * w));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void MultiplyFromLeft(Piece* first, Piece* end, T* values, T* rows, T* target, nint s, nint from, nint to)
    {
        for (nint column = from; column < to; column += TSimd.Width)
        {
            Lanes<TSimd, TVector, T> a0 = default, a1 = default, a2 = default, a3 = default;
            for (var piece = first; piece < end; piece++)
            {
                AddFromLeft(ref a0, ref a1, ref a2, ref a3, values + piece->Values, rows + column + piece->Shift, s);
            }

            T* y = target + column;
            a0.Store(y, y + s);
            a1.Store(y += 2 * s, y + s);
            a2.Store(y += 2 * s, y + s);
            a3.Store(y += 2 * s, y + s);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddFromLeft(
        ref Lanes<TSimd, TVector, T> a0, ref Lanes<TSimd, TVector, T> a1, ref Lanes<TSimd, TVector, T> a2, ref Lanes<TSimd, TVector, T> a3, T* v, T* x, nint s)
    {
        a0.AddProduct(Lanes<TSimd, TVector, T>.Broadcast(v, v + TSimd.Block), Lanes<TSimd, TVector, T>.Load(x, x + s));
        a1.AddProduct(Lanes<TSimd, TVector, T>.Broadcast(v + 1, v + TSimd.Block + 1), Lanes<TSimd, TVector, T>.Load(x += 2 * s, x + s));
        a2.AddProduct(Lanes<TSimd, TVector, T>.Broadcast(v + 2, v + TSimd.Block + 2), Lanes<TSimd, TVector, T>.Load(x += 2 * s, x + s));
        a3.AddProduct(Lanes<TSimd, TVector, T>.Broadcast(v + 3, v + TSimd.Block + 3), Lanes<TSimd, TVector, T>.Load(x += 2 * s, x + s));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddFromRight(
        ref Lanes<TSimd, TVector, T> a0, ref Lanes<TSimd, TVector, T> a1, ref Lanes<TSimd, TVector, T> a2, ref Lanes<TSimd, TVector, T> a3, T* v, T* x, nint s)
    {
        var factor = Lanes<TSimd, TVector, T>.Load(v, v + TSimd.Block);
        a0.AddConjugateProduct(factor, Lanes<TSimd, TVector, T>.Load(x, x + s));
        a1.AddConjugateProduct(factor, Lanes<TSimd, TVector, T>.Load(x += 2 * s, x + s));
        a2.AddConjugateProduct(factor, Lanes<TSimd, TVector, T>.Load(x += 2 * s, x + s));
        a3.AddConjugateProduct(factor, Lanes<TSimd, TVector, T>.Load(x += 2 * s, x + s));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddScaledFromRight(ref Lanes<TSimd, TVector, T> sum, T* scale, Lanes<TSimd, TVector, T> factor, T* x, nint s) =>
        sum.AddProduct(
            Lanes<TSimd, TVector, T>.Broadcast(scale, scale + TSimd.Block),
            Lanes<TSimd, TVector, T>.ConjugateProduct(factor, Lanes<TSimd, TVector, T>.Load(x, x + s)));
}
