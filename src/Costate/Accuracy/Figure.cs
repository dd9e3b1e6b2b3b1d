using System.Numerics;
using Costate.Solving;

namespace Costate.Accuracy;

/// <summary>Something that an evaluation gives, and whose error is held within a limit.</summary>
/// <param name="Label">Its name in messages.</param>
/// <param name="Size">Its magnitude.</param>
/// <param name="Allowed">The error that it may have.</param>
/// <param name="Range">About the most that a misplaced weight of 1 moves it.</param>
/// <param name="DistanceTo">How far another evaluation differs in it.</param>
internal sealed record Figure(
    string Label,
    double Size,
    double Allowed,
    double Range,
    Func<Evaluation, double> DistanceTo
)
{
    public FigureKind Kind { get; init; }

    /// <summary>
    /// For an output, its range times the weight that a low rank has lost through each cause, state by state.
    /// </summary>
    public double[]? LostEffects { get; init; }
}

internal enum FigureKind
{
    Output,
    State,
    Derivative,
    Series,
}

/// <summary>
/// Lists an evaluation's figures: its outputs in their order, the states themselves, the derivatives by each parameter
/// and pulse, and each series.
/// </summary>
/// <param name="run">The run.</param>
/// <param name="objectiveScale">The natural scale of the number that is differentiated, if one is.</param>
internal sealed class Figures(RunContext run, double objectiveScale)
{
    // Reports show the states, whatever the outputs read. Their error is a weight, of up to this times the accuracy.
    private const double StateErrorOverAccuracy = 3;

    // A derivative that all but vanishes cannot be judged against itself. It may be off by this share of the accuracy
    // of the largest derivative, or of the cost, over a change of each variable by its scale.
    private const double ShareOfWhole = 0.1;

    private readonly Lazy<List<VariableGroup>> _groups = new(() => VariableGroup.All(run.Problem));
    private readonly Lazy<NaturalScale> _natural = new(() => new(run.Problem));

    private double Accuracy => run.Problem.Definition.Solver.Accuracy;

    public List<Figure> Of(Evaluation evaluation) =>
        [
            .. run.Outputs.Indices.Select(index => OfOutput(evaluation, index)),
            new("the state", 1, StateErrorOverAccuracy * Accuracy, 1, _ => 0) { Kind = FigureKind.State },
            .. evaluation.Gradient is { } gradient ? OfGradient(gradient, evaluation.Objective) : [],
            .. evaluation.Series.Select(series => OfSeries(series.Key, series.Value)),
        ];

    private static double Largest(IEnumerable<Complex> values) =>
        values.Where(Complex.IsFinite).Select(value => value.Magnitude).DefaultIfEmpty().Max();

    // A root of zero has no finite slope, and is left to the comparison of sizes.
    private static double IfFinite(double range) => double.IsFinite(range) ? range : 0;

    private Figure OfOutput(Evaluation evaluation, int index) =>
        new(
            run.Outputs.Label(index),
            Math.Abs(evaluation.Values[index]),
            run.Outputs.Allowed(index, evaluation.Values),
            IfFinite(evaluation.Ranges[index]),
            other => Math.Abs(other.Values[index] - evaluation.Values[index])
        )
        {
            LostEffects = Array.ConvertAll(evaluation.LostEffects, effects => IfFinite(effects[index])),
        };

    private List<Figure> OfGradient(double[] gradient, double cost)
    {
        double Size(VariableGroup group) => group.Indices.Max(index => Math.Abs(gradient[index]));
        double whole = _groups.Value.Select(group => group.Scale * Size(group)).Append(Math.Abs(cost)).Max();
        double negligible = Math.Max(ShareOfWhole * Accuracy * whole, Outputs.Zero * objectiveScale);

        Figure Of(VariableGroup group)
        {
            double allowed = Math.Max(Accuracy * Size(group), negligible / group.Scale);
            double DistanceTo(Evaluation other) =>
                group.Indices.Max(index => Math.Abs(other.Gradient![index] - gradient[index]));

            return new($"the derivative by '{group.Name}'", Size(group), allowed, allowed / Accuracy, DistanceTo)
            {
                Kind = FigureKind.Derivative,
            };
        }

        return _groups.Value.ConvertAll(Of);
    }

    // It is judged against its own peak, as a plot would show it.
    private Figure OfSeries(string name, TimeSeries series)
    {
        double scale = _natural.Value.Of(run.Problem.Series.First(each => each.Name == name).Node);
        double peak = Largest(series.Values);
        return new(
            $"the series '{name}'",
            peak,
            Math.Max(Accuracy * peak, Outputs.Zero * scale),
            Math.Max(peak, scale),
            other => Largest(other.Series[name].Values.Zip(series.Values, Complex.Subtract))
        )
        {
            Kind = FigureKind.Series,
        };
    }
}
