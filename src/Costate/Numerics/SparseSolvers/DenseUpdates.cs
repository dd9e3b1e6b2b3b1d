using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Costate.Numerics.SparseSolvers;

/// <summary>The arithmetic of Gaussian elimination, on a square matrix that is stored column after column.</summary>
internal static class DenseUpdates
{
    // A tile of three vectors by four columns stays in registers, and this many tiles' rows in the cache.
    private const int TileVectors = 3;
    private const int TileColumns = 4;
    private const int TilesPacked = 24;

    private static int TileRows => TileVectors * Vector<double>.Count;

    /// <summary>How many numbers <see cref="UpdateRemainder"/> packs at most, for so many pivots.</summary>
    public static int Packed(int pivots) => TilesPacked * TileRows * pivots;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void AddScaled(Span<double> sum, double factor, ReadOnlySpan<double> source)
    {
        if (factor == 0)
        {
            return;
        }

        var sums = MemoryMarshal.Cast<double, Vector<double>>(sum);
        var sources = MemoryMarshal.Cast<double, Vector<double>>(source)[..sums.Length];
        for (int k = 0; k < sums.Length; k++)
        {
            sums[k] = Vector.MultiplyAddEstimate(sources[k], new Vector<double>(factor), sums[k]);
        }

        for (int k = sums.Length * Vector<double>.Count; k < sum.Length; k++)
        {
            sum[k] += factor * source[k];
        }
    }

    /// <summary>A[end.., end..] −= A[end.., first..end] · A[first..end, end..].</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void UpdateRemainder(double[] matrix, int size, int first, int end, double[] packed)
    {
        int depth = end - first;
        for (int top = end; top < size && depth > 0; top += TilesPacked * TileRows)
        {
            int bottom = Math.Min(size, top + (TilesPacked * TileRows));
            for (int row = top; row < bottom; row += TileRows)
            {
                for (int k = 0; k < depth; k++)
                {
                    matrix
                        .AsSpan(((first + k) * size) + row, Math.Min(TileRows, bottom - row))
                        .CopyTo(packed.AsSpan(((row - top) * depth) + (k * TileRows)));
                }
            }

            for (int column = end; column < size; column += TileColumns)
            {
                for (int row = top; row < bottom; row += TileRows)
                {
                    var left = packed.AsSpan((row - top) * depth, TileRows * depth);
                    UpdateTile(
                        matrix.AsSpan(column * size, Math.Min(TileColumns, size - column) * size),
                        size,
                        first,
                        row,
                        left
                    );
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void UpdateTile(Span<double> columns, int size, int first, int row, ReadOnlySpan<double> packed)
    {
        var left = MemoryMarshal.Cast<double, TileColumn>(packed);

        // Where fewer than four columns are left the last one stands in, and its copies are not stored.
        int last = columns.Length - size;
        var right0 = columns.Slice(first, left.Length);
        var right1 = columns.Slice(Math.Min(size, last) + first, left.Length);
        var right2 = columns.Slice(Math.Min(2 * size, last) + first, left.Length);
        var right3 = columns.Slice(last + first, left.Length);
        TileColumn sum0 = default,
            sum1 = default,
            sum2 = default,
            sum3 = default;
        for (int k = 0; k < left.Length; k++)
        {
            var factor = left[k];
            sum0 = sum0.Plus(factor, new(right0[k]));
            sum1 = sum1.Plus(factor, new(right1[k]));
            sum2 = sum2.Plus(factor, new(right2[k]));
            sum3 = sum3.Plus(factor, new(right3[k]));
        }

        ReadOnlySpan<TileColumn> sums = [sum0, sum1, sum2, sum3];
        int rows = Math.Min(TileRows, size - row);
        for (int column = 0; column * size <= last; column++)
        {
            var target = columns.Slice((column * size) + row, rows);
            if (rows < TileRows)
            {
                AddScaled(target, -1, MemoryMarshal.Cast<TileColumn, double>(sums[column..]));
                continue;
            }

            ref var whole = ref MemoryMarshal.Cast<double, TileColumn>(target)[0];
            whole = whole.Plus(sums[column], new(-1.0));
        }
    }

    private readonly struct TileColumn(Vector<double> top, Vector<double> middle, Vector<double> bottom)
    {
        private readonly Vector<double> _top = top;
        private readonly Vector<double> _middle = middle;
        private readonly Vector<double> _bottom = bottom;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public TileColumn Plus(TileColumn other, Vector<double> factor) =>
            new(
                Vector.MultiplyAddEstimate(other._top, factor, _top),
                Vector.MultiplyAddEstimate(other._middle, factor, _middle),
                Vector.MultiplyAddEstimate(other._bottom, factor, _bottom)
            );
    }
}
