using Costate.Integration;
using Costate.Integration.Passes;
using Costate.Language.Graphs;
using Costate.Representations;

namespace Costate.Solving.Solves;

/// <summary>The two passes of one state.</summary>
internal interface IPasses : IDisposable
{
    IRepresentation Representation { get; }

    long Steps { get; }

    double StepError { get; }

    double[] LostWeights { get; }

    /// <param name="start">Fills in the state at its start.</param>
    /// <param name="observe">Makes the observer of an equation's stretch of time.</param>
    /// <param name="end">Reads the state at the end of the run.</param>
    void Forward(Action<IState> start, Func<IVectorField, IStepObserver>? observe, Action<IState>? end = null);

    void Backward(IAdjointSource source, Adjoints adjoints);
}
