using Costate.Backends;
using Costate.Compiler.Lowering;
using Costate.Integration;
using Costate.Language.Graphs;

namespace Costate.Representations.DensityMatrices;

/// <summary>A state as its whole density matrix, or in the Heisenberg picture an observable as its own.</summary>
/// <param name="system">What is solved.</param>
/// <param name="initial">The states whose mean it starts from; none for an observable.</param>
/// <param name="backend">Holds the matrices, and is disposed of with this.</param>
internal sealed class DensityMatrix(FramedSystem system, IReadOnlyList<LoweredState> initial, IBackend backend)
    : IRepresentation
{
    public IStateSpace Space => backend;

    public IMeasurement Measurement { get; } = new DensityMatrixMeasurement(backend);

    public int Multiplicity => initial.Count;

    /// <summary>An observable runs from the end to t = 0.</summary>
    private bool IsObservable => initial.Count == 0;

    /// <summary>Makes the back end that a pass needs, and the representation on it.</summary>
    public static RepresentationFactory Factory(
        FramedSystem system,
        IReadOnlyList<LoweredState> initial,
        SolveSettings settings
    ) =>
        (differentiable, single) =>
        {
            bool dual = differentiable || initial.Count == 0;
            var needs = new BackendNeeds(dual, settings.Stepping.Scheme.NeedsKrausMaps, single);
            return new DensityMatrix(system, initial, settings.NewBackend(system.System.Generator, needs));
        };

    /// <summary>The same for one stretch of the run. It borrows the back end.</summary>
    public DensityMatrix During((double From, double To) span) => new(system with { Span = span }, initial, backend);

    public IMeasurement MeasurementOf(int state) =>
        initial.Count == 1
            ? Measurement
            : throw new InvalidOperationException("A mean does not tell its states apart.");

    public IVectorField NewEquation() => new LindbladEquation(system, backend, IsObservable, differentiable: false);

    public IDifferentiableEquation NewDifferentiableEquation() =>
        new LindbladEquation(system, backend, IsObservable, differentiable: true);

    public void SetInitial(IState target)
    {
        foreach (var state in initial)
        {
            backend.AddHermitianPart(1.0 / initial.Count, state.Matrix, target, 0);
        }
    }

    public void PullbackInitial(IState adjoint, Adjoints adjoints)
    {
        foreach (var (variable, tangent) in initial.SelectMany(state => state.Tangents))
        {
            adjoints.Add(variable, backend.Expect(tangent, adjoint, 0).Real / initial.Count);
        }
    }

    public void Dispose()
    {
        if (system.Span is null)
        {
            backend.Dispose();
        }
    }
}
