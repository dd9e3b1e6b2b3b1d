using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Costate.Numerics.SparseSolvers;

/// <summary>
/// Real numbers of about 32 digits, each the sum of two doubles. The second gathers the rounding errors of the first,
/// which a fused multiply-add and Knuth's two-sum give exactly. Without the second part it is a plain vector.
/// </summary>
internal sealed class WideVector(double[] high, double[]? low)
{
    public WideVector(int length, bool isWide = true)
        : this(new double[length], isWide ? new double[length] : null) { }

    public double[] High { get; } = high;

    public double[]? Low { get; } = low;

    /// <summary>The nearest doubles, which are the vector's own first part.</summary>
    public double[] Rounded()
    {
        Carry();
        return High;
    }

    public void Clear()
    {
        Array.Clear(High);
        Low.AsSpan().Clear();
    }

    /// <summary>Moves all that it can into the first part, so that the second has its digits for the rest.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Carry()
    {
        for (int k = 0; k < Low?.Length; k++)
        {
            double sum = High[k] + Low[k];
            double taken = sum - High[k];
            (High[k], Low[k]) = (sum, High[k] - (sum - taken) + (Low[k] - taken));
        }
    }

    public void AddScaled(double factor, WideVector source) => AddScaled(0, factor, source, 0, High.Length);

    /// <summary>Adds a multiple of some numbers of a source to as many of these.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddScaled(int start, double factor, WideVector source, int sourceStart, int count)
    {
        var high = High.AsSpan(start, count);
        var added = source.High.AsSpan(sourceStart, count);
        if (Low is null || factor == 0)
        {
            DenseUpdates.AddScaled(high, factor, added);
            return;
        }

        var low = Low.AsSpan(start, count);
        if (source.Low is not null)
        {
            DenseUpdates.AddScaled(low, factor, source.Low.AsSpan(sourceStart, count));
        }

        var highs = MemoryMarshal.Cast<double, Vector<double>>(high);
        var lows = MemoryMarshal.Cast<double, Vector<double>>(low);
        var sources = MemoryMarshal.Cast<double, Vector<double>>(added);
        for (int k = 0; k < highs.Length; k++)
        {
            lows[k] += AddProduct(ref highs[k], new(factor), sources[k]);
        }

        for (int k = highs.Length * Vector<double>.Count; k < count; k++)
        {
            var sum = new Vector<double>(high[k]);
            low[k] += AddProduct(ref sum, new(factor), new(added[k]))[0];
            high[k] = sum[0];
        }
    }

    /// <summary>Adds a product to a sum, and returns what rounding has lost.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<double> AddProduct(ref Vector<double> sum, Vector<double> a, Vector<double> b)
    {
        var (before, product) = (sum, a * b);
        sum = before + product;
        var taken = sum - before;
        return before - (sum - taken) + (product - taken) + Vector.FusedMultiplyAdd(a, b, -product);
    }
}
