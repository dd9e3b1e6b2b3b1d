using Costate.Numerics.LinearAlgebra;

namespace Costate.Numerics.Optimizers;

/// <summary>
/// The linear least squares ‖r − Jx‖², with J's columns scaled to length 1 so that units do not matter.
/// </summary>
internal sealed class NormalEquations
{
    private readonly double[] _lengths;
    private readonly double[][] _gram;
    private readonly double[] _slope;
    private readonly double _singular;

    /// <param name="columns">Those of J.</param>
    /// <param name="residuals">r.</param>
    /// <param name="singular">An eigenvalue of the scaled JᵀJ below this counts as zero.</param>
    public NormalEquations(double[][] columns, double[] residuals, double singular)
    {
        _singular = singular;
        _lengths = Array.ConvertAll(columns, column => Vectors.Norm(column) is > 0 and var length ? length : 1);
        double[][] units = [.. columns.Zip(_lengths, (column, length) => Vectors.Scaled(1 / length, column))];
        _gram = Array.ConvertAll(units, left => Array.ConvertAll(units, right => Vectors.Dot(left, right)));
        _slope = Array.ConvertAll(units, unit => Vectors.Dot(unit, residuals));
    }

    private int Size => _lengths.Length;

    /// <summary>Marquardt's step within bounds. Each variable that would pass one is held there, in turn.</summary>
    public double[] Step(double damping, double[] lowest, double[] highest)
    {
        var step = new double[Size];
        double Clamped(int k) => Math.Clamp(step[k], lowest[k] * _lengths[k], highest[k] * _lengths[k]);

        // A variable that the slope presses against its bound stays there.
        List<int> free = [.. Enumerable.Range(0, Size).Where(k => (_slope[k] > 0 ? highest[k] : lowest[k]) != 0)];
        while (free.Count > 0)
        {
            free.ForEach(k => step[k] = 0);
            double[] right = [.. free.Select(k => _slope[k] - Vectors.Dot(_gram[k], step))];
            var (values, vectors) = Eigenproblem.Symmetric(free.Count, (j, k) => _gram[free[j]][free[k]]);
            foreach (var (value, vector) in values.Zip(vectors).Where(pair => pair.First > _singular))
            {
                double part = Vectors.Dot(vector, right) / (value + damping);
                free.Zip(vector).ToList().ForEach(pair => step[pair.First] += part * pair.Second);
            }

            int farthest = free.MaxBy(k => Math.Abs(step[k] - Clamped(k)));
            if (step[farthest] == Clamped(farthest))
            {
                break;
            }

            step[farthest] = Clamped(farthest);
            free.Remove(farthest);
        }

        return [.. step.Select((scaled, k) => scaled / _lengths[k])];
    }

    /// <summary>By how much a step lowers the sum of squares.</summary>
    public double Gain(double[] step)
    {
        double[] scaled = [.. step.Zip(_lengths, (part, length) => part * length)];
        return scaled.Select((part, k) => part * ((2 * _slope[k]) - Vectors.Dot(_gram[k], scaled))).Sum();
    }

    /// <summary>(JᵀJ)⁻¹ where it exists, and the projector on the scaled directions in which it does not.</summary>
    public (double[,] Covariance, double[,] Blind) Inverse()
    {
        var (covariance, blind) = (new double[Size, Size], new double[Size, Size]);
        var (values, vectors) = Eigenproblem.Symmetric(Size, (j, k) => _gram[j][k]);
        foreach (var (value, vector) in values.Zip(vectors))
        {
            for (int j = 0; j < Size; j++)
            {
                for (int k = 0; k < Size; k++)
                {
                    double outer = vector[j] * vector[k];
                    covariance[j, k] += value > _singular ? outer / (value * _lengths[j] * _lengths[k]) : 0;
                    blind[j, k] += value > _singular ? 0 : outer;
                }
            }
        }

        return (covariance, blind);
    }
}
