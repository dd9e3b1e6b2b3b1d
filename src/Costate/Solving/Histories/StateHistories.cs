using System.Numerics;
using Costate.Compiler.Algebra;
using Costate.Compiler.Lowering;
using Costate.Language.Graphs;
using Costate.Numerics.Faults;
using Costate.Solving.Remote;

namespace Costate.Solving.Histories;

/// <summary>What becomes of one initial state.</summary>
/// <param name="Name">The state's name.</param>
/// <param name="Modes">Each mode's history.</param>
/// <param name="Rho">
/// The final density matrix, displaced as the modes' last snapshots are; null if there was no memory for it.
/// </param>
/// <param name="EdgeWeight">The most weight that was ever at the edge of the basis.</param>
internal sealed record StateHistory(string Name, IReadOnlyList<ModeHistory> Modes, Complex[,]? Rho, double EdgeWeight)
{
    /// <summary>The columns of Z in ρ = ZZ†, if they are kept in place of <see cref="Rho"/>.</summary>
    public Complex[][]? Kets { get; init; }
}

/// <summary>Every initial state, solved once more to see all of it and not only what the problem reads.</summary>
/// <param name="Times">The times of each history.</param>
/// <param name="Basis">The basis of the density matrices.</param>
/// <param name="Modes">The problem's modes.</param>
/// <param name="Frames">For each mode, a frame in which its field can be followed.</param>
/// <param name="States">One for each initial state.</param>
internal sealed record StateHistories(
    double[] Times,
    Basis Basis,
    IReadOnlyList<BoundMode> Modes,
    IReadOnlyList<RotatingFrame> Frames,
    IReadOnlyList<StateHistory> States
)
{
    private const int Intervals = 400;

    // Of the memory limit, for the final density matrices.
    private const double ShareKept = 0.25;

    /// <summary>
    /// Null, with a warning, if the states cannot be solved: the problem's own numbers stand without them.
    /// </summary>
    public static StateHistories? Of(SolveContext context, Approximation model, IReadOnlyList<double> variables)
    {
        try
        {
            return Solve(context, model, variables);
        }
        catch (Exception fault) when (fault is NumericalException or ProblemException)
        {
            context.Notices.Tell(
                new($"populations and density matrices are not recorded: {fault.Message}", IsWarning: true)
            );
            return null;
        }
    }

    private static StateHistories Solve(SolveContext context, Approximation model, IReadOnlyList<double> variables)
    {
        var (problem, lowered, displacements) = (
            context.Problem,
            context.Lower(model.Truncation, variables),
            Displacements(context, model)
        );
        double[] times =
        [
            .. Enumerable
                .Range(0, Intervals + 1)
                .Select(k => k == Intervals ? lowered.Duration : k * lowered.Duration / Intervals),
        ];
        var all = new StateRecorder(
            model with
            {
                Displaced = displacements,
            },
            variables,
            times,
            [.. Enumerable.Range(0, problem.States.Count)],
            WholeBytes(context, model)
        );
        var recorders = context.Resources.Team is null
            ? [all]
            : all.States.Select(state => all with { States = [state] });
        StateHistory[] states =
        [
            .. RemoteTasks
                .Distribute<StateHistory[]>([.. recorders.Select(recorder => (context, recorder))])
                .SelectMany(some => some),
        ];
        return new(
            times,
            lowered.Basis,
            problem.Modes,
            [
                .. problem.Modes.Select(
                    (_, mode) =>
                        RotatingFrame.Choose(
                            lowered,
                            lowered.Splitting(mode, displacements.FirstOrDefault() ?? []),
                            times,
                            [.. states.Select(state => state.Modes[mode].Fields)]
                        )
                ),
            ],
            states
        );
    }

    // The model has no frame for a state that nothing reads, and its few levels are meant for displaced modes.
    private static List<IReadOnlyList<int>> Displacements(SolveContext context, Approximation model)
    {
        var outputs = context
            .Outputs.Nodes(withResults: true)
            .Concat(context.Problem.Series.Select(series => series.Node));
        var read = Node.AllBeneath(outputs)
            .Select(node => node.Payload)
            .OfType<Reading>()
            .Select(reading => reading.State)
            .ToHashSet();
        return
        [
            .. model.Displaced.Select(
                (own, state) => read.Contains(state) ? own : model.Displaced.MaxBy(modes => modes.Count)!
            ),
        ];
    }

    /// <summary>The bytes of the final density matrices, or 0 if they are not kept.</summary>
    private static double WholeBytes(SolveContext context, Approximation model)
    {
        if (StateRecorder.KeepsKets(model))
        {
            return 0;
        }

        double bytes = 2.0 * sizeof(double) * Math.Pow(model.Truncation.Dimension, 2) * context.Problem.States.Count;
        if (
            bytes <= ShareKept * context.Resources.Memory.Bytes
            && context.Resources.Memory.Fits(model.Truncation, model.Stepping, gradient: false, shared: bytes)
        )
        {
            return bytes;
        }

        context.Notices.Tell(
            new(
                $"only reduced density matrices are recorded, because the whole ones would take "
                    + $"{ByteSize.Format(bytes)}; raise --memory to have them",
                IsWarning: true
            )
        );
        return 0;
    }
}
