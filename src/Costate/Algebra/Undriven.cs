using Costate.Expressions.Graphs;

namespace Costate.Algebra;

/// <summary>The Hamiltonian that defines dressed states: every pulse zero, and whatever else depends on time at t = 0.</summary>
internal static class Undriven
{
    public static Node WithoutPulses(Node coefficient) =>
        coefficient.Graph.Substitute(coefficient, Traits.Pulse, node => node.Op == Op.Pulse ? node.Graph.Zero : null);

    public static Node Coefficient(Node coefficient) => coefficient.Graph.Substitute(WithoutPulses(coefficient), Traits.Time, node => node switch
    {
        { Op: Op.Carrier } => node.Graph.One,
        { Payload: Switch edge } => node.Graph.Reached(node.Graph.Zero, edge.Time),

        // What is left is t, or a shape written in C#, which counts as a pulse.
        { Op: Op.Time or Op.Signal } => node.Graph.Zero,
        _ => null,
    });
}
