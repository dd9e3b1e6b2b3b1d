using Costate.Language.Graphs;

namespace Costate.Compiler.Algebra;

/// <summary>
/// A mode. Without <paramref name="Levels"/> the solver chooses its basis. An oscillator or a qubit has no device.
/// </summary>
internal sealed record BoundMode(string Name, int? Levels, Device? Device, bool IsQubit, SourcePosition? At)
{
    public bool IsOscillator => Device is null && !IsQubit;

    /// <summary>The most levels that any model can give it.</summary>
    public int MostLevels => Device?.MostLevels ?? (IsQubit ? 2 : int.MaxValue);

    /// <summary>
    /// How many levels a function of its operators may skip at once, as squeezing fills only every other one.
    /// </summary>
    public int Stride { get; init; } = 1;

    /// <summary>The free variables that change any of its matrices.</summary>
    public IReadOnlyList<Node> Variables { get; init; } = [.. Device?.Variables ?? []];
}

/// <summary>What defines a mode that is written in its own eigenbasis.</summary>
internal abstract record Device
{
    public abstract IReadOnlyList<Node> Parameters { get; }

    public virtual int MostLevels => int.MaxValue;

    public IEnumerable<Node> Variables => Node.VariablesBeneath(Parameters);
}
