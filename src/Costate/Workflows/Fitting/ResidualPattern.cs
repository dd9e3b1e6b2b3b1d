using System.Numerics;
using Costate.Language.Pulses;
using Costate.Numerics.Optimizers;
using MathNet.Numerics.Distributions;

namespace Costate.Workflows.Fitting;

/// <summary>Tests whether residuals are white noise, whatever their size.</summary>
internal static class ResidualPattern
{
    private const int FewestPairs = 5;
    private const int FewestForSpectrum = 16;

    /// <summary>How often independent noise would look as patterned as some sequences of residuals do.</summary>
    public static double Chance(List<double[]> sequences) =>
        Math.Min(1, 2 * Math.Min(OfNeighbours(sequences), sequences.Count * sequences.Min(OfStrongestLine)));

    /// <summary>A smooth misfit correlates each residual with the next.</summary>
    private static double OfNeighbours(List<double[]> sequences)
    {
        int pairs = sequences.Sum(each => each.Length - 1);
        double products = sequences.Sum(each => Vectors.Dot(each.AsSpan(1), each.AsSpan(..^1)));
        double squares = sequences.Sum(each =>
            Vectors.Dot(each, each) - ((each[0] * each[0]) + (each[^1] * each[^1])) / 2
        );
        if (pairs < FewestPairs || !(squares > 0))
        {
            return 1;
        }

        double correlation = Math.Clamp(products / squares, -1 + 1e-12, 1 - 1e-12);
        return StudentT.CDF(0, 1, pairs - 1, -correlation * Math.Sqrt((pairs - 1) / (1 - (correlation * correlation))));
    }

    /// <summary>
    /// A missed oscillation is one line of the periodogram, however fast it is. This is Fisher's test.
    /// </summary>
    private static double OfStrongestLine(double[] residuals)
    {
        int count = residuals.Length;
        double squares = Vectors.Dot(residuals, residuals);
        if (count < FewestForSpectrum || !(squares > 0))
        {
            return 1;
        }

        // Between the plain frequencies there are about as many independent tries again, twice over.
        int size = Fft.SizeFor(2 * count);
        int margin = (size / count / 2) + 1;
        var spectrum = Fft.Forward(Array.ConvertAll(residuals, residual => (Complex)residual), size);
        double strongest = spectrum[margin..((size / 2) - margin)].Max(line => line.Magnitude);
        double share = 2 * strongest * strongest / (count * squares);
        return 1.5 * count * Math.Pow(Math.Max(0, 1 - share), (count / 2.0) - 1);
    }
}
