using Costate.Files;
using Costate.Pages;

namespace Costate.Cli.Commands;

/// <summary>The folder of <c>--out</c>. It is checked before the run, because a refusal afterwards could waste hours.</summary>
internal sealed class OutputFolder(string path, Job job)
{
    /// <summary>A simulation may be written beside other files, but replaces none unless it is forced to.</summary>
    public RunHome ClaimForSimulation(bool force)
    {
        List<string> written = [HtmlReport.FileName, .. RunFiles.OfSimulation(job.Problem.Definition)];
        ProtectInputs(written);
        return Unless(new RunHome(path, job.Problem), () => !force && written.Exists(name => Path.Exists(Path.Combine(path, name))));
    }

    public KeptOptimization ClaimForOptimization(RunFolderSettings settings)
    {
        // A run may be resumed from its own copy of the problem.
        var definition = job.Problem.Definition;
        var copy = settings.Existing == ExistingRun.Resume ? RunFiles.OfProblem(definition, RunFiles.Problem) : [];
        ProtectInputs(RunFiles.OfOptimization(definition).Except(copy).Append(HtmlReport.FileName));
        return new(job.Problem, path, settings);
    }

    /// <summary>Checks the folder, and keeps other runs out of it until the result is disposed.</summary>
    public IDisposable Claim(IEnumerable<string> written, bool mayHoldFiles)
    {
        ProtectInputs(written);
        return Unless(FolderLock.Take(path), () => !mayHoldFiles && FolderLock.HoldsFiles(path));
    }

    public void Check(IEnumerable<string> written, bool mayHoldFiles) => Claim(written, mayHoldFiles).Dispose();

    public bool TryWrite(Solution solution, RunHome home) => TryWrite(() =>
    {
        // The solver, not the problem, has the last word on which series there are.
        ProtectInputs(RunFiles.Csv("", solution.Series.Keys));
        home.Begin(RunCommand.Simulate, seed: null);
        RunFolder.Write(path, solution);
        home.Mark(RunStatus.Finished);
        HtmlReport.Write(path);
    });

    // Reports a failure rather than throwing it, so that the results are still printed.
    public bool TryWrite(Action write)
    {
        try
        {
            write();
            return true;
        }
        catch (Exception exception) when (exception is ProblemException or IOException or UnauthorizedAccessException)
        {
            job.Host.Tell($"the run is not saved in full: {exception.Message}");
            return false;
        }
    }

    private T Unless<T>(T held, Func<bool> isTaken)
        where T : IDisposable
    {
        if (isTaken())
        {
            held.Dispose();
            throw RunHome.Taken(path);
        }

        return held;
    }

    private void ProtectInputs(IEnumerable<string> written)
    {
        try
        {
            if (InputFiles.FindAmong(written.Select(name => Path.Combine(path, name)), job) is { } input)
            {
                throw new ProblemException(null, $"writing to '{path}' would overwrite '{input}', which this problem reads", FolderLock.Elsewhere);
            }
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new ProblemException(null, $"cannot write to the folder '{path}': {exception.Message}", FolderLock.Elsewhere);
        }
    }
}
