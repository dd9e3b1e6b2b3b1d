using Costate.Language.Graphs;

namespace Costate.Compiler.Algebra;

/// <summary>A state that is not a plain sum of kets.</summary>
internal abstract record Preparation;

/// <summary>Weighted states, each normalised before it is weighted.</summary>
internal abstract record Blend(IReadOnlyList<(Node Weight, SymbolicState State)> Parts) : Preparation;

/// <summary>The weights are probabilities, up to a common factor.</summary>
internal sealed record Mix(IReadOnlyList<(Node Weight, SymbolicState State)> Parts) : Blend(Parts);

/// <summary>The weights are the constant amplitudes of two kets, which must be orthogonal.</summary>
internal sealed record Superposition(IReadOnlyList<(Node Weight, SymbolicState State)> Parts) : Blend(Parts);

/// <summary>exp(−H/T) of the undriven Hamiltonian, with T as a frequency.</summary>
internal sealed record Gibbs(Node Temperature) : Preparation;

/// <summary>The state that the undriven master equation leaves as it is.</summary>
internal sealed record Steady : Preparation;

/// <summary>A positive operator over its trace. Modes that it does not name are in level 0.</summary>
internal sealed record Density(OperatorSum Operator) : Preparation;

/// <summary>AρA† of a state at some time, normalised. Its one part is that state, with the weight given.</summary>
internal sealed record Click(SymbolicState Before, Node Weight, Node Time, OperatorSum Operator, SourcePosition? At)
    : Blend([(Weight, Before)])
{
    public bool IsLate => !Time.IsZero;

    /// <summary>For a click after t = 0, the number of the state that is read until then.</summary>
    public int StateBefore { get; init; }
}
