using Costate.Binding;
using Costate.Expressions.Graphs;

namespace Costate.Control;

/// <summary>
/// The numbers that a problem reports, in one list: results, cost terms, the values of constraints, and their bounds.
/// It also knows how exact each must be.
/// </summary>
internal sealed class Figures(BoundProblem problem)
{
    /// <summary>No number need be more exact than this.</summary>
    public const double Floor = 1e-5;

    /// <summary>A constraint is met if it is exceeded by at most this share of its bound.</summary>
    public const double ConstraintSlack = 1e-6;

    public IReadOnlyList<Output> All { get; } =
    [
        .. problem.Results,
        .. problem.Costs,
        .. problem.Constraints.Select(each => new Output(each.Name, each.Value, each.TimePower, each.At)),
        .. problem.Constraints.Select(each => new Output(each.Name, each.Bound, each.TimePower, each.At)),
    ];

    public IEnumerable<int> Results => Enumerable.Range(0, problem.Results.Count);

    public IEnumerable<int> Costs => Enumerable.Range(problem.Results.Count, problem.Costs.Count);

    public IEnumerable<int> Indices => Enumerable.Range(0, All.Count);

    private int FirstConstraint => problem.Results.Count + problem.Costs.Count;

    public string Label(int index) => $"the {(index < problem.Results.Count ? "result" : index < FirstConstraint ? "cost" : "constraint")} '{All[index].Name}'";

    public double Cost(double[] values) => Costs.Sum(index => values[index]);

    public Quantity Quantity(int index, double value) => new(value, All[index].TimePower);

    /// <summary>The error that a figure may have. A cost term is measured against the whole cost too, being only a part of it.</summary>
    public double Allowed(int index, double[] values)
    {
        double size = index < problem.Results.Count ? 0
            : index < FirstConstraint ? Cost(values)
            : values[FirstConstraint + problem.Constraints.Count + ((index - FirstConstraint) % problem.Constraints.Count)];
        return Math.Max(Floor, (All[index].Accuracy ?? problem.Definition.Solver.Accuracy) * Math.Max(Math.Abs(values[index]), Math.Abs(size)));
    }

    /// <summary>By how much a constraint is exceeded, in its own unit; negative if there is room.</summary>
    public double Excess(int constraint, double[] values) =>
        (problem.Constraints[constraint].IsLowerBound ? -1 : 1) * (values[FirstConstraint + constraint] - Bound(constraint, values));

    public double Bound(int constraint, double[] values) => values[FirstConstraint + problem.Constraints.Count + constraint];

    public ConstraintStatus Status(int constraint, double[] values) => new(
        Quantity(FirstConstraint + constraint, values[FirstConstraint + constraint]),
        Quantity(FirstConstraint + constraint, Bound(constraint, values)),
        problem.Constraints[constraint].IsLowerBound,
        Excess(constraint, values) <= Math.Max(ConstraintSlack * Math.Abs(Bound(constraint, values)), 1e-12));

    public OrderedDictionary<string, T> Named<T>(IEnumerable<int> indices, Func<int, T> value) =>
        new(indices.Select(index => KeyValuePair.Create(All[index].Name, value(index))));

    /// <summary>The figures' nodes, without the results if those are not wanted.</summary>
    public IEnumerable<Node> Nodes(bool withResults) => All.Skip(withResults ? 0 : problem.Results.Count).Select(output => output.Node);

    /// <summary>Reads the figures; results that were not wanted are NaN.</summary>
    public double[] Read(Valuation values, bool withResults) =>
    [
        .. All.Select((output, index) => !withResults && index < problem.Results.Count ? double.NaN
            : Scope.Within(Label(index), output.At, () => values.Real(output.Node)) is var value && double.IsFinite(value) ? value
            : throw new NumericalException(
                $"{(output.At is null ? "" : $"{output.At}: ")}{Label(index)} is not finite",
                "look for a division by zero, or a root or logarithm of a number that integration error can push below zero; a small floor inside it helps")),
    ];
}
