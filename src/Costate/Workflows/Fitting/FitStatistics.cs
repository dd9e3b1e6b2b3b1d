using Costate.Numerics.Optimizers;
using MathNet.Numerics;

namespace Costate.Workflows.Fitting;

/// <summary>How well one file is fitted.</summary>
/// <param name="Set">The file.</param>
/// <param name="Freedom">Its numbers, less its share of the parameters.</param>
/// <param name="ChiSquared">Its part of χ².</param>
/// <param name="ChanceOfSize">How often a right model has so large a χ²; 1 without σ.</param>
/// <param name="ChanceOfPattern">How often its residuals are so patterned.</param>
internal sealed record Goodness(
    DataSet Set,
    double Freedom,
    double ChiSquared,
    double ChanceOfSize,
    double ChanceOfPattern
)
{
    public double Chance => Math.Min(1, (Set.HasSigma ? 2 : 1) * Math.Min(ChanceOfSize, ChanceOfPattern));
}

/// <summary>The covariance at a minimum, the parameters that have none, and the goodness of each file's fit.</summary>
internal sealed class FitStatistics
{
    /// <summary>A file whose residuals have less freedom than this says nothing about its noise.</summary>
    public const double LeastFreedom = 0.5;

    // A parameter takes part in a blind direction if that has this share of its square.
    private const double Involved = 1e-4;

    private readonly FitModel _model;

    public FitStatistics(FitModel model, FitPoint at)
    {
        (_model, At) = (model, at);
        Freedoms = [.. model.Sets.Select(set => (double)set.Count)];

        // The weights and each file's share of the parameters depend on each other, but weakly.
        var blind = new double[0, 0];
        double[] shares = [];
        for (int round = 0; round < 3; round++)
        {
            Weights = model.Weights(at.Values, Freedoms);
            Residuals = model.Residuals(at.Values, Weights);
            var columns = Marquardt.Weighted(at.Jacobian, Weights);
            (Covariance, blind) = new NormalEquations(columns, Residuals, Marquardt.Singular).Inverse();
            shares = [.. model.Sets.Select(set => Leverage(set, columns))];
            Freedoms = [.. model.Sets.Zip(shares, (set, share) => Math.Max(set.Count - share, LeastFreedom / 2))];
        }

        DegreesOfFreedom = model.Measured.Length - (int)Math.Round(shares.Sum());
        Files = [.. model.Sets.Zip(Freedoms, Judge)];
        foreach (int k in Indices.Where(k => blind[k, k] > Involved))
        {
            var linked = Undetermined.FindAll(group => group.Exists(j => Math.Abs(blind[j, k]) > Involved));
            Undetermined.RemoveAll(linked.Contains);
            Undetermined.Add([.. linked.SelectMany(group => group).Append(k).Order()]);
        }
    }

    public FitPoint At { get; }

    public double[] Weights { get; } = [];

    public double[] Residuals { get; } = [];

    public double[] Freedoms { get; }

    public double[,] Covariance { get; } = new double[0, 0];

    public List<List<int>> Undetermined { get; } = [];

    public List<Goodness> Files { get; }

    public int DegreesOfFreedom { get; }

    public double ChiSquared => Vectors.Dot(Residuals, Residuals);

    /// <summary>How often a right model would leave some file fitted as badly as the worst.</summary>
    public double Chance => Math.Min(1, Files.Count * Files.Min(file => file.Chance));

    public IEnumerable<int> Indices => Enumerable.Range(0, At.Point.Length);

    /// <summary>NaN for a parameter that is not determined.</summary>
    public double Uncertainty(int k) =>
        Undetermined.Exists(group => group.Contains(k)) ? double.NaN : Math.Sqrt(Covariance[k, k]);

    public double Correlation(int j, int k) => Math.Clamp(Covariance[j, k] / Uncertainty(j) / Uncertainty(k), -1, 1);

    /// <summary>
    /// The rise of χ² on each side where a parameter is moved by its uncertainty, and the others follow. Both are 1 if
    /// that uncertainty means what it says. A side that the bounds or the problem forbid is left out.
    /// </summary>
    public IEnumerable<double> Rises(int k)
    {
        foreach (int sign in new[] { -1, 1 })
        {
            double[] change = [.. Indices.Select(j => sign * Covariance[j, k] / Math.Sqrt(Covariance[k, k]))];
            double[] point = [.. At.Point.Zip(change, (value, part) => value + part)];
            bool IsAllowed(int j) =>
                _model.Parameters[j].Allows(point[j])
                && Math.Abs(change[j]) <= _model.Parameters[j].Widest(At.Point[j]);
            if (Indices.All(IsAllowed) && _model.TryPredict(point) is { } values)
            {
                // The others may also follow a curved valley, so what they could still absorb does not count.
                double[] moved = Vectors.Difference(Residuals, _model.Residuals(values, Weights));
                var others = Marquardt.Weighted(At.Jacobian, Weights);
                others[k] = new double[moved.Length];
                var equations = new NormalEquations(others, moved, Marquardt.Singular);
                double[] open = [.. Indices.Select(_ => double.PositiveInfinity)];
                yield return Vectors.Dot(moved, moved)
                    - equations.Gain(equations.Step(0, Vectors.Scaled(-1, open), open));
            }
        }
    }

    private double Leverage(DataSet set, double[][] columns) =>
        Indices.Sum(j =>
            Indices.Sum(k => Covariance[j, k] * Vectors.Dot(columns[j].AsSpan(set.Range), columns[k].AsSpan(set.Range)))
        );

    private Goodness Judge(DataSet set, double freedom)
    {
        double squares = Vectors.Dot(Residuals.AsSpan(set.Range), Residuals.AsSpan(set.Range));
        bool isFree = freedom >= LeastFreedom;
        double ofSize = set.HasSigma && isFree ? SpecialFunctions.GammaUpperRegularized(freedom / 2, squares / 2) : 1;

        // Data without noise leave a pattern too, which is rounding, or far within the σ that they claim.
        bool isExact =
            set.SquaredMisfit(At.Values) < set.Count * Math.Pow(10 * DataSet.Exact * set.Spread, 2)
            || (set.HasSigma && squares < 0.01 * freedom);
        List<double[]> sequences =
        [
            .. from trace in set.Traces
            from part in Enumerable.Range(0, set.Parts)
            select Array.ConvertAll(trace, row => Residuals[set.First + (row * set.Parts) + part]),
        ];
        return new(set, freedom, squares, ofSize, isExact || !isFree ? 1 : ResidualPattern.Chance(sequences));
    }
}
