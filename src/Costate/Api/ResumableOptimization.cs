using Costate.Accuracy.Solutions;
using Costate.IO;
using Costate.IO.Runs;
using Costate.Optimizing;
using Costate.Solving;

namespace Costate.Api;

/// <summary>
/// An optimisation that is saved as it goes. Wherever it is cut off, its folder holds a whole checkpoint or none.
/// </summary>
internal sealed class ResumableOptimization(Problem problem, string folder, RunFolderSettings settings) : IDisposable
{
    // Far above the error of a solve's last bits on another machine.
    private const double SameNumber = 1e-6;

    private RunStore? _store;

    // Null for a run that had already finished, whose results are in the folder.
    private SearchCheckpoint? _lastCheckpoint;

    /// <summary>Files that the caller adds to the folder once the run is saved.</summary>
    public IReadOnlyList<string> Extras { get; init; } = [];

    private RunStore Store => _store ?? throw new InvalidOperationException("The optimisation has not been run.");

    private StoredRun Stored => field ??= new(Store, problem);

    private IEnumerable<string> AllFiles => RunFiles.OfOptimization(problem.Definition).Concat(Extras);

    private IEnumerable<string> FilesButProblem =>
        AllFiles.Except(RunFiles.OfProblem(problem.Definition, RunFiles.Problem));

    public void Dispose() => _store?.Dispose();

    /// <summary>Runs or resumes the search. The outcome is in the folder only after <see cref="Save"/>.</summary>
    public Optimization Run(RunOptions options)
    {
        settings.Validate();

        // A run may be resumed from its own copy of the problem.
        bool resumes = settings.Existing == ExistingRun.Resume;
        var files = resumes ? FilesButProblem : AllFiles;
        _store = RunStore.Claim(folder, FolderKind.Optimization, settings.Existing, [.. files], problem.Definition);

        if (resumes && RecordToResume() is { } record)
        {
            if (CheckpointFile.Read(folder) is { } checkpoint)
            {
                return Resume(record, checkpoint, options);
            }

            if (record.HasResults)
            {
                throw RunRecord.Damaged(folder, $"{CheckpointFile.Name} is missing");
            }
        }

        return Store.Replace(RunFiles.OfEveryOptimization.Intersect(AllFiles), () => Begin(options));
    }

    /// <summary>Writes the results, and only then gives up the state from which they could be made again.</summary>
    public void Save(Optimization optimization)
    {
        Store.Commit();
        if (_lastCheckpoint is not null)
        {
            RunFolder.Write(Store.Files, optimization, withProblem: Stored.CanStoreProblem);
            CheckpointFile.Write(Store.Files, _lastCheckpoint);
        }

        Stored.Mark(optimization.Stop == StopReason.TimeLimit ? RunStatus.Stopped : RunStatus.Finished);
        Store.Files.Remove(ProgressFolder.Files(problem.Definition));
    }

    private static bool Agree(IReadOnlyList<double> these, double[] those) =>
        these.Count == those.Length
        && these
            .Zip(those)
            .All(pair => Math.Abs(pair.First - pair.Second) <= SameNumber * Math.Max(1, Math.Abs(pair.Second)));

    private Optimization Begin(RunOptions options)
    {
        Store.Files.RequireRoom(AllFiles);
        var context = Solver.OpenForSearch(problem, options);
        Stored.Begin(RunCommand.Optimize, settings.Seed);
        return Search(context, null);
    }

    private Optimization Resume(RunRecord record, SearchCheckpoint checkpoint, RunOptions options)
    {
        var context = checkpoint.Ending is null
            ? Solver.OpenForSearch(problem, options)
            : new(problem.Definition, options);
        if (!HasSameStart(context, checkpoint))
        {
            throw new ProblemException(
                null,
                $"the checkpoint in '{folder}' is of a different problem",
                "resume the problem that began it, or start again in another folder"
            );
        }

        Stored.Continue(record);
        if (checkpoint.Ending is { } ending)
        {
            context.Notices.Tell(new($"the run in '{folder}' has already finished"));
            checkpoint.WarnAgain(context);
            return OptimizationBuilder.Of(context, checkpoint, Dynamics.Of(context.Problem, ending.Variables));
        }

        Store.Files.RequireRoom(FilesButProblem);
        string origin = record.Program == RunRecord.ThisProgram ? "" : $", which Costate {record.Program} began";
        int iteration = checkpoint.History[^1].Number;
        context.Notices.Tell(new($"resuming the run in '{folder}'{origin} after iteration {iteration}"));
        Stored.Mark(RunStatus.Running);
        return Search(context, checkpoint);
    }

    private Optimization Search(RunContext context, SearchCheckpoint? from)
    {
        // Its warnings do not go through the context, whose own are part of the outcome.
        var writer = new SearchWriter(Store.Files, Stored.CanStoreProblem, context.Options.OnNotice);
        var cancellation = context.Resources.Cancellation;
        void SaveCheckpoint(SearchCheckpoint checkpoint, Progress progress)
        {
            // The start has been solved, so the problem is sound.
            Store.Commit();
            writer.Offer(checkpoint, progress, urgent: progress.IsVerifying || cancellation.IsCancellationRequested);
        }

        // At once, because the search may be in a long step that the process does not outlive.
        using var onCancel = cancellation.Register(writer.FlushCheckpoint);
        try
        {
            (var outcome, _lastCheckpoint) = Optimizing.Search.Run(
                context,
                new()
                {
                    From = from,
                    TimeLimit = settings.TimeLimit,
                    OnPause = SaveCheckpoint,
                }
            );
            return outcome;
        }
        finally
        {
            // A run that is interrupted keeps its last iterations.
            writer.Flush();
        }
    }

    /// <summary>The record of the run to go on with, or null for a new run. Anything else is refused.</summary>
    private RunRecord? RecordToResume()
    {
        if (!RunStore.HoldsFiles(folder) || ReplacedRun.IsUnderWay(folder))
        {
            return null;
        }

        var record = RunRecord.Read(folder);
        if (Obstacle(record) is not { } obstacle)
        {
            return record!.Status == RunStatus.Starting ? null : record;
        }

        if (settings.ReplacesOthers)
        {
            return null;
        }

        bool hasCopy = record is { Command: RunCommand.Optimize, Problem: not null, Status: not RunStatus.Starting };
        string useCopy = hasCopy ? $"resume with its own problem, '{Path.Combine(folder, RunFiles.Problem)}', or " : "";
        throw new ProblemException(
            null,
            $"there is nothing to resume, because '{folder}' holds {obstacle}",
            $"{useCopy}{FolderLock.Elsewhere}, or start again with --force in place of --resume"
        );
    }

    private string? Obstacle(RunRecord? record) =>
        record switch
        {
            null when File.Exists(Path.Combine(folder, RunFiles.Results)) => "a run without a checkpoint",
            null => "other files",
            { Command: RunCommand.Simulate } => "a simulation",
            _ when !Stored.IsOfThisProblem(record) =>
                "a run of a different problem: the file, a file that it reads, or --set has changed",
            _ => null,
        };

    private bool HasSameStart(RunContext context, SearchCheckpoint checkpoint)
    {
        var start = checkpoint.Start.Evaluation;
        bool sameShape =
            Agree(context.Problem.Start, checkpoint.Origin)
            && context.Outputs.All.Count == start.Values.Length
            && context.Problem.Modes.Count == start.EdgeWeights.Length;
        if (!sameShape || Stored.CanStoreProblem)
        {
            return sameShape;
        }

        // Code cannot be stored and compared, so a problem that holds some must give the same numbers as before.
        var silent = new RunContext(problem.Definition, context.Options with { OnNotice = null });
        var again = silent.Evaluate(start.Approximation, checkpoint.Origin, EvaluationFlags.Results);
        return Agree(again.Values, start.Values);
    }
}
