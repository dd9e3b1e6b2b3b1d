using Costate.Language.Graphs;

namespace Costate.Compiler.Algebra;

/// <summary>One mode's part of a product ket: a level, or a coherent state if it has an amplitude.</summary>
internal sealed record KetFactor(int Mode, int Level, Node? Amplitude = null);

/// <summary>A product ket, or the dressed state that it labels. Modes without a factor are in level 0.</summary>
internal sealed record KetTerm(Node Coefficient, IReadOnlyList<KetFactor> Factors, bool Dressed = false)
{
    /// <summary>An operator that acts on it.</summary>
    public Product Applied { get; init; } = Product.Identity;

    public KetFactor FactorOf(int mode) => Factors.FirstOrDefault(factor => factor.Mode == mode) ?? new(mode, 0);

    /// <summary>A mode's factor, raised as far as the operator plainly can.</summary>
    public KetFactor Reach(int mode) =>
        FactorOf(mode) with
        {
            Level =
                FactorOf(mode).Level
                + Applied
                    .Factors.Where(factor => factor.Mode == mode || factor.Mode == ElementaryOperator.EveryMode)
                    .Sum(factor => factor.IsSpread ? 1 : Math.Max(0, factor.Change)),
        };

    public bool IsWrittenAs(KetTerm other) =>
        Coefficient == other.Coefficient
        && Dressed == other.Dressed
        && Applied.Equals(other.Applied)
        && Factors.SequenceEqual(other.Factors);
}

internal sealed record ThermalFactor(int Mode, Node Mean);

/// <summary>
/// A sum of kets, normalised at the end, times thermal states of other modes; or else a <see cref="Preparation"/>.
/// </summary>
internal sealed record SymbolicState(
    IReadOnlyList<KetTerm> Terms,
    IReadOnlyList<ThermalFactor> Thermal,
    SourcePosition? At
)
{
    public Preparation? Preparation { get; init; }

    /// <summary>The states with terms of their own that it is made of.</summary>
    public IEnumerable<SymbolicState> Components =>
        Preparation is Blend blend ? blend.Parts.SelectMany(part => part.State.Components) : [this];

    /// <summary>Every click that it has had, or will have, in their order.</summary>
    public IEnumerable<Click> Clicks =>
        Preparation is Blend blend
            ? blend.Parts.SelectMany(part => part.State.Clicks).Concat(blend is Click click ? [click] : [])
            : [];

    /// <summary>Those of them that come during the run.</summary>
    public List<Click> LateClicks => [.. Clicks.Where(click => click.IsLate)];

    public bool IsKet => Thermal.Count == 0 && Preparation is null or Superposition;

    /// <summary>Whether the undriven Hamiltonian defines it, so that it covers every mode.</summary>
    public bool IsDressed =>
        Components.Any(state =>
            state.Preparation is Gibbs or Steady || state.Terms.Any(term => term.Dressed || term.Applied.IsGlobal)
        );

    public IEnumerable<int> Modes =>
        Components.SelectMany(state =>
            state
                .Terms.SelectMany(term =>
                    term.Factors.Select(factor => factor.Mode)
                        .Concat(term.Applied.Factors.Select(factor => factor.Mode))
                )
                .Concat(state.Thermal.Select(factor => factor.Mode))
        );

    /// <summary>The scalars that a ket is written with.</summary>
    public IEnumerable<Node> Nodes =>
        Components
            .SelectMany(state => state.Terms)
            .SelectMany(term =>
                term.Factors.Select(factor => factor.Amplitude).OfType<Node>().Append(term.Coefficient)
            );

    public static SymbolicState Of(Preparation preparation, SourcePosition? at) =>
        new([], [], at) { Preparation = preparation };

    public SymbolicState Scaled(Node factor) =>
        this with
        {
            Terms = [.. Terms.Select(term => term with { Coefficient = factor * term.Coefficient })],
        };

    /// <summary>Whether two kets are written alike.</summary>
    public bool IsWrittenAs(SymbolicState other) =>
        Preparation == other.Preparation
        && Terms.Count == other.Terms.Count
        && Terms.Zip(other.Terms).All(pair => pair.First.IsWrittenAs(pair.Second));
}
