using Costate.Language.Graphs;

namespace Costate.Compiler.Algebra;

/// <summary>A scalar that can be read from a density matrix.</summary>
internal abstract record Observable
{
    /// <summary>The state with which it compares, if it does.</summary>
    public virtual SymbolicState? Target => null;
}

internal sealed record ProductObservable(Product Product) : Observable;

/// <summary>|ψ⟩⟨ψ|, or its derivative by a free variable.</summary>
internal sealed record OverlapObservable(SymbolicState Ket, Node? By = null) : Observable
{
    public override SymbolicState Target => Ket;
}

/// <summary>
/// The population of the states to which the solver's basis cannot add a quantum of a displaced mode.
/// </summary>
internal sealed record EdgeObservable : Observable;

internal sealed record PurityObservable : Observable;

internal enum StateFigure
{
    Purity,
    Entropy,
    TraceDistance,
    Fidelity,
}

/// <summary>A figure of the state reduced to some modes, or its derivative through the target.</summary>
/// <param name="Figure">Which figure.</param>
/// <param name="Modes">A bit for each mode that is kept.</param>
/// <param name="Other">The target of a distance or a fidelity.</param>
/// <param name="By">The free variable, for a derivative.</param>
internal sealed record SubsystemObservable(
    StateFigure Figure,
    UInt128 Modes,
    SymbolicState? Other = null,
    Node? By = null
) : Observable
{
    public override SymbolicState? Target => Other;

    public bool Holds(int mode) => ((Modes >> mode) & 1) != 0;
}

internal sealed record UserObservable(StateFunction Function) : Observable;

/// <summary>
/// An observable of one of the problem's states, against time. Only these scalars are kept from a solve.
/// </summary>
internal sealed record Reading(int State, Observable Observable) : Signal
{
    public override Traits Traits =>
        Traits.State
        | Traits.Free
        | (
            Observable is ProductObservable { Product: var product } && !product.Equals(product.Adjoint())
                ? Traits.Complex
                : Traits.None
        );
}

internal enum ReductionKind
{
    At,
    Integral,
    Peak,
}

/// <summary>A number made from a series. Only <see cref="ReductionKind.At"/> has a time.</summary>
internal sealed record Reduction(ReductionKind Kind, Node Series, Node? Time = null) : IHasInputs
{
    /// <summary>The part of the run to which a peak is confined, if it is.</summary>
    public TimeWindow? Window { get; init; }

    public IEnumerable<Node> Inputs => new[] { Series, Time, Window?.From, Window?.To }.OfType<Node>();
}

internal sealed record TimeWindow(Node From, Node To);
