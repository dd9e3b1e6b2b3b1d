using System.Numerics;
using Costate.Compiler.Lowering;
using Costate.Integration;
using Costate.Representations;
using Costate.Representations.Kets;
using Costate.Representations.MeanFields;
using Costate.Representations.Observables;
using Costate.Solving.Memory;
using Costate.Solving.Remote;
using Costate.Solving.Solves;
using Costate.Solving.Stiffness;

namespace Costate.Solving.Histories;

/// <summary>Solves some initial states for their histories.</summary>
/// <param name="Model">The approximation, with a frame for every state.</param>
/// <param name="Variables">The free variables.</param>
/// <param name="Times">When to look.</param>
/// <param name="States">Which states.</param>
/// <param name="WholeBytes">The bytes of all final density matrices, or 0 if they are not kept.</param>
internal sealed record StateRecorder(
    Approximation Model,
    IReadOnlyList<double> Variables,
    double[] Times,
    int[] States,
    double WholeBytes
) : IRemoteTask<StateHistory[]>
{
    // A larger result is left on the leading rank, since a message is one array.
    private const double MostSent = 1e9;

    // A larger density matrix takes over 64 MB.
    private const double MostStatesWhole = 2000;

    /// <summary>Whether a final state is kept as the kets in which it was solved.</summary>
    public static bool KeepsKets(Approximation model) =>
        model.Truncation is { Rank: not null, Dimension: > MostStatesWhole };

    public bool Fits(MemoryBudget memory) =>
        WholeBytes <= MostSent && memory.Fits(Model.Truncation, Model.Stepping, gradient: false, shared: WholeBytes);

    public StateHistory[] Run(SolveContext context) =>
        States.Length == 0
            ? []
            : StiffSolves.Run(context, Model, Variables, gradient: false, model =>
                (this with { Model = model }).Solve(context)
            );

    private StateHistory[] Solve(SolveContext context)
    {
        var lowered = context.StiffPlans.InFrameFor(Model, Variables, context.Lower(Model.Truncation, Variables));
        var settings = context.Settings(Model.PassStepping);
        var frames = MeanField.Frames(
            context.Compiled,
            lowered,
            States,
            Model.Displaced,
            settings,
            context.Resources.Workers
        );
        var system = lowered.System(frames.MaxBy(frame => frame.Modes.Count)!.Modes);
        using var placement = MatrixPlacement.Of(
            context.Resources,
            Model.Truncation,
            system,
            new(Dual: false, Kraus: false, Model.Stepping.Single),
            new(default, Model.Stepping, Gradient: false, States.Length, WholeBytes)
        );
        PartialTrace[] traces = [.. context.Problem.Modes.Select((_, mode) => new PartialTrace(lowered.Basis, mode))];
        var solves = States
            .Zip(frames, (state, frame) =>
                Prepare(lowered, state, frame, traces, settings with { NewBackend = placement.NewBackend })
            )
            .ToList();
        var histories = new StateHistory[solves.Count];
        context.Resources.Workers.ForEach(
            solves.Count,
            index => histories[index] = solves[index](),
            context.Resources.Memory.Share(placement.Load, context.Resources.Workers.Threads).AtOnce
        );
        return histories;
    }

    // Lowering is not safe on several threads, so only what this returns runs on them.
    private Func<StateHistory> Prepare(
        LoweredProblem lowered,
        int state,
        Frame frame,
        PartialTrace[] traces,
        SolveSettings settings
    )
    {
        var (problem, intervals) = (lowered.Problem, Times.Length - 1);
        var initial = lowered.State(problem.States[state].State, frame.Origin);
        var solve = ClickedSolve.Of(lowered, [new(state, frame, initial)], settings);
        var occupation = new EdgeOccupation(lowered, frame);

        // Each snapshot is diagonalised later, at a cost that goes as the cube of its levels.
        int snapshotEvery = lowered.Basis.Levels.Max() switch
        {
            <= 60 => intervals / 40,
            <= 150 => intervals / 8,
            _ => intervals,
        };
        return () =>
        {
            using var passes = solve;
            var representation = passes.Representation;
            var observer = new ModeObserver(
                representation,
                lowered.Basis.Count,
                frame,
                traces,
                Times,
                snapshotEvery,
                occupation
            );
            Complex[,]? whole = null;
            Complex[][]? kets = null;
            void Keep(IState final)
            {
                var measurement = representation.Measurement;
                whole = WholeBytes > 0 ? measurement.ReadDensityMatrix(final, lowered.Duration) : null;
                kets = KeepsKets(Model) ? ((KetMeasurement)measurement).ReadKets(final, lowered.Duration) : null;
            }

            passes.Forward(representation.SetInitial, _ => observer, Keep);
            double edgeWeight = Math.Min(1, occupation.EdgeWeights.Max());
            return new(problem.States[state].Name, observer.Modes, whole, edgeWeight) { Kets = kets };
        };
    }
}
