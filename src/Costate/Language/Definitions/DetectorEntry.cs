using Costate.Language.Expressions;

namespace Costate.Language.Definitions;

/// <summary>An entry of [detectors]: the output of a jump, weighted and summed over the run.</summary>
internal sealed record DetectorEntry(string Name, NameSyntax Jump, Syntax Efficiency, IReadOnlyList<NameSyntax> States)
    : Entry(Name)
{
    /// <summary>w(t), or null for the matched filter.</summary>
    public Syntax? Weights { get; init; }

    public DetectorThreshold? Threshold { get; init; }
}
