using System.Numerics;
using Costate.Adjoint;
using Costate.Algebra;
using Costate.Diagnostics;
using Costate.Expressions.Graphs;
using Costate.Lowering;

namespace Costate.Control;

/// <summary>What becomes of one initial state.</summary>
/// <param name="Name">The state's name.</param>
/// <param name="Modes">Each mode's history.</param>
/// <param name="Rho">The final density matrix, displaced as the modes' last snapshots are; null if there was no memory for it.</param>
/// <param name="EdgeWeight">The most weight that was ever at the edge of the basis.</param>
internal sealed record Portrait(string Name, IReadOnlyList<ModeHistory> Modes, Complex[,]? Rho, double EdgeWeight);

/// <summary>Every initial state, solved once more to see all of it and not only what the problem reads.</summary>
/// <param name="Times">The times of each history.</param>
/// <param name="Basis">The basis of the density matrices.</param>
/// <param name="Modes">The problem's modes.</param>
/// <param name="Frames">For each mode, a frame in which its field can be followed.</param>
/// <param name="States">One for each initial state.</param>
internal sealed record Portraits(double[] Times, Basis Basis, IReadOnlyList<BoundMode> Modes, IReadOnlyList<RotatingFrame> Frames, IReadOnlyList<Portrait> States)
{
    private const int Intervals = 400;

    // Of the memory limit, for the final density matrices.
    private const double ShareKept = 0.25;

    /// <summary>Null, with a warning, if the states cannot be solved: the problem's own numbers stand without them.</summary>
    public static Portraits? Of(Session session, Approximation model, IReadOnlyList<double> variables)
    {
        try
        {
            return Solve(session, model, session.Lower(model.Truncation, variables));
        }
        catch (Exception fault) when (fault is NumericalException or ProblemException)
        {
            session.Tell(new($"populations and density matrices are not recorded: {fault.Message}", IsWarning: true));
            return null;
        }
    }

    private static Portraits Solve(Session session, Approximation model, LoweredProblem lowered)
    {
        var (problem, basis) = (session.Problem, lowered.Basis);
        var settings = new SolveSettings(model.Stepping, 0, session.NewBackend, session.Options.Cancellation);
        double[] times = [.. Enumerable.Range(0, Intervals + 1).Select(k => k == Intervals ? lowered.Duration : k * lowered.Duration / Intervals)];
        PartialTrace[] traces = [.. problem.Modes.Select((_, mode) => new PartialTrace(basis, mode))];
        var room = RoomBesideWhole(session, model);

        // Each snapshot is diagonalised later, at a cost that goes as the cube of its levels.
        int snapshotEvery = basis.Levels.Max() switch { <= 60 => Intervals / 40, <= 150 => Intervals / 8, _ => Intervals };

        // Lowering is not safe on several threads, so only what this returns runs on them.
        Func<Portrait> Prepare(int state, IReadOnlyList<int> displaced)
        {
            var frame = displaced.Count == 0 ? Frame.Plain : session.MeanField(lowered, state, displaced).Solve(settings);
            var (system, initial, occupation) = (lowered.System(displaced), lowered.State(problem.States[state].State, frame.Origin), new Occupation(lowered, frame));
            return () =>
            {
                using var passes = new Passes(lowered, system, frame, dual: false, settings);
                StateWatcher? watcher = null;
                Complex[,]? whole = null;
                try
                {
                    passes.Forward(
                        rho => passes.Backend.AddHermitianPart(1, initial.Matrix, rho, 0),
                        drive => watcher = new(drive, frame, traces, times, snapshotEvery, occupation),
                        rho => whole = room is not null ? passes.Backend.Read(rho, lowered.Duration) : null);
                    var truncated = occupation.EdgeWeights.Where((_, mode) => !problem.Modes[mode].IsQubit);
                    return new(problem.States[state].Name, watcher!.Modes, whole, Math.Min(1, truncated.DefaultIfEmpty().Max()));
                }
                finally
                {
                    watcher?.Dispose();
                }
            };
        }

        var displacements = Displacements(session, model);
        var solves = displacements.Select((displaced, state) => Prepare(state, displaced)).ToList();
        var states = new Portrait[solves.Count];
        int atOnce = (room ?? session.Memory).Share(model.Truncation, model.Stepping, gradient: false, solves.Count, session.Crew.Threads).AtOnce;
        session.Crew.ForEach(solves.Count, state => states[state] = solves[state](), atOnce);
        return new(times, basis, problem.Modes, [.. problem.Modes.Select((_, mode) =>
            RotatingFrame.Choose(lowered, lowered.Splitting(mode, displacements.FirstOrDefault() ?? []), times, [.. states.Select(state => state.Modes[mode].Fields)]))], states);
    }

    // The model has no frame for a state that nothing reads, and its few levels are meant for displaced modes.
    private static List<IReadOnlyList<int>> Displacements(Session session, Approximation model)
    {
        var outputs = session.Figures.Nodes(withResults: true).Concat(session.Problem.Series.Select(series => series.Node));
        var read = Node.AllBeneath(outputs).Select(node => node.Payload).OfType<Reading>().Select(reading => reading.State).ToHashSet();
        return [.. model.Displaced.Select((own, state) => read.Contains(state) ? own : model.Displaced.MaxBy(modes => modes.Count)!)];
    }

    /// <summary>What is left for the solves beside the final density matrices, or null if those must be left out.</summary>
    private static MemoryBudget? RoomBesideWhole(Session session, Approximation model)
    {
        double bytes = 2.0 * sizeof(double) * Math.Pow(model.Truncation.Dimension, 2) * session.Problem.States.Count;
        var left = new MemoryBudget(session.Problem, session.Platform, (long)(session.Memory.Bytes - bytes));
        if (bytes <= ShareKept * session.Memory.Bytes && left.Fits(model.Truncation, model.Stepping, gradient: false))
        {
            return left;
        }

        session.Tell(new($"only reduced density matrices are recorded, because the whole ones would take {ByteSize.Format(bytes)}; raise --memory to have them", IsWarning: true));
        return null;
    }
}
