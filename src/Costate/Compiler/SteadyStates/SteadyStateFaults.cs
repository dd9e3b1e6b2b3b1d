using Costate.Numerics.Faults;
using static System.FormattableString;

namespace Costate.Compiler.SteadyStates;

/// <summary>Says why no steady state was found in a basis of some size.</summary>
internal sealed class SteadyStateFaults(int size, SourcePosition? at)
{
    public ProblemException NotUnique() =>
        new(
            at,
            "there is no single steady state: without pulses, some states never decay into the others, "
                + "or take over 1e24 times as long as the fastest process",
            "give every mode a jump that relaxes it, or write the state with mix(...) or gibbs(T)"
        );

    public NumericalException TooSlow() =>
        new(
            Invariant($"the steady state in {size} states is unique, but did not converge: ")
                + "its branches switch over 1e24 times more slowly than the fastest process",
            "start on the branch that you mean, with coherent(...), or set levels that hold only the lower one"
        );

    public NumericalException NotConverged() =>
        new(
            Invariant($"the search for the steady state in {size} states did not converge"),
            "use fewer levels or raise --memory, so that the equation can be factorised"
        );

    public ProblemException TooLarge(double needed, double limit) =>
        new(
            at,
            Invariant($"a steady state in {size} states needs at least {ByteSize.Format(needed)} of memory, ")
                + $"and the limit is {ByteSize.Format(limit)}",
            "use fewer levels, raise --memory, or start from gibbs(T) or mix(...)"
        )
        {
            Kind = FaultKind.OutOfMemory,
        };
}
