using Costate.Numerics.LinearAlgebra;
using Costate.Numerics.Optimizers;
using MathNet.Numerics.Distributions;

namespace Costate.Numerics;

/// <summary>
/// Seeded draws of normal variables, in opposite pairs, and corrected to have exactly the covariance asked for. The
/// mean of any cubic function over them is then that over the whole distribution.
/// </summary>
internal static class NormalDraws
{
    /// <param name="size">The number of variables.</param>
    /// <param name="covariance">Their covariance.</param>
    /// <param name="count">An even number, of at least twice the size.</param>
    public static double[][] Of(int size, Func<int, int, double> covariance, int count)
    {
        var random = new Random(1);
        int pairs = count / 2;
        double[][] raw = [.. Enumerable.Range(0, pairs).Select(_ => Normal.Samples(random, 0, 1).Take(size).ToArray())];
        var whiten = Power(size, (j, k) => raw.Sum(draw => draw[j] * draw[k]) / pairs, -0.5);
        var colour = Power(size, covariance, 0.5);
        return
        [
            .. raw.Select(whiten).Select(colour).SelectMany(draw => new[] { draw, Array.ConvertAll(draw, x => -x) }),
        ];
    }

    private static Func<double[], double[]> Power(int size, Func<int, int, double> matrix, double power)
    {
        var (values, vectors) = Eigenproblem.Symmetric(size, matrix);
        return x =>
        {
            double[] parts =
            [
                .. values.Zip(vectors, (value, v) => Math.Pow(Math.Max(0, value), power) * Vectors.Dot(v, x)),
            ];
            return [.. x.Select((_, j) => parts.Zip(vectors, (part, vector) => part * vector[j]).Sum())];
        };
    }
}
