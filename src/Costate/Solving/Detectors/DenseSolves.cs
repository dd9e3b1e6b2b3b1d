using System.Numerics;
using Costate.Backends;
using Costate.Compiler.Lowering;
using Costate.Integration;
using Costate.Integration.Passes;
using Costate.Integration.Steppers;
using Costate.Language.Graphs;
using Costate.Numerics;
using Costate.Numerics.Distributions;
using Costate.Numerics.Faults;
using Costate.Numerics.LinearAlgebra;
using Costate.Representations;
using Costate.Representations.DensityMatrices;
using Costate.Representations.Emissions;
using Costate.Solving.Memory;
using Costate.Solving.Solves;

namespace Costate.Solving.Detectors;

/// <summary>
/// Tilted solves of whole matrices: one for each state and wave vector. The tilted state is not Hermitian, so it is
/// held as the upper right block of a Hermitian matrix of twice the size, which every back end can solve.
/// </summary>
/// <param name="context">The problem and its resources.</param>
/// <param name="lowered">The same in the basis of the solves.</param>
/// <param name="stepping">How steps are chosen, but for the tolerance.</param>
/// <param name="emissions">What the states' own solves have left.</param>
/// <param name="line">The place of the detector's jump among the generator's.</param>
/// <param name="newTilt">Makes the tilt for one thread.</param>
internal sealed class DenseSolves(
    SolveContext context,
    LoweredProblem lowered,
    Stepping stepping,
    IReadOnlyList<Emission> emissions,
    int line,
    Func<Tilt> newTilt
) : ITiltedSolves
{
    // The waves of a state are dealt into so many tasks, whatever the number of threads.
    private const int TasksOfAState = 4;
    private const double LoosestTolerance = 1e-5;

    // For so many small solves, a device would take longer to set up than to run.
    private const int MostOnHost = 64;

    private readonly int _size = lowered.Basis.Count;

    /// <summary>Its expectation value is the trace of the block.</summary>
    private SparseMatrix TraceOfBlock =>
        field ??= new(2 * _size, Enumerable.Range(0, _size).Select(k => new Element(_size + k, k, 1)));

    public Complex[][] Transforms(IReadOnlyList<double[]> waves, double resolution, IReadOnlyList<int> barred)
    {
        Complex[][] transforms = [.. emissions.Select(_ => new Complex[waves.Count])];
        Run(waves, resolution, barred, differentiates: false, (task, wave, solve) =>
        {
            var representation = solve.Representation;
            solve.Forward(representation.SetInitial, null, final =>
                transforms[task.State][wave] =
                    Noise(waves[wave]) * representation.Measurement.Expect(TraceOfBlock, final, lowered.Duration)
            );
        });
        return transforms;
    }

    public void Backward(
        IReadOnlyList<double[]> waves,
        double resolution,
        Complex[][] byTransforms,
        CellDensity byTilt,
        Adjoints adjoints
    )
    {
        var tasks = Run(waves, resolution, [], differentiates: true, (task, wave, solve) =>
        {
            var weight = Noise(waves[wave]) * Complex.Conjugate(byTransforms[task.State][wave]);

            // The trace at k = 0 is always 1.
            if (weight == 0 || WaveLattice.Length(waves[wave]) == 0)
            {
                return;
            }

            var representation = solve.Representation;
            void Start(IState adjoint) =>
                representation.Measurement.PullbackExpect(weight, TraceOfBlock, adjoint, adjoint, lowered.Duration);
            void Finish(IState adjoint) => representation.PullbackInitial(adjoint, task.Adjoints);

            task.Choice.Density ??= new(byTilt.Edges, task.Choice.Tilt.Axes);
            solve.Forward(representation.SetInitial, null);
            solve.Backward(new TiltedSource(task.Choice.Tilt, byTilt, Start, Finish), task.Adjoints);
        });
        foreach (var task in tasks.Where(task => task.Choice.Density is not null))
        {
            adjoints.Add(task.Adjoints);
            byTilt.Add(task.Choice.Density!);
        }
    }

    private static double Noise(double[] wave) => Math.Exp(-WaveLattice.Dot(wave, wave) / 2);

    private List<WaveTask> Run(
        IReadOnlyList<double[]> waves,
        double resolution,
        IReadOnlyList<int> barred,
        bool differentiates,
        Action<WaveTask, int, TwoPassSolve> solveOne
    )
    {
        List<WaveTask> tasks =
        [
            .. emissions.SelectMany(
                (_, state) => Enumerable.Range(0, TasksOfAState).Select(_ => NewTask(state, barred))
            ),
        ];
        var (atOnce, checkpoints) = PlanMemory(differentiates);
        void Solve(int index)
        {
            var task = tasks[index];
            for (int wave = index % TasksOfAState; wave < waves.Count; wave += TasksOfAState)
            {
                // The noise shrinks a wave's error. Half of that is kept in hand, for a signal that is squeezed.
                double tolerance = Math.Min(resolution / Math.Sqrt(Noise(waves[wave])), LoosestTolerance);
                var own = stepping with { Tolerance = Math.Max(tolerance, stepping.Tightest) };
                var settings = context.Settings(own) with { Checkpoints = checkpoints, NewBackend = NewBackend };
                task.Choice.Wave = waves[wave];
                var represent = DensityMatrix.Factory(task.System, [task.Initial], settings);
                using var solve = new TwoPassSolve(represent, task.System.Frame, settings);
                solveOne(task, wave, solve);
            }
        }

        context.Resources.Workers.ForEach(tasks.Count, Solve, atOnce);
        return tasks;
    }

    private IBackend NewBackend(Generator generator, BackendNeeds needs) =>
        context.Resources.NewBackend(generator, needs with { OnHost = _size <= MostOnHost });

    private WaveTask NewTask(int state, IReadOnlyList<int> barred)
    {
        var (_, frame, initial) = emissions[state].Start;
        var (choice, graph) = (new TiltChoice(newTilt()), lowered.Problem.Graph);
        var phase = graph.Carrier(graph.Constant(choice.Tilt.Frequency));
        var tilt = graph.Signal(new TiltSignal(choice));
        var system = new LoweredSystem(lowered.System(frame.Modes), line, tilt, phase, barred);
        var tangents = initial.Tangents.ToDictionary(pair => pair.Key, pair => AsBlock(pair.Value));
        return new(state, choice, new(lowered, system, frame.Held()), new(AsBlock(initial.Matrix), tangents), new());
    }

    private SparseMatrix AsBlock(SparseMatrix matrix) =>
        new(
            2 * _size,
            matrix.Elements.SelectMany(e =>
                new[] { e with { Column = _size + e.Column }, e with { Row = _size + e.Row } }
            )
        );

    private (int AtOnce, long Checkpoints) PlanMemory(bool differentiates)
    {
        var (platform, memory) = (context.Resources.Platform, context.Resources.Memory);
        var load = new MemoryDemand(platform.FootprintOf(2.0 * _size, stepping.Single), stepping, differentiates, 1);
        if (!memory.Fits(load))
        {
            throw new NumericalException(
                FormattableString.Invariant($"a detector solves matrices of twice the {_size} states, which need ")
                    + $"{ByteSize.Format(load.Running)} and do not fit in memory",
                $"{memory.Remedy}, or let it work in low rank"
            )
            {
                Kind = FaultKind.OutOfMemory,
            };
        }

        // The states' own solves still hold their checkpoints.
        int threads = context.Resources.Workers.Threads;
        var half = memory.DividedBy(2);
        int atOnce = half.Share(load with { Solves = threads }, threads).AtOnce;
        long kept = half.Share(load with { Solves = atOnce }, atOnce).Kept;
        return (atOnce, differentiates ? Math.Max(kept, StateCheckpoints.Fewest) : 0);
    }

    /// <summary>Some waves of one state, which a thread solves one after another.</summary>
    private sealed record WaveTask(
        int State,
        TiltChoice Choice,
        FramedSystem System,
        MatrixState Initial,
        Adjoints Adjoints
    );
}
