using Costate.Numerics.Optimizers;

namespace Costate.Workflows.Fitting;

/// <summary>
/// The Jacobian of all predictions, by differences of solves in one basis: P solves forwards, or 2P on both sides,
/// however many times are read. Each parameter's step is kept at what moves a model by a thousandth of its spread.
/// </summary>
internal sealed class Differences(FitModel model)
{
    private const double Change = 1e-3;
    private const double FirstShareOfSize = 1e-5;
    private const double MostShareOfSize = 1e-3;
    private const double MostGrowth = 30;

    // A change of this share of a model may be nothing but another choice of time steps.
    private const double Noise = 1e-7;

    private readonly double[] _steps = [.. model.Parameters.Select(each => FirstShareOfSize * each.Size(each.Start))];

    /// <summary>Whether the last Jacobian's steps were about those that it called for.</summary>
    public bool WasWellScaled { get; private set; }

    /// <summary>The columns at a point, whose predictions are known. Those that are not wanted are zero.</summary>
    public double[][] Jacobian(double[] point, double[] values, bool central, Func<int, bool>? wanted = null)
    {
        WasWellScaled = true;
        return
        [
            .. point.Select(
                (_, k) => wanted?.Invoke(k) == false ? new double[values.Length] : Column(point, values, k, central)
            ),
        ];
    }

    /// <summary>The change of a parameter that would move some file's model by its whole spread.</summary>
    public double Width(double[] column, double[] values) =>
        model.Sets.Min(set =>
        {
            double[] own = values[set.Range];
            double root = Math.Sqrt(set.Count);
            double spread = Math.Max(set.SpreadOf(own), Math.Max(1e-3 * Vectors.Norm(own) / root, 1e-2 * set.Spread));
            return spread * root / Vectors.Norm(column.AsSpan(set.Range));
        });

    private double[] Column(double[] point, double[] values, int index, bool central)
    {
        var (parameter, value) = (model.Parameters[index], point[index]);
        double most = Math.Min(MostShareOfSize * parameter.Size(value), (parameter.Free.Max - parameter.Free.Min) / 4);
        double step = Math.Min(_steps[index], most);
        double[]? At(double change) =>
            step > 0 && parameter.Allows(value + change)
                ? model.TryPredict(FitModel.With(point, index, value + change))
                : null;
        double[] Slope(double[] to, double[] from, double change) =>
            Vectors.Scaled(1 / change, Vectors.Difference(to, from));

        var above = At(step);
        var below = central || above is null ? At(-step) : null;
        double[] column = (above, below) switch
        {
            (null, null) => new double[values.Length],
            (_, null) => Slope(above, values, step),
            (null, _) => Slope(values, below, step),
            _ => Slope(above, below, 2 * step),
        };

        // At a bound, a second point on the same side keeps the order.
        double side = above is null ? -2 * step : 2 * step;
        if (central && parameter.Allows(value + side) && !parameter.Allows(value - (side / 2)) && At(side) is { } far)
        {
            column = Vectors.Difference(Vectors.Scaled(2, column), Slope(far, values, side));
        }

        double called = Math.Clamp(Change * Width(column, values), Math.Min(most, 1e-12 * Math.Abs(value)), most);
        _steps[index] = Math.Min(called, MostGrowth * step);
        WasWellScaled &= called <= 10 * step && step <= 3 * called;
        bool IsNoise(DataSet set) =>
            step * Vectors.Norm(column.AsSpan(set.Range)) <= Noise * Vectors.Norm(values.AsSpan(set.Range));
        return step > most / 10 && !parameter.IsInFormula && model.Sets.TrueForAll(IsNoise)
            ? new double[values.Length]
            : column;
    }
}
