using Costate.Compiler.Algebra;
using Costate.Compiler.Binding;
using Costate.Language.Graphs;
using Costate.Numerics.Faults;
using Costate.Solving.Ensembles;

namespace Costate.Solving;

/// <summary>
/// The numbers that a problem reports, in one list: results, cost terms, the values of constraints, and their bounds.
/// For an ensemble, those of each member in turn. It also knows how exact each must be.
/// </summary>
internal sealed class Outputs
{
    /// <summary>A number below this share of its scale counts as zero. Any other has its relative accuracy.</summary>
    public const double Zero = 1e-9;

    /// <summary>
    /// A change below this share of a number's scale neither steers a search nor casts doubt on a model as written,
    /// unless the number has a tight bound.
    /// </summary>
    public const double Negligible = 1e-5;

    /// <summary>A constraint is met if it is exceeded by at most this share of its <see cref="Room"/>.</summary>
    public const double ConstraintSlack = 1e-6;

    // The same for a bound that leaves no room, such as 0, as a share of the constraint's scale.
    private const double SlackWithoutRoom = 1e-12;

    private readonly BoundProblem _problem;
    private readonly Lazy<ErrorScales> _scales;

    public Outputs(BoundProblem problem)
    {
        _problem = problem;
        _scales = new(() => new(problem));
        Members = EnsembleVariant.All(problem.Definition);
        OfMember =
        [
            .. problem.Results,
            .. problem.Costs,
            .. problem.Constraints.Select(each => new Output(each.Name, each.Value, each.TimePower, each.At)
            {
                // A bound on a result asks for no more digits than the result itself.
                Absolute = problem.Results.FirstOrDefault(result => result.Node == each.Value)?.Absolute ?? 0,
            }),
            .. problem.Constraints.Select(each => new Output(each.Name, each.Bound, each.TimePower, each.At)),
        ];
        All = [.. Enumerable.Repeat(OfMember, Math.Max(1, Members.Count)).SelectMany(outputs => outputs)];
    }

    public IReadOnlyList<EnsembleVariant> Members { get; }

    public ErrorScales Scales => _scales.Value;

    public bool TakesWorst => _problem.Definition.Ensemble?.Objective == EnsembleObjective.Worst;

    /// <summary>
    /// The outputs of one member, or of a <see cref="Summary"/>. Results, costs and constraints are counted in these.
    /// </summary>
    public IReadOnlyList<Output> OfMember { get; }

    public IReadOnlyList<Output> All { get; }

    public IEnumerable<int> Results => Enumerable.Range(0, _problem.Results.Count);

    public IEnumerable<int> Costs => Enumerable.Range(_problem.Results.Count, _problem.Costs.Count);

    public IEnumerable<int> Indices => Enumerable.Range(0, All.Count);

    private int FirstConstraint => _problem.Results.Count + _problem.Costs.Count;

    public string Label(int index)
    {
        var (member, own) = Math.DivRem(index, OfMember.Count);
        string label = $"the {KindOf(own)} '{All[index].Name}'";
        return Members.Count == 0 ? label : $"{label} with {Members[member].Label}";
    }

    public double Cost(double[] values) => CostOf(Summary(values));

    public double[] MemberCosts(double[] values) => [.. Members.Select((_, member) => CostOf(Of(member, values)))];

    /// <summary>One member's part of some numbers.</summary>
    public double[] Of(int member, double[] numbers) =>
        numbers[(member * OfMember.Count)..((member + 1) * OfMember.Count)];

    /// <summary>
    /// An ensemble's outputs as those of one problem: results and costs are the mean or the worst member's, and each
    /// constraint is that of the member in which it has least room.
    /// </summary>
    /// <param name="values">The outputs, which choose those members.</param>
    /// <param name="numbers">What to summarise in their place, such as their errors.</param>
    public double[] Summary(double[] values, double[]? numbers = null)
    {
        numbers ??= values;
        if (Members.Count == 0)
        {
            return numbers;
        }

        var members = Enumerable.Range(0, Members.Count).ToList();
        var memberValues = members.ConvertAll(member => Of(member, values));
        var memberNumbers = members.ConvertAll(member => Of(member, numbers));
        int worst = members.MaxBy(member => CostOf(memberValues[member]));
        double Summarised(int index)
        {
            if (index >= FirstConstraint)
            {
                int tightest = members.MaxBy(member => ExcessOverSlack(ConstraintAt(index), memberValues[member]));
                return memberNumbers[tightest][index];
            }

            return TakesWorst
                ? memberNumbers[worst][index]
                : members.Sum(member => Members[member].Weight * memberNumbers[member][index]);
        }

        return [.. Enumerable.Range(0, OfMember.Count).Select(Summarised)];
    }

    /// <summary>Each term of the cost, as in a <see cref="Summary"/>.</summary>
    public OrderedDictionary<string, double> NamedCosts(double[] values)
    {
        double[] summary = Summary(values);
        return Named(Costs, index => summary[index]);
    }

    public Quantity Quantity(int index, double value) => new(value, All[index].TimePower);

    /// <summary>The error that an output may have. A cost term is measured against the whole cost too.</summary>
    public double Allowed(int index, double[] values)
    {
        var (floor, size, accuracy) = Measure(index, values);
        return Math.Max(All[index].Absolute, floor.Allowed(size, accuracy));
    }

    /// <summary>How far an output may move when an approximation that the problem itself makes is lifted.</summary>
    public double Tolerated(int index, double[] values) =>
        Math.Max(Allowed(index, values), Measure(index, values).Floor.Negligible);

    /// <summary>The error that the whole cost may have, when it is held to a share of the problem's accuracy.</summary>
    public double AllowedInCost(double[] values, double share) =>
        Math.Max(
            Scales.CostFloors.Select(floor => floor.Negligible).DefaultIfEmpty(Negligible).Min(),
            share * _problem.Definition.Solver.Accuracy * Scales.Cost.Room(Cost(values))
        );

    /// <summary>How far a bound lies from the ideal value: 0.001 for a fidelity of at least 0.999.</summary>
    public double Room(int constraint, double[] values) =>
        Scales.Constraints[constraint].Room(Bound(constraint, values));

    /// <summary>By how much a constraint is exceeded, in its own unit; negative if there is room.</summary>
    public double Excess(int constraint, double[] values) =>
        (_problem.Constraints[constraint].IsLowerBound ? -1 : 1)
        * (values[FirstConstraint + constraint] - Bound(constraint, values));

    public double Bound(int constraint, double[] values) =>
        values[FirstConstraint + _problem.Constraints.Count + constraint];

    public ConstraintStatus Status(int constraint, double[] values) =>
        new(
            Quantity(FirstConstraint + constraint, values[FirstConstraint + constraint]),
            Quantity(FirstConstraint + constraint, Bound(constraint, values)),
            _problem.Constraints[constraint].IsLowerBound,
            Excess(constraint, values) <= Slack(constraint, values)
        );

    public OrderedDictionary<string, T> Named<T>(IEnumerable<int> indices, Func<int, T> value) =>
        new(indices.Select(index => KeyValuePair.Create(All[index].Name, value(index))));

    /// <summary>The outputs' nodes, without the results if those are not wanted.</summary>
    public IEnumerable<Node> Nodes(bool withResults) =>
        OfMember.Skip(withResults ? 0 : _problem.Results.Count).Select(output => output.Node);

    /// <summary>Reads the outputs; results that were not wanted are NaN.</summary>
    public double[] Read(Valuation values, bool withResults)
    {
        int first = withResults ? 0 : _problem.Results.Count;
        return [.. OfMember.Select((_, index) => index < first ? double.NaN : Read(index, values))];
    }

    private (ErrorFloor Floor, double Size, double Accuracy) Measure(int index, double[] values)
    {
        if (Members.Count > 0)
        {
            values = Of(index / OfMember.Count, values);
            index %= OfMember.Count;
        }

        double accuracy = All[index].Accuracy ?? _problem.Definition.Solver.Accuracy;
        if (index < _problem.Results.Count)
        {
            return (Scales.ResultFloors[index], Math.Abs(values[index]), accuracy);
        }

        if (index < FirstConstraint)
        {
            double own = Scales.Cost.Ideal == 0 ? Math.Abs(values[index]) : 0;
            double size = Math.Max(own, Scales.Cost.Room(CostOf(values)));
            return (Scales.CostFloors[index - _problem.Results.Count], size, accuracy);
        }

        var scale = Scales.Constraints[ConstraintAt(index)];
        double room = Room(ConstraintAt(index), values);
        double least = ErrorScales.Resolution * scale.Scale;
        var floor = room > 0 ? new ErrorFloor(least, least) : new(Zero * scale.Scale, Negligible * scale.Scale);
        return (floor with { Least = least }, Math.Max(room, scale.Room(values[index])), accuracy);
    }

    private double Read(int index, Valuation values)
    {
        var output = OfMember[index];
        double value = Scope.Within(Label(index), output.At, () => values.Real(output.Node));
        if (double.IsFinite(value))
        {
            return value;
        }

        string place = output.At is null ? "" : $"{output.At}: ";
        throw new NumericalException(
            $"{place}{Label(index)} is not finite",
            "look for a division by zero, or a root or logarithm of a number that integration error can push below "
                + "zero; a small floor inside it helps"
        )
        {
            Kind = FaultKind.NotFinite,
        };
    }

    private string KindOf(int index)
    {
        if (index < _problem.Results.Count)
        {
            return "result";
        }

        return index < FirstConstraint ? "cost" : "constraint";
    }

    private double CostOf(double[] values) => Costs.Sum(index => values[index]);

    private int ConstraintAt(int index) => (index - FirstConstraint) % _problem.Constraints.Count;

    private double ExcessOverSlack(int constraint, double[] values) =>
        Excess(constraint, values) - Slack(constraint, values);

    private double Slack(int constraint, double[] values)
    {
        double room = Room(constraint, values);
        return room > 0 ? ConstraintSlack * room : SlackWithoutRoom * Scales.Constraints[constraint].Scale;
    }
}
