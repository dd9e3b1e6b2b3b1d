using Costate.Control;
using Costate.Studies;

namespace Costate.Files;

/// <summary>An optimisation that is saved as it goes. Wherever it is cut off, its folder holds a whole checkpoint or none.</summary>
internal sealed class KeptOptimization(Problem problem, string folder, RunFolderSettings settings) : IDisposable
{
    // Far above the error of a solve's last bits on another machine.
    private const double SameNumber = 1e-6;

    private static readonly TimeSpan BetweenViews = TimeSpan.FromSeconds(2);

    private readonly RunHome _home = new(folder, problem);
    private Checkpoint? _kept;
    private bool _wasFinished;

    public void Dispose() => _home.Dispose();

    /// <summary>Runs or resumes the search. Its outcome is not in the folder until it is given to <see cref="Save"/>.</summary>
    public Optimization Run(RunOptions options)
    {
        if (!Enum.IsDefined(settings.Existing) || settings.TimeLimit <= TimeSpan.Zero)
        {
            throw new ProblemException(null, "the time limit must be positive, and the choice for an existing run a known one", "leave them out to use the defaults");
        }

        var record = Resumable();
        var saved = record is null ? null : CheckpointFile.Read(folder);
        if (saved is null && record is { HasResults: true })
        {
            throw RunRecord.Damaged(folder, $"{CheckpointFile.Name} is missing");
        }

        var session = saved?.Ending is null ? Solver.OpenForSearch(problem, options) : new(problem.Definition, options);
        if (saved is null)
        {
            return Begin(session);
        }

        RequireSameStart(session, saved);
        _home.Adopt(record!);
        if (saved.Ending is { } ending)
        {
            session.Tell(new($"the run in '{folder}' has already finished"));
            saved.WarnAgain(session);
            _wasFinished = true;
            return Outcome.Of(session, saved, Dynamics.Of(session.Problem, ending.Variables));
        }

        string from = record!.Program == RunRecord.ThisProgram ? "" : $", which Costate {record.Program} began";
        session.Tell(new(FormattableString.Invariant($"resuming the run in '{folder}'{from} after iteration {saved.History[^1].Number}")));
        _home.Mark(RunStatus.Running);
        return Search(session, saved);
    }

    /// <summary>Writes the results, and only then gives up the state from which they could be made again.</summary>
    public void Save(Optimization optimization)
    {
        if (!_wasFinished)
        {
            RunFolder.Write(folder, optimization, withProblem: _home.Digest is not null);
            CheckpointFile.Write(folder, _kept!);
        }

        _home.Mark(optimization.Stop == StopReason.TimeLimit ? RunStatus.Stopped : RunStatus.Finished);
        _home.Remove(ProgressFolder.Files(problem.Definition));
    }

    /// <summary>The record of the run to go on with, or null for a new run. Whatever else is in the way is refused.</summary>
    private RunRecord? Resumable()
    {
        if (settings.Existing == ExistingRun.Replace || !FolderLock.HoldsFiles(folder))
        {
            return null;
        }

        var record = settings.Existing == ExistingRun.Resume ? RunRecord.Read(folder) : throw RunHome.Taken(folder);
        string? obstacle = record switch
        {
            null => File.Exists(Path.Combine(folder, RunFiles.Results)) ? "a run without a checkpoint" : "other files",
            { Command: RunCommand.Simulate } => "a simulation",
            _ when !_home.IsOfThisProblem(record) => "a run of a different problem: the file, a file that it reads, or --set has changed",
            _ => null,
        };
        return obstacle is null ? (record!.Status == RunStatus.Starting ? null : record)
            : settings.ReplacesOthers ? null
            : throw new ProblemException(
                null,
                $"there is nothing to resume, because '{folder}' holds {obstacle}",
                (record is { Command: RunCommand.Optimize, Problem: not null, Status: not RunStatus.Starting } ? $"resume with its own problem, '{Path.Combine(folder, RunFiles.Problem)}', or " : "")
                + $"{FolderLock.Elsewhere}, or start again with --force in place of --resume");
    }

    // Code cannot be stored and compared, so a problem that holds some must give the same numbers as before.
    private void RequireSameStart(Session session, Checkpoint saved)
    {
        static bool Agree(IReadOnlyList<double> these, double[] those) =>
            these.Count == those.Length && these.Zip(those).All(pair => Math.Abs(pair.First - pair.Second) <= SameNumber * Math.Max(1, Math.Abs(pair.Second)));

        var start = saved.Start.Evaluation;
        if (!Agree(session.Problem.Start, saved.Origin) || session.Figures.All.Count != start.Values.Length || session.Problem.Modes.Count != start.EdgeWeights.Length
            || (_home.Digest is null && !Agree(Evaluation.Of(new(problem.Definition, session.Options with { OnNotice = null }), start.Approximation, saved.Origin, Wants.Results).Values, start.Values)))
        {
            throw new ProblemException(null, $"the checkpoint in '{folder}' is of a different problem", "resume the problem that began it, or start again in another folder");
        }
    }

    private Optimization Begin(Session session)
    {
        bool wasEmpty = !FolderLock.HoldsFiles(folder);
        try
        {
            _home.Begin(RunCommand.Optimize, settings.Seed);
            return Search(session, null);
        }
        catch (Exception fault) when (fault is ProblemException or NumericalException && wasEmpty && _kept is null)
        {
            // A problem whose start cannot be solved must not stand in the way of the corrected one.
            _home.Remove([.. RunFiles.OfProblem(problem.Definition, RunFiles.Problem), RunRecord.FileName]);
            throw;
        }
    }

    private Optimization Search(Session session, Checkpoint? from)
    {
        // Not through the session, whose warnings are part of the outcome.
        Action<ProblemException> Warn(string loss) => fault => session.Options.OnNotice?.Invoke(new($"the run goes on, but {loss}: {fault.Cause}", IsWarning: true));
        var state = new PacedWriter<Checkpoint>(checkpoint => CheckpointFile.Write(folder, checkpoint), TimeSpan.Zero, Warn("is not being saved"));
        var view = new PacedWriter<Progress>(progress => ProgressFolder.Write(folder, progress, _home.Digest is not null), BetweenViews, Warn("its progress is not shown"));
        void Keep(Checkpoint checkpoint, Progress progress)
        {
            state.Offer(_kept = checkpoint, urgent: progress.IsVerifying);
            view.Offer(progress, urgent: progress.IsVerifying);
        }

        try
        {
            (var outcome, _kept) = new Search(session, new() { From = from, TimeLimit = settings.TimeLimit, OnPause = Keep }).Run();
            return outcome;
        }
        finally
        {
            // A run that is interrupted keeps its last iterations.
            state.Flush();
            view.Flush();
        }
    }
}
