using Costate.Compiler.Algebra;
using Costate.Integration.Steppers;
using Costate.Solving.Solves;

namespace Costate.Solving.Detectors;

/// <summary>How well the states of a detector were solved. Its own solves need be no better.</summary>
/// <param name="Stepping">Their integrator.</param>
/// <param name="LeastProbability">A probability below this says nothing, and gets no digits of its own.</param>
internal sealed record Precision(Stepping Stepping, double LeastProbability)
{
    /// <summary>A basis that is still growing may have misplaced the weight at its edge.</summary>
    public static Precision Of(BoundProblem problem, Stepping stepping, ForwardSummary forward)
    {
        var edges = forward.EdgeWeights.Where((_, mode) => problem.Modes[mode].Levels is null);
        return new(stepping, edges.Append(Outputs.Zero).Max());
    }
}
