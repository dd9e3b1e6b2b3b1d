using Costate.Expressions.Graphs;

namespace Costate.Algebra;

/// <summary>One mode's part of a product ket: a level, or a coherent state if it has an amplitude.</summary>
internal sealed record KetFactor(int Mode, int Level, Node? Amplitude = null);

/// <summary>A product ket, or the dressed state that it labels. Modes without a factor are in level 0.</summary>
internal sealed record KetTerm(Node Coefficient, IReadOnlyList<KetFactor> Factors, bool Dressed = false)
{
    public KetFactor FactorOf(int mode) => Factors.FirstOrDefault(factor => factor.Mode == mode) ?? new(mode, 0);
}

internal sealed record ThermalFactor(int Mode, Node Mean);

/// <summary>A sum of kets, normalised at the end, times thermal states of other modes.</summary>
internal sealed record SymbolicState(IReadOnlyList<KetTerm> Terms, IReadOnlyList<ThermalFactor> Thermal, SourcePosition? At)
{
    public bool IsDressed => Terms.Any(term => term.Dressed);

    public IEnumerable<int> Modes => Terms.SelectMany(term => term.Factors.Select(factor => factor.Mode)).Concat(Thermal.Select(factor => factor.Mode));

    public IEnumerable<Node> Nodes =>
        Terms.SelectMany(term => term.Factors.Select(factor => factor.Amplitude).OfType<Node>().Append(term.Coefficient))
            .Concat(Thermal.Select(factor => factor.Mean));

    public SymbolicState Scaled(Node factor) => this with { Terms = [.. Terms.Select(term => term with { Coefficient = factor * term.Coefficient })] };

    /// <summary>The same for two states that are written alike.</summary>
    public string Spelling => string.Join('+', Terms.Select(term =>
        $"{term.Coefficient.Id}{term.Dressed}{string.Concat(term.Factors.Select(factor => (factor.Mode, factor.Level, factor.Amplitude?.Id)))}"));
}
