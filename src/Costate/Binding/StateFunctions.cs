using Costate.Algebra;
using Costate.Expressions;
using Costate.Expressions.Graphs;

namespace Costate.Binding;

/// <summary>Binds fock, coherent, thermal and dressed, and the arithmetic of states.</summary>
internal sealed class StateFunctions(Context context)
{
    public static StateValue Scale(StateValue state, ScalarValue factor, SourcePosition? at)
    {
        Context.Match(factor.Dimension, Dimension.Pure, "the factor of a state", at);
        Context.Forbid(factor.Node, Traits.Time | Traits.Late, "the factor of a state", at);
        return new(state.State.Scaled(factor.Node));
    }

    public static StateValue Sum(List<(SourcePosition? At, Value Value)> terms)
    {
        foreach (var (at, value) in terms.Where(term => term.Value is not StateValue { State.Thermal.Count: 0 }))
        {
            throw value is StateValue
                ? new ProblemException(at, "a thermal state cannot be added to another state", "multiply it by states of other modes instead")
                : new ProblemException(at, $"{value.Kind} cannot be added to a state", "add only kets to kets");
        }

        return new(new SymbolicState([.. terms.SelectMany(term => ((StateValue)term.Value).State.Terms)], [], terms[0].At));
    }

    public static StateValue Times(StateValue left, StateValue right, SourcePosition? at)
    {
        var (a, b) = (left.State, right.State);
        if (a.IsDressed || b.IsDressed)
        {
            throw new ProblemException(at, "a dressed state covers every mode, so it cannot multiply another state", "name all the modes in one dressed(...)");
        }

        if (a.Modes.Intersect(b.Modes).Any())
        {
            throw new ProblemException(at, "both factors of this product name the same mode", "multiply only states of different modes; kets of one mode add");
        }

        if ((long)a.Terms.Count * b.Terms.Count > OperatorSum.MostTerms)
        {
            throw new ProblemException(at, FormattableString.Invariant($"this state has more than {OperatorSum.MostTerms} terms, which is the limit"), "use fewer modes");
        }

        return new(new SymbolicState(
            [.. a.Terms.SelectMany(x => b.Terms.Select(y => new KetTerm(x.Coefficient * y.Coefficient, [.. x.Factors, .. y.Factors])))],
            [.. a.Thermal, .. b.Thermal],
            a.At));
    }

    public StateValue Bind(CallSyntax call)
    {
        var (factors, thermal, seen) = (new List<KetFactor>(), new List<ThermalFactor>(), new HashSet<int>());
        foreach (var (value, name, nameAt) in call.Arguments)
        {
            var slot = context.Scope.Find("modes", "mode", name, nameAt);
            context.Scope.Bind(slot, nameAt);
            int mode = Functions.ModeOf(context, slot);
            if (!seen.Add(mode))
            {
                throw new ProblemException(nameAt, $"the mode '{name}' is named twice", "name each mode once");
            }

            if (call.Function == "thermal")
            {
                thermal.Add(new(mode, context.Constant(value, "a thermal state's mean number", Dimension.Pure)));
                context.Require(thermal[^1].Mean, mean => mean >= 0, value.At, "a thermal state's mean number is negative", "use zero or more");
            }
            else if (call.Function == "coherent")
            {
                var amplitude = context.Scalar(value, "a coherent amplitude", Dimension.Pure);
                Context.Forbid(amplitude, Traits.Time | Traits.Late, "a coherent amplitude", value.At);
                context.Require(amplitude, _ => true, value.At, "a coherent amplitude is not finite", "look for a division by zero, or a root of a negative number");
                factors.Add(new(mode, 0, amplitude));
            }
            else
            {
                factors.Add(new(mode, Functions.Level(context, mode, value)));
            }
        }

        return new(new SymbolicState([new(context.Graph.One, factors, call.Function == "dressed")], thermal, call.At));
    }
}
