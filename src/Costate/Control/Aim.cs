using Costate.Expressions.Graphs;
using Costate.Optimizers;

namespace Costate.Control;

/// <summary>Something added to the cost before it is differentiated.</summary>
internal interface IPenalty
{
    IReadOnlyList<Node> Nodes { get; }

    /// <summary>A further term, added as it is.</summary>
    Node Guard { get; }

    /// <summary>Its value, and its derivative by each node.</summary>
    double Value(ReadOnlySpan<double> nodes, Span<double> derivatives);
}

/// <summary>What is differentiated, if not just the cost.</summary>
/// <param name="Penalties">One for each member of an ensemble, or else one for the problem.</param>
/// <param name="Worst">What stands in for the highest of the members' costs.</param>
/// <param name="CostWeight">The factor of the cost of a problem that is no ensemble.</param>
internal sealed record Aim(IReadOnlyList<IPenalty?> Penalties, WorstCase? Worst = null, double CostWeight = 1);
