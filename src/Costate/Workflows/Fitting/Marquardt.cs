using Costate.Numerics.Optimizers;

namespace Costate.Workflows.Fitting;

/// <summary>Where a descent ended.</summary>
/// <param name="Point">The parameters.</param>
/// <param name="Values">The predictions there.</param>
/// <param name="Jacobian">Their derivatives there, by column.</param>
/// <param name="IsMinimum">Whether no step promises a gain that matters.</param>
internal sealed record FitPoint(double[] Point, double[] Values, double[][] Jacobian, bool IsMinimum);

/// <summary>
/// Levenberg and Marquardt's descent within the bounds. A file without σ is weighed anew by its own residuals in each
/// iteration, which maximises the likelihood.
/// </summary>
internal sealed class Marquardt(FitModel model)
{
    /// <summary>
    /// Central differences are right to about 1e-5, so columns that agree to 1e-4 are not told apart.
    /// </summary>
    public const double Singular = 1e-8;

    private const double SingularIfForward = 1e-6;

    // Gains in χ². The square root of each is a distance in standard deviations.
    private const double RoughGain = 1e-2;
    private const double FineGain = 1e-6;
    private const double HarmlessGain = 0.05;

    private const double FirstDamping = 1e-3;
    private const double MostDamping = 1e6;

    // Within about this many widths a frequency stays in its own fringe.
    private const double WidthsOfAStep = 1.5;

    private readonly Differences _differences = new(model);

    private double[] Counts => [.. model.Sets.Select(set => (double)set.Count)];

    /// <summary>A rough descent, or null if the problem has no solution at the start.</summary>
    public FitPoint? Search(double[] start, int iterations)
    {
        if (model.TryPredict(start) is not { } values)
        {
            return null;
        }

        // Data in other units than the model's would throw every parameter about, so gains and offsets go first.
        bool IsOffScale(DataSet set) =>
            Math.Sqrt(set.SquaredMisfit(values) / set.Count) > 3 * set.Spread
            || set.SpreadOf(values[set.Range]) < 0.1 * set.Spread;
        if (model.Sets.Exists(IsOffScale) && model.Parameters.Exists(parameter => parameter.IsLinear))
        {
            (start, values, _, _) = Descend(start, values, Counts, 4, fine: false, k => model.Parameters[k].IsLinear);
        }

        return Descend(start, values, Counts, iterations, fine: false);
    }

    /// <summary>An exact descent, in the models as they now are.</summary>
    public FitPoint Polish(double[] start, double[]? freedoms = null) =>
        Descend(start, model.Predict(start), freedoms ?? Counts, 100, fine: true);

    public static double[][] Weighted(double[][] columns, double[] weights) =>
        Array.ConvertAll(columns, column => column.Zip(weights, (slope, weight) => slope * weight).ToArray());

    private FitPoint Descend(
        double[] point,
        double[] values,
        double[] freedoms,
        int iterations,
        bool fine,
        Func<int, bool>? moves = null
    )
    {
        double damping = fine || moves is not null ? Singular : FirstDamping;
        for (int iteration = 0, idle = 0; ; iteration++)
        {
            var jacobian = _differences.Jacobian(point, values, central: fine, moves);
            double[] weights = model.Weights(values, freedoms);
            double[] residuals = model.Residuals(values, weights);
            var equations = new NormalEquations(
                Weighted(jacobian, weights),
                residuals,
                fine ? Singular : SingularIfForward
            );
            var (lowest, highest) = Room(point, values, jacobian);
            double squares = Vectors.Dot(residuals, residuals);
            double unit = Math.Max(1, squares / residuals.Length);
            double promised = Math.Max(
                equations.Gain(equations.Step(0, lowest, highest)),
                equations.Gain(equations.Step(1, lowest, highest))
            );
            var here = new FitPoint(point, values, jacobian, promised < HarmlessGain * unit);
            double enough = (fine ? FineGain : RoughGain) * unit;
            bool isDone = promised < enough || idle >= 3;
            if (iteration == iterations || (isDone && _differences.WasWellScaled))
            {
                return here;
            }

            if (isDone)
            {
                continue;
            }

            var next = Improve(point, equations, (lowest, highest), ref damping, enough, trial =>
            {
                double[] left = model.Residuals(trial, weights);
                return squares - Vectors.Dot(left, left);
            });
            idle = next is null ? 3 : (next.Value.Gain < enough ? idle + 1 : 0);
            (point, values, _) = next ?? (point, values, 0);
            if (next is null && _differences.WasWellScaled)
            {
                return here;
            }
        }
    }

    private (double[] Point, double[] Values, double Gain)? Improve(
        double[] point,
        NormalEquations equations,
        (double[] Lowest, double[] Highest) room,
        ref double damping,
        double enough,
        Func<double[], double> gainOf
    )
    {
        for (bool keepsSigns = false; damping < MostDamping; )
        {
            double[] step = equations.Step(damping, room.Lowest, room.Highest);
            double[] trial =
            [
                .. model.Parameters.Select((each, k) => Math.Clamp(point[k] + step[k], each.Free.Min, each.Free.Max)),
            ];
            double promised = equations.Gain(step);
            var values = promised > 0 ? model.TryPredict(trial) : null;
            if (values is not null && gainOf(values) is > 0 and var gain)
            {
                damping *= gain > 0.75 * promised ? 0.1 : (gain < 0.25 * promised ? 2 : 1);
                return (trial, values, gain);
            }

            if (values is not null && promised < enough)
            {
                break;
            }

            if (values is null && promised > 0 && !keepsSigns)
            {
                // Most often a lifetime or a rate has turned negative. Damping would hold back all the others too.
                keepsSigns = true;
                foreach (
                    int k in Enumerable.Range(0, point.Length).Where(k => point[k] > 0 && !model.Parameters[k].IsLinear)
                )
                {
                    room.Lowest[k] = Math.Max(room.Lowest[k], -0.7 * point[k]);
                }

                continue;
            }

            damping = Math.Max(5 * damping, 1e-6);
        }

        damping = FirstDamping;
        return null;
    }

    private (double[] Lowest, double[] Highest) Room(double[] point, double[] values, double[][] jacobian)
    {
        double Reach(FitParameter parameter, int k) =>
            parameter.IsLinear
                ? double.PositiveInfinity
                : Math.Min(parameter.Reach(point[k]), WidthsOfAStep * _differences.Width(jacobian[k], values));
        return (
            [.. model.Parameters.Select((each, k) => Math.Max(each.Free.Min - point[k], -Reach(each, k)))],
            [.. model.Parameters.Select((each, k) => Math.Min(each.Free.Max - point[k], Reach(each, k)))]
        );
    }
}
