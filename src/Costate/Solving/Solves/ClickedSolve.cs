using System.Numerics;
using Costate.Compiler.Algebra;
using Costate.Compiler.Lowering;
using Costate.Integration;
using Costate.Integration.Passes;
using Costate.Integration.Steppers;
using Costate.Language.Graphs;
using Costate.Numerics.LinearAlgebra;
using Costate.Representations;
using Costate.Representations.DensityMatrices;

namespace Costate.Solving.Solves;

/// <summary>
/// The passes of a state with clicks during the run. A click cannot be reversed, so each stretch between two is a
/// solve of its own, and the adjoint is handed back from one to the one before.
/// </summary>
internal sealed class ClickedSolve : IPasses
{
    private readonly Lazy<DensityMatrix> _whole;
    private readonly List<TwoPassSolve> _stretches = [];
    private readonly List<Crossing> _clicks;
    private readonly double[] _energies;

    private ClickedSolve(LoweredProblem lowered, LoweredState initial, List<Click> clicks, SolveSettings settings)
    {
        var system = FramedSystem.Of(lowered, Frame.Plain);
        _energies = system.System.Generator.Energies;
        _clicks = clicks.ConvertAll(click => new Crossing(
            new(click, lowered.Matrices, lowered.Values),
            lowered.Values.Real(click.Time),
            lowered.Values.Derivatives(click.Time)
        ));

        // The stretches share one back end, and the memory that was planned for one solve.
        int count = clicks.Count + 1;
        var shared = settings with
        {
            Stepping = settings.Stepping with { SingleBackward = false },
            Checkpoints = settings.Differentiates ? Math.Max(StateCheckpoints.Fewest, settings.Checkpoints / count) : 0,
            Stored = settings.Stored / count,
        };
        var represent = DensityMatrix.Factory(system, [initial], shared);
        _whole = new(() => (DensityMatrix)represent(shared.Differentiates, shared.Stepping.Single));
        double[] times = [0, .. _clicks.Select(click => click.Time), lowered.Duration];
        foreach (var span in times.Zip(times.Skip(1)))
        {
            _stretches.Add(new((_, _) => _whole.Value.During(span), Frame.Plain, shared));
        }
    }

    public IRepresentation Representation => _whole.Value;

    public long Steps => _stretches.Sum(stretch => stretch.Steps);

    public double StepError { get; private set; }

    public double[] LostWeights => [];

    /// <summary>The passes of some states of one frame, of which only a single one may have clicks.</summary>
    public static IPasses Of(LoweredProblem lowered, List<StateStart> states, SolveSettings settings)
    {
        var (number, frame, initial) = states[0];
        if (lowered.Problem.States[number].State.LateClicks is [_, ..] clicks)
        {
            return new ClickedSolve(lowered, initial, clicks, settings);
        }

        var represent = Representations.Representation.Of(lowered, frame, states.ConvertAll(s => s.Initial), settings);
        return new TwoPassSolve(represent, frame, settings);
    }

    public void Forward(Action<IState> start, Func<IVectorField, IStepObserver>? observe, Action<IState>? end = null)
    {
        var observers = new HashSet<IStepObserver>();
        IVectorField? equation = null;
        IStepObserver Observer(IVectorField ofStretch)
        {
            equation = ofStretch;
            var observer = observe?.Invoke(ofStretch);
            observers.UnionWith(observer is null ? [] : [observer]);
            return new Borrowed(observer);
        }

        try
        {
            foreach (var (stretch, click) in _stretches.Zip(_clicks))
            {
                SparseMatrix? after = null;
                stretch.Forward(start, Observer, state => after = Cross(click, equation!, state));
                StepError = (StepError + stretch.StepError) * click.Map.Gain(click.Before);
                start = state => Add(after!, state, click.Time);
            }

            _stretches[^1].Forward(start, Observer, end);
            StepError += _stretches[^1].StepError;
        }
        finally
        {
            observers.OfType<IDisposable>().ToList().ForEach(observer => observer.Dispose());
        }
    }

    public void Backward(IAdjointSource source, Adjoints adjoints)
    {
        var later = source;
        foreach (var (stretch, click) in _stretches.Skip(1).Zip(_clicks).Reverse())
        {
            SparseMatrix? phi = null;
            stretch.Backward(new SourceFrom(later, click.Time, adjoint => phi = Read(adjoint, click.Time)), adjoints);
            if (phi is null)
            {
                return;
            }

            foreach (var (variable, tangent) in click.Tangents)
            {
                adjoints.Add(variable, ClickMap.TraceOfProduct(phi, tangent));
            }

            var before = click.Map.Pullback(phi, click.Before);
            later = new JumpAt(click.Time, adjoint => Add(before, adjoint, click.Time), source.Finish);
        }

        _stretches[0].Backward(later, adjoints);
    }

    public void Dispose()
    {
        _stretches.ForEach(stretch => stretch.Dispose());
        if (_whole.IsValueCreated)
        {
            _whole.Value.Dispose();
        }
    }

    // A later click acts on ρ + Lρ dt, and what it leaves has dt less to evolve. It comes just before any edge of a
    // pulse at its own time, so both slopes are those of the stretch that ends there.
    private SparseMatrix Cross(Crossing click, IVectorField equation, IState state)
    {
        click.Before = Read(state, click.Time);
        Dictionary<Node, SparseMatrix> ByTime(SparseMatrix rho)
        {
            var slope = click.Moves.Count > 0 ? Slope(equation, rho, click.Time) : rho;
            return click.Moves.ToDictionary(pair => pair.Key, pair => slope.Scaled((_, _) => pair.Value.Real));
        }

        var after = click.Map.After(new MatrixState(click.Before, ByTime(click.Before)));
        click.Tangents =
        [
            .. after.Tangents.Select(pair => (pair.Key, pair.Value)),
            .. ByTime(after.Matrix).Select(pair => (pair.Key, pair.Value.Scaled((_, _) => -1))),
        ];
        return after.Matrix;
    }

    /// <summary>Lρ, in the Schrödinger picture.</summary>
    private SparseMatrix Slope(IVectorField equation, SparseMatrix rho, double time)
    {
        using var state = equation.Space.NewState();
        using var operand = equation.Space.NewOperand();
        Add(rho, state, time);
        equation.Space.Copy(state, operand, null);
        equation.Prepare(time, operand);
        equation.Evaluate(operand, state);
        var turning = rho.Scaled((row, column) => new Complex(0, _energies[column] - _energies[row]));
        return SparseMatrix.Sum(rho.Dimension, [(1, Read(state, time)), (1, turning)]);
    }

    private void Add(SparseMatrix matrix, IState target, double time) =>
        Representation.Measurement.PullbackExpect(1, matrix, target, target, time);

    private SparseMatrix Read(IState state, double time)
    {
        var matrix = Representation.Measurement.ReadDensityMatrix(state, time);
        var indices = Enumerable.Range(0, _energies.Length);
        return new(
            _energies.Length,
            indices.SelectMany(row => indices.Select(column => new Element(row, column, matrix[row, column])))
        );
    }

    /// <summary>A click, the derivatives of its time, and what the forward pass leaves for the backward one.</summary>
    private sealed record Crossing(ClickMap Map, double Time, Dictionary<Node, Complex> Moves)
    {
        public SparseMatrix Before { get; set; } = null!;

        public List<(Node Variable, SparseMatrix Tangent)> Tangents { get; set; } = [];
    }

    /// <summary>Keeps a stretch from disposing of an observer that the next may use.</summary>
    private sealed class Borrowed(IStepObserver? observer) : IStepObserver
    {
        public void Observe(double from, double to, IStepper stepper) => observer?.Observe(from, to, stepper);
    }

    /// <summary>A source from some time on. Earlier readings are those of the state before the click.</summary>
    private sealed class SourceFrom(IAdjointSource whole, double start, Action<IState> finish) : IAdjointSource
    {
        public IEnumerable<double> JumpTimes =>
            whole.JumpTimes.Where(time => time >= start - Language.Timelines.Timeline.ResolutionOf(start));

        public bool JumpsMove => whole.JumpsMove;

        public double SourceStrength => whole.SourceStrength;

        public IEnumerable<double> SourceStops => whole.SourceStops.Where(time => time > start);

        public void Jump(double time, IState state, IState adjoint) => whole.Jump(time, state, adjoint);

        public void Enter(double probe) => whole.Enter(probe);

        public void Source(double time, IOperand state, IState source) => whole.Source(time, state, source);

        public void Finish(IState adjoint) => finish(adjoint);
    }

    private sealed class JumpAt(double end, Action<IState> jump, Action<IState> finish) : IAdjointSource
    {
        public IEnumerable<double> JumpTimes => [end];

        public bool JumpsMove => true;

        public void Jump(double time, IState state, IState adjoint) => jump(adjoint);

        public void Finish(IState adjoint) => finish(adjoint);
    }
}
