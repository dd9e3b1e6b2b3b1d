using Costate.Language.Definitions;
using Costate.Language.Graphs;

namespace Costate.Compiler.Algebra;

/// <summary>
/// A problem whose names, types and units have been checked. Scalars are nodes; operators and states are symbolic.
/// </summary>
internal sealed record BoundProblem
{
    public required Definition Definition { get; init; }
    public required Graph Graph { get; init; }

    /// <summary>Whether times have a unit.</summary>
    public required bool HasUnits { get; init; }

    /// <summary>The free variables as the problem gives them.</summary>
    public required IReadOnlyList<double> Start { get; init; }
    public required IReadOnlyList<FreeParameter> FreeParameters { get; init; }

    /// <summary>Every parameter, free or not. One may be complex, or depend on time.</summary>
    public required IReadOnlyList<Output> Parameters { get; init; }
    public required IReadOnlyList<BoundPulse> Pulses { get; init; }
    public required IReadOnlyList<BoundMode> Modes { get; init; }

    /// <summary>For each mode, how many levels its operators and kets mention.</summary>
    public required IReadOnlyList<int> LevelsNamed { get; init; }
    public required IReadOnlyList<Summand> Hamiltonian { get; init; }
    public required IReadOnlyList<BoundJump> Jumps { get; init; }
    public required Node Duration { get; init; }
    public required Node? Sample { get; init; }
    public required double? FixedStep { get; init; }
    public required IReadOnlyList<BoundState> States { get; init; }
    public required IReadOnlyList<Output> Series { get; init; }
    public required IReadOnlyList<Output> Results { get; init; }
    public required IReadOnlyList<Output> Costs { get; init; }
    public required IReadOnlyList<BoundConstraint> Constraints { get; init; }
    public required IReadOnlyList<Requirement> Requirements { get; init; }
    public required IReadOnlyList<Notice> Warnings { get; init; }

    /// <summary>Where sz of a mode stands in the Hamiltonian.</summary>
    public required IReadOnlyDictionary<int, SourcePosition?> SzInHamiltonian { get; init; }

    /// <summary>The detectors that the series, results, costs and constraints read.</summary>
    public IReadOnlyList<BoundDetector> Detectors =>
        field ??= [.. Payloads().OfType<ShotProbability>().Select(probability => probability.Detector).Distinct()];

    /// <summary>What those read of the states.</summary>
    public IEnumerable<Reading> Readings() => Payloads().OfType<Reading>();

    /// <summary>How those make numbers of series.</summary>
    public IEnumerable<Reduction> Reductions() => Payloads().OfType<Reduction>();

    /// <summary>The values at a point of the free variables, which must meet every requirement.</summary>
    public Valuation At(IReadOnlyList<double> variables)
    {
        var values = new Valuation(Graph, variables);
        foreach (var requirement in Requirements)
        {
            requirement.Check(values);
        }

        return values;
    }

    public Quantity Time(double value) => new(value, HasUnits ? 1 : 0);

    public Quantity Frequency(double value) => new(value, HasUnits ? -1 : 0);

    private IEnumerable<object?> Payloads()
    {
        var outputs = Series.Concat(Results).Concat(Costs).Select(output => output.Node);
        var sides = Constraints.SelectMany(constraint => new[] { constraint.Value, constraint.Bound });
        return Node.AllBeneath(outputs.Concat(sides)).Select(node => node.Payload);
    }
}

/// <summary>A named result, cost term or series.</summary>
internal sealed record Output(string Name, Node Node, double TimePower, SourcePosition? At, double? Accuracy = null)
{
    /// <summary>An error that it may have however small it is.</summary>
    public double Absolute { get; init; }

    /// <summary>For the model of some data, when it is read. Infinity is the end of the run.</summary>
    public double[]? Times { get; init; }
}

internal sealed record FreeParameter(string Name, int Index, double Min, double Max, double TimePower);

internal sealed record BoundPulse(PulseEntry Entry, Node Envelope, Node? Carrier, double TimePower, FreeValues? Free);

/// <summary>
/// A pulse's free values: <paramref name="Count"/> real parts from <paramref name="First"/>, then any imaginary parts.
/// </summary>
internal sealed record FreeValues(int First, int Count, bool Real, double Max, Node Begin, Node Step, Node End)
{
    public int Length => Real ? Count : 2 * Count;
}

internal sealed record Summand(OperatorSum Operator, SourcePosition? At);

internal sealed record BoundJump(string Name, OperatorSum Operator, Node Rate, SourcePosition? At)
{
    /// <summary>The operator as the problem gives it, whatever a master equation has made of it.</summary>
    public OperatorSum Written { get; } = Operator;

    /// <summary>The small terms that keep it from heating the dressed levels.</summary>
    public OperatorSum Admixture { get; init; } = new([]);

    /// <summary>The operator that acts.</summary>
    public OperatorSum Dressed => Admixture.Terms.Count == 0 ? Written : new([.. Written.Terms, .. Admixture.Terms]);
}

internal sealed record BoundState(string Name, SymbolicState State);

/// <summary>
/// <paramref name="Value"/> must be at most, or for a lower bound at least, <paramref name="Bound"/>.
/// </summary>
internal sealed record BoundConstraint(
    string Name,
    Node Value,
    Node Bound,
    bool IsLowerBound,
    double TimePower,
    SourcePosition? At
);

/// <summary>Something that a value must satisfy wherever the free variables go.</summary>
internal sealed record Requirement(Node Node, Func<double, bool> Holds, SourcePosition? At, string Cause, string Fix)
{
    public static Requirement Finite(Node node, string what, SourcePosition? at) =>
        new(
            node,
            _ => true,
            at,
            $"{what} is not finite",
            "look for a division by zero, or a root or logarithm of a negative number"
        );

    public void Check(Valuation values)
    {
        var value = values[Node];
        if (!System.Numerics.Complex.IsFinite(value) || !Holds(value.Real))
        {
            throw new ProblemException(At, Cause, Fix);
        }
    }
}
