using Costate.Compiler.Algebra;
using Costate.Language.Expressions;
using Costate.Language.Graphs;

namespace Costate.Compiler.Binding;

/// <summary>Binds mixed states and temperatures.</summary>
internal sealed class MixtureFunctions(BindingContext context)
{
    public Value? TryBind(CallSyntax call, List<Syntax> arguments) =>
        call.Function switch
        {
            "mix" => State(Mix(arguments), call.At),
            "gibbs" => State(new Gibbs(Temperature(arguments[0])), call.At),
            "steady" => State(new Steady(), call.At),
            "density" => State(Density(arguments[0]), call.At),
            "nbar" => MeanNumber(arguments[0], arguments[1]),
            _ => null,
        };

    private static StateValue State(Preparation preparation, SourcePosition? at) =>
        new(SymbolicState.Of(preparation, at));

    private Mix Mix(List<Syntax> arguments)
    {
        var parts = new List<(Node Weight, SymbolicState State)>();

        // One part beyond the limit is enough to refuse it.
        foreach (var pair in arguments.Chunk(2).Take(StateFunctions.MostParts + 1))
        {
            var weight = context.Scalars.Constant(pair[0], "a weight of mix", Dimension.Pure);
            context.Requirements.Add(
                weight,
                value => value >= 0,
                pair[0].Start(),
                "a weight of mix is negative",
                "use probabilities"
            );
            var value = context.Expressions.Bind(pair[1]);
            if (value is not StateValue state)
            {
                throw new ProblemException(
                    pair[1].Start(),
                    $"a state must follow each weight of mix, but this is {value.Kind}",
                    "write mix(0.98, dressed(q=0), 0.02, dressed(q=1))"
                );
            }

            ClickFunctions.RefuseLate(state.State, "a part of mix", pair[1].Start());
            parts.Add((weight, state.State));
        }

        context.Requirements.Add(
            context.Graph.Sum(parts.Select(part => part.Weight)),
            sum => sum > 0,
            arguments[0].Start(),
            "every weight of mix is zero",
            "use probabilities"
        );
        return parts.Sum(part => (long)part.State.Components.Count()) <= StateFunctions.MostParts
            ? new(parts)
            : throw StateFunctions.TooManyParts(arguments[0].Start());
    }

    private Density Density(Syntax syntax)
    {
        var sum = context.Expressions.Operator(syntax, "the argument of density").Sum;
        Dependence.Forbid(sum.Coefficients, Traits.Time | Traits.Late, "the argument of density", syntax.Start());

        return sum.Terms.Count > 0
            ? new(sum.WithDeviceDerivatives(context.Modes.All))
            : throw new ProblemException(
                syntax.Start(),
                "this operator is zero, so it is no density matrix",
                "check the operator"
            );
    }

    private Node Temperature(Syntax syntax)
    {
        var dimension = Dimension.Any();
        var node = context.Scalars.Constant(syntax, "a temperature", dimension);
        if (!dimension.TryMatch(context.Units.Frequency))
        {
            throw new ProblemException(
                syntax.Start(),
                $"wrong dimension: a temperature must be in kelvin, but is {dimension}",
                "add its unit, as in \"20 mK\""
            );
        }

        context.Requirements.Add(
            node,
            value => value >= 0,
            syntax.Start(),
            "a temperature is negative",
            "use zero or more"
        );
        return node;
    }

    private ScalarValue MeanNumber(Syntax frequency, Syntax temperature)
    {
        const string What = "the frequency of nbar";
        var (given, at) = (context.Scalars.Bind(frequency, What), frequency.Start());
        if (given.Factors.HasFlag(Factors.Kelvin))
        {
            throw new ProblemException(
                at,
                "the first argument of nbar is a temperature",
                "write nbar(frequency, temperature)"
            );
        }

        given.Dimension.Match(context.Units.Frequency, What, at);
        var (energy, heat) = (context.Graph.Real(given.Node, new(What, at)), Temperature(temperature));
        if (!energy.Has(Traits.Time | Traits.Late))
        {
            context.Requirements.Add(
                energy,
                value => value > 0,
                at,
                $"{What} must be positive",
                "use the mode's frequency in the laboratory frame"
            );
        }

        // In this form a cold mode gives zero and no overflow.
        var ratio = heat.IsZero ? context.Graph.Zero : (-energy / heat).Apply(Op.Exp);
        return new(ratio / (1 - ratio), Dimension.Pure);
    }
}
