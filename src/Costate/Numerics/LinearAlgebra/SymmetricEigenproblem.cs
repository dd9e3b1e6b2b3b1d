using System.Numerics;
using System.Numerics.Tensors;

namespace Costate.Numerics.LinearAlgebra;

/// <summary>
/// Householder's reduction and the implicit QL method, arranged so that all their work is on whole rows. Dressed levels
/// at many photons take dozens of blocks of several hundred states, and MathNet does not vectorise.
/// </summary>
internal static class SymmetricEigenproblem
{
    private const double Rounding = 2.2e-16;

    /// <summary>Eigenvalues ascend, and vector k belongs to value k.</summary>
    /// <param name="lower">Row i up to its diagonal element. It is overwritten.</param>
    public static (double[] Values, double[][] Vectors) Solve(double[][] lower)
    {
        double[] beside = Reduce(lower);
        double[] values = [.. lower.Select((row, index) => row[index])];
        double[][] vectors = Reflections(lower);
        Diagonalise(values, beside, vectors);
        Array.Sort(values, vectors);
        return (values, vectors);
    }

    /// <summary>
    /// Returns the elements (k, k + 1) of the tridiagonal matrix, and leaves its diagonal in place. Left of that, row k
    /// becomes the v of its reflection 1 − vvᵀ.
    /// </summary>
    private static double[] Reduce(double[][] lower)
    {
        var (beside, scratch) = (new double[lower.Length], new double[lower.Length]);
        for (int k = lower.Length - 1; k > 0; k--)
        {
            var v = lower[k].AsSpan(0, k);
            if (!v[..^1].ContainsAnyExcept(0.0))
            {
                (beside[k - 1], v[^1]) = (v[^1], 0);
                continue;
            }

            double scale = Math.Abs(TensorPrimitives.MaxMagnitude(v));
            TensorPrimitives.Divide(v, scale, v);
            double length = Math.CopySign(TensorPrimitives.Norm(v), v[^1]);
            beside[k - 1] = -scale * length;
            v[^1] += length;
            TensorPrimitives.Divide(v, Math.Sqrt(length * v[^1]), v);
            Reflect(lower, v, scratch.AsSpan(0, k));
        }

        return beside;
    }

    /// <summary>A ← A + vwᵀ + wvᵀ, with w = (vᵀAv / 2)v − Av.</summary>
    private static void Reflect(double[][] lower, ReadOnlySpan<double> v, Span<double> w)
    {
        for (int i = 0; i < v.Length; i++)
        {
            var row = lower[i].AsSpan();
            w[i] = -TensorPrimitives.Dot(row, v[..row.Length]);
            TensorPrimitives.MultiplyAdd(row[..i], -v[i], w[..i], w[..i]);
        }

        TensorPrimitives.MultiplyAdd(v, -TensorPrimitives.Dot(v, w) / 2, w, w);
        for (int i = 0; i < v.Length; i++)
        {
            var row = lower[i].AsSpan();
            TensorPrimitives.MultiplyAdd(w[..row.Length], v[i], row, row);
            TensorPrimitives.MultiplyAdd(v[..row.Length], w[i], row, row);
        }
    }

    private static double[][] Reflections(double[][] lower)
    {
        var product = new double[lower.Length][];
        for (int i = 0; i < lower.Length; i++)
        {
            product[i] = new double[lower.Length];
            product[i][i] = 1;
            for (int k = i + 1; k < lower.Length; k++)
            {
                var v = lower[k].AsSpan(0, k);
                var row = product[i].AsSpan(0, k);
                TensorPrimitives.MultiplyAdd(v, -TensorPrimitives.Dot<double>(row, v), row, row);
            }
        }

        return product;
    }

    private static void Diagonalise(double[] diagonal, double[] beside, double[][] vectors)
    {
        double size = 0;
        for (int first = 0; first < diagonal.Length; first++)
        {
            size = Math.Max(size, Math.Abs(diagonal[first]) + Math.Abs(beside[first]));
            double negligible = Rounding * size;
            while (Array.FindIndex(beside, first, each => Math.Abs(each) <= negligible) is var last && last > first)
            {
                Sweep(diagonal, beside, vectors, first, last);
            }
        }
    }

    /// <summary>One QL step on an unreduced block, with Wilkinson's shift.</summary>
    private static void Sweep(double[] diagonal, double[] beside, double[][] vectors, int first, int last)
    {
        double ratio = (diagonal[first + 1] - diagonal[first]) / (2 * beside[first]);
        double shift = diagonal[first] - (beside[first] / (ratio + Math.CopySign(double.Hypot(ratio, 1), ratio)));
        var (sine, cosine, moved, pivot) = (1.0, 1.0, 0.0, diagonal[last] - shift);
        for (int i = last - 1; i >= first; i--)
        {
            var (bulge, coupling) = (sine * beside[i], cosine * beside[i]);
            double length = beside[i + 1] = double.Hypot(bulge, pivot);
            if (length == 0)
            {
                // The block has split by underflow.
                (diagonal[i + 1], beside[last]) = (diagonal[i + 1] - moved, 0);
                return;
            }

            (sine, cosine) = (bulge / length, pivot / length);
            double below = diagonal[i + 1] - moved;
            double turned = ((diagonal[i] - below) * sine) + (2 * cosine * coupling);
            moved = sine * turned;
            diagonal[i + 1] = below + moved;
            pivot = (cosine * turned) - coupling;
            Rotate(vectors[i], vectors[i + 1], cosine, sine);
        }

        (diagonal[first], beside[first], beside[last]) = (diagonal[first] - moved, pivot, 0);
    }

    private static void Rotate(Span<double> x, Span<double> y, double cosine, double sine)
    {
        int k = 0;
        for (; k + Vector<double>.Count <= x.Length; k += Vector<double>.Count)
        {
            var (a, b) = (new Vector<double>(x[k..]), new Vector<double>(y[k..]));
            ((cosine * a) - (sine * b)).CopyTo(x[k..]);
            ((sine * a) + (cosine * b)).CopyTo(y[k..]);
        }

        for (; k < x.Length; k++)
        {
            (x[k], y[k]) = ((cosine * x[k]) - (sine * y[k]), (sine * x[k]) + (cosine * y[k]));
        }
    }
}
