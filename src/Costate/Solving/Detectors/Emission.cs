using Costate.Integration;
using Costate.Integration.Passes;
using Costate.Representations;
using Costate.Representations.Emissions;
using Costate.Representations.Kets;
using Costate.Solving.Solves;

namespace Costate.Solving.Detectors;

/// <summary>What a state's solve leaves for detectors, and what they leave for its backward pass.</summary>
internal sealed class Emission(StateStart start)
{
    public StateStart Start => start;

    /// <summary>The times at which its equation jumps.</summary>
    public IReadOnlyList<double> Cuts { get; private set; } = [];

    /// <summary>Null if the state is held whole.</summary>
    public ReducedModel? Reduced { get; private set; }

    public ReducedGradient? Gradient { get; set; }

    /// <summary>What turning it into shots adds to the error of a probability.</summary>
    public double Error { get; set; }

    /// <summary>The observer of the forward pass. A whole matrix needs none: each tilt solves it anew.</summary>
    public IStepObserver? Observe(IRepresentation representation, IVectorField equation, double mostBytes)
    {
        Cuts = equation.Timeline.Times;
        if (equation is not LowRankEquation lowRank)
        {
            return null;
        }

        Reduced = ((KetRepresentation)representation).NewReducedModel();
        return new ReducedRecorder(lowRank, Reduced, mostBytes);
    }

    public void Finish(IRepresentation representation, IState final)
    {
        if (Reduced is not null)
        {
            ((KetRepresentation)representation).ReadGram(final, Reduced.Final);
        }
    }

    /// <summary>The source of the backward pass, with what detectors add to that of the state's readings.</summary>
    public IAdjointSource Join(IAdjointSource readings, IRepresentation representation)
    {
        if (Gradient is null)
        {
            return readings;
        }

        var kets = (KetRepresentation)representation;
        kets.TakeIn(Gradient);
        return new EmissionSource(readings, kets, Gradient);
    }
}

/// <summary>The cost's derivative by a low rank's state, through its readings and through its detectors.</summary>
internal sealed class EmissionSource(IAdjointSource readings, KetRepresentation kets, ReducedGradient gradient)
    : IAdjointSource
{
    private readonly double _end = gradient.Density.Edges[^1];

    public IEnumerable<double> JumpTimes => [.. readings.JumpTimes, _end];

    public bool JumpsMove => readings.JumpsMove;

    // The equation itself takes in the detectors' part, with the products that its pullback forms anyway.
    public double SourceStrength { get; } = readings.SourceStrength + gradient.Density.Size;

    public IEnumerable<double> SourceStops => readings.SourceStops.Concat(gradient.Density.Edges);

    public void Jump(double time, IState state, IState adjoint)
    {
        readings.Jump(time, state, adjoint);
        if (time == _end)
        {
            kets.PullbackGram(gradient.ByFinal, state, adjoint);
        }
    }

    public void Enter(double probe)
    {
        readings.Enter(probe);
        gradient.Cell = gradient.Density.CellAt(probe);
    }

    public void Source(double time, IOperand state, IState source) => readings.Source(time, state, source);

    public void Finish(IState adjoint) => readings.Finish(adjoint);
}
