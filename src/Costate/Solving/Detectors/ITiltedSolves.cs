using System.Numerics;
using Costate.Integration;
using Costate.Integration.Passes;
using Costate.Language.Graphs;
using Costate.Numerics;
using Costate.Representations.Emissions;

namespace Costate.Solving.Detectors;

/// <summary>
/// The tilted equations of a detector's states: dρ/dt = Lρ + i(f Lρ + f* ρL†) with f = k·a(t), where the last two L are
/// the detector's jump operator without any constant. Then E[exp(ik·X)] = Tr ρ(T)·exp(−k²/2).
/// </summary>
internal interface ITiltedSolves
{
    /// <summary>That mean, for each state and each wave vector k.</summary>
    /// <param name="waves">The wave vectors.</param>
    /// <param name="resolution">The absolute error that a probability may have.</param>
    /// <param name="barred">Shots in which one of these jumps of the generator happens are left out.</param>
    Complex[][] Transforms(IReadOnlyList<double[]> waves, double resolution, IReadOnlyList<int> barred);

    /// <summary>Takes back the derivatives by the transforms.</summary>
    /// <param name="waves">The wave vectors.</param>
    /// <param name="resolution">As before.</param>
    /// <param name="byTransforms">The derivatives.</param>
    /// <param name="byTilt">Receives those by the coefficients a(t).</param>
    /// <param name="adjoints">Receives any by the free variables.</param>
    void Backward(
        IReadOnlyList<double[]> waves,
        double resolution,
        Complex[][] byTransforms,
        CellDensity byTilt,
        Adjoints adjoints
    );
}

/// <summary>The adjoint of a tilted solve starts at the end of the run, and stops at the edge of each cell.</summary>
/// <param name="tilt">Is told the cell.</param>
/// <param name="cells">Has the cells.</param>
/// <param name="start">Writes the adjoint at the end.</param>
/// <param name="finish">Takes it at t = 0.</param>
internal sealed class TiltedSource(Tilt tilt, CellDensity cells, Action<IState> start, Action<IState>? finish = null)
    : IAdjointSource
{
    public IEnumerable<double> JumpTimes => [cells.Edges[^1]];

    // The derivative by the duration is that by the tilt there.
    public bool JumpsMove => true;

    public IEnumerable<double> SourceStops => cells.Edges;

    public void Jump(double time, IState state, IState adjoint) => start(adjoint);

    public void Enter(double probe) => tilt.Cell = cells.CellAt(probe);

    public void Finish(IState adjoint) => finish?.Invoke(adjoint);
}
