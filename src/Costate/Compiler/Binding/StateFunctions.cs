using Costate.Compiler.Algebra;
using Costate.Language.Expressions;
using Costate.Language.Graphs;

namespace Costate.Compiler.Binding;

/// <summary>Binds fock, coherent, thermal and dressed, and the arithmetic of states.</summary>
internal sealed class StateFunctions(BindingContext context)
{
    public const int MostParts = 2000;

    public static ProblemException TooManyParts(SourcePosition? at) =>
        new(
            at,
            FormattableString.Invariant($"this mixture has more than {MostParts} parts, which is the limit"),
            "use gibbs, thermal or density"
        );

    public static StateValue Scale(StateValue state, ScalarValue factor, SourcePosition? at)
    {
        factor.Dimension.Match(Dimension.Pure, "the factor of a state", at);
        Dependence.Forbid(factor.Node, Traits.Time | Traits.Late, "the factor of a state", at);
        return state.State.Preparation is null
            ? new(state.State.Scaled(factor.Node))
            : throw new ProblemException(
                at,
                "a mixed state cannot be scaled",
                "weigh states with mix(p1, state1, p2, state2)"
            );
    }

    /// <summary>An operator acting on a ket.</summary>
    public static StateValue Apply(OperatorSum sum, Dimension dimension, StateValue ket, SourcePosition? at)
    {
        dimension.Match(Dimension.Pure, "an operator that acts on a ket", at);
        Dependence.Forbid(sum.Coefficients, Traits.Time | Traits.Late, "an operator that acts on a ket", at);
        if (!ket.State.IsKet)
        {
            throw new ProblemException(
                at,
                "an operator cannot multiply a mixed state",
                "apply it to each ket inside mix(...), or use density(...)"
            );
        }

        RefuseLong((long)sum.Terms.Count * ket.State.Terms.Count, at);
        List<KetTerm> terms =
        [
            .. from left in sum.Terms
            from right in ket.State.Terms
            let applied = left.Product.Times(right.Applied)
            where applied is not null
            select right with
            {
                Coefficient = left.Coefficient * right.Coefficient,
                Applied = applied,
            },
        ];
        return terms.Count > 0
            ? new(ket.State with { Terms = terms })
            : throw new ProblemException(at, "this state is zero, so it cannot be normalised", "check the operator");
    }

    public static StateValue Sum(List<(SourcePosition? At, Value Value)> terms)
    {
        foreach (var (at, value) in terms.Where(term => term.Value is not StateValue { State.IsKet: true }))
        {
            throw value is StateValue
                ? new ProblemException(
                    at,
                    "a thermal or mixed state cannot be added to another state",
                    "weigh states with mix(p1, state1, p2, state2), or multiply states of different modes"
                )
                : new ProblemException(at, $"{value.Kind} cannot be added to a state", "add only kets to kets");
        }

        return new(
            new SymbolicState([.. terms.SelectMany(term => ((StateValue)term.Value).State.Terms)], [], terms[0].At)
        );
    }

    public static StateValue Times(StateValue left, StateValue right, SourcePosition? at) =>
        (long)left.State.Components.Count() * right.State.Components.Count() <= MostParts
            ? new(Times(left.State, right.State, at))
            : throw TooManyParts(at);

    private static void RefuseLong(long terms, SourcePosition? at)
    {
        if (terms > OperatorSum.MostTerms)
        {
            throw new ProblemException(
                at,
                FormattableString.Invariant(
                    $"this state has more than {OperatorSum.MostTerms} terms, which is the limit"
                ),
                "use fewer modes"
            );
        }
    }

    private static SymbolicState Times(SymbolicState a, SymbolicState b, SourcePosition? at)
    {
        if (a.IsDressed || b.IsDressed)
        {
            throw new ProblemException(
                at,
                "a dressed state covers every mode, as gibbs and steady do, so it cannot multiply another state",
                "name all the modes in one dressed(...)"
            );
        }

        if (a.Modes.Intersect(b.Modes).Any())
        {
            throw new ProblemException(
                at,
                "both factors of this product name the same mode",
                "multiply only states of different modes; kets of one mode add"
            );
        }

        if (a.Preparation is Click || b.Preparation is Click)
        {
            throw new ProblemException(at, "apply(...) cannot multiply another state", "multiply inside it");
        }

        if (a.Preparation is Density || b.Preparation is Density)
        {
            throw new ProblemException(
                at,
                "density(...) cannot multiply another state",
                "multiply inside it, as in density(op(q, rho) * proj(a, 1))"
            );
        }

        if (a.Preparation is Mix || b.Preparation is Mix)
        {
            var (mix, other) = a.Preparation is Mix first ? (first, b) : ((Mix)b.Preparation!, a);
            return SymbolicState.Of(
                new Mix([.. mix.Parts.Select(part => (part.Weight, Times(part.State, other, at)))]),
                a.At
            );
        }

        RefuseLong((long)a.Terms.Count * b.Terms.Count, at);
        return new(
            [
                .. a.Terms.SelectMany(x =>
                    b.Terms.Select(y => new KetTerm(x.Coefficient * y.Coefficient, [.. x.Factors, .. y.Factors])
                    {
                        Applied = x.Applied.Times(y.Applied)!,
                    })
                ),
            ],
            [.. a.Thermal, .. b.Thermal],
            a.At
        );
    }

    public StateValue Bind(CallSyntax call)
    {
        var (factors, thermal, seen) = (new List<KetFactor>(), new List<ThermalFactor>(), new HashSet<int>());
        foreach (var (value, name, nameAt) in call.Arguments)
        {
            int mode = context.Modes.Find(name, nameAt);
            if (!seen.Add(mode))
            {
                throw new ProblemException(nameAt, $"the mode '{name}' is named twice", "name each mode once");
            }

            if (call.Function == "thermal")
            {
                thermal.Add(
                    new(mode, context.Scalars.Constant(value, "a thermal state's mean number", Dimension.Pure))
                );
                context.Requirements.Add(
                    thermal[^1].Mean,
                    mean => mean >= 0,
                    value.At,
                    "a thermal state's mean number is negative",
                    "use zero or more"
                );
            }
            else if (call.Function == "coherent")
            {
                var amplitude = context.Scalars.Bind(value, "a coherent amplitude", Dimension.Pure);
                Dependence.Forbid(amplitude, Traits.Time | Traits.Late, "a coherent amplitude", value.At);
                context.Requirements.Add(
                    amplitude,
                    _ => true,
                    value.At,
                    "a coherent amplitude is not finite",
                    "look for a division by zero, or a root of a negative number"
                );
                factors.Add(new(mode, 0, amplitude));
            }
            else
            {
                factors.Add(new(mode, context.Modes.Level(mode, value)));
            }
        }

        return new(new SymbolicState([new(context.Graph.One, factors, call.Function == "dressed")], thermal, call.At));
    }
}
