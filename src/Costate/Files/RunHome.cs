using Costate.Model;

namespace Costate.Files;

/// <summary>A folder that one run has to itself, with its record and its copy of the problem.</summary>
internal sealed class RunHome(string folder, Problem problem) : IDisposable
{
    private readonly FolderLock _lock = FolderLock.Take(folder);
    private RunRecord? _record;

    public string Folder => folder;

    /// <summary>Null if the problem holds C# code, and so cannot be stored.</summary>
    public string? Digest { get; } = DigestOf(problem.Definition);

    /// <summary>The refusal to write over what a folder holds.</summary>
    public static ProblemException Taken(string folder)
    {
        var record = RunRecord.Read(folder);
        bool resumable = record is { Command: RunCommand.Optimize, Status: not RunStatus.Finished };
        string holds = resumable ? "an unfinished run" : record is not null || File.Exists(Path.Combine(folder, RunFiles.Results)) ? "a run" : "other files";
        return new(null, $"'{folder}' already holds {holds}", $"{(resumable ? "go on with optimize --resume, " : "")}{FolderLock.Elsewhere}, or add --force to write there anyway");
    }

    public void Dispose() => _lock.Dispose();

    /// <summary>Whether a record is of this problem. Both copies are also hashed afresh, for another version may hash in another way.</summary>
    public bool IsOfThisProblem(RunRecord record) =>
        record.Digest == Digest
        || (record is { Problem: not null, Status: not RunStatus.Starting } && Digest is not null && DigestOf(ProblemFile.Load(Path.Combine(folder, RunFiles.Problem)).Definition) == Digest);

    /// <summary>Starts a new run. From its first write on, nothing of an earlier one counts.</summary>
    public void Begin(RunCommand command, long? seed)
    {
        _record = new(RunRecord.CurrentFormat, RunRecord.ThisProgram, command, RunStatus.Starting) { Seed = seed, Problem = Digest is null ? null : RunFiles.Problem, Digest = Digest };
        _record.Write(folder);
        RemoveTemporaries();
        Remove([CheckpointFile.Name, .. ProgressFolder.Files(problem.Definition)]);
        if (Digest is not null)
        {
            ProblemFile.Save(problem, Path.Combine(folder, RunFiles.Problem));
        }

        Mark(RunStatus.Running);
    }

    /// <summary>Takes over an earlier run.</summary>
    public void Adopt(RunRecord record)
    {
        _record = record;
        RemoveTemporaries();
    }

    public void Mark(RunStatus status)
    {
        if (_record!.Status != status)
        {
            var marked = _record with { Status = status, Program = RunRecord.ThisProgram };
            marked.Write(folder);
            _record = marked;
        }
    }

    /// <summary>Removes some files and the subfolders that this empties, and nothing else.</summary>
    public void Remove(IEnumerable<string> files) => Changing(() =>
    {
        foreach (string file in files)
        {
            if (File.Exists(Path.Combine(folder, file)))
            {
                File.Delete(Path.Combine(folder, file));
            }

            for (string? inner = Path.GetDirectoryName(file); inner is { Length: > 0 }; inner = Path.GetDirectoryName(inner))
            {
                if (new DirectoryInfo(Path.Combine(folder, inner)) is { Exists: true, LinkTarget: null } emptied && !emptied.EnumerateFileSystemInfos().Any())
                {
                    emptied.Delete();
                }
            }
        }

        Disk.FlushFolder(folder);
    });

    private static string? DigestOf(Definition definition)
    {
        try
        {
            return ProblemDigest.Of(definition);
        }
        catch (ProblemException)
        {
            return null;
        }
    }

    // Only where this run writes: other subfolders may hold runs that are going.
    private void RemoveTemporaries() => Changing(() =>
    {
        var subfolders = RunFiles.OfOptimization(problem.Definition).Select(file => Path.Combine(folder, Path.GetDirectoryName(file)!)).Distinct().Where(Directory.Exists);
        subfolders.SelectMany(Directory.GetFiles).Where(TextFile.IsTemporary).ToList().ForEach(File.Delete);
    });

    private void Changing(Action change)
    {
        try
        {
            change();
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException)
        {
            throw new ProblemException(null, $"cannot tidy the folder '{folder}': {fault.Message}", "check its permissions, and close any program that has its files open");
        }
    }
}
