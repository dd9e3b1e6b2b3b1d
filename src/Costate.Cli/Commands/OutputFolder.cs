using Costate.Files;
using Costate.Pages;

namespace Costate.Cli.Commands;

/// <summary>The folder of <c>--out</c>. It is checked before the run, because a refusal afterwards could waste hours.</summary>
internal sealed class OutputFolder(string path, Job job)
{
    private const string Fix = "give --out another folder";

    public void CheckForSimulation() => Check([HtmlReport.FileName, .. RunFiles.OfSimulation(job.Problem.Definition)], mayHoldFiles: true);

    public void CheckForOptimization(bool force) => Check(
        [HtmlReport.FileName, .. RunFiles.OfOptimization(job.Problem.Definition), .. ProgressFolder.Files(job.Problem.Definition)], mayHoldFiles: force);

    public bool TryWrite(Solution solution) => TryWrite(() =>
    {
        // The solver, not the problem, has the last word on which series there are.
        ProtectInputs(RunFiles.Csv("", solution.Series.Keys));
        RunFolder.Write(path, solution);
        HtmlReport.Write(path);
    });

    public bool TryWrite(Optimization optimization, ProgressFolder progress) => TryWrite(() =>
    {
        RunFolder.Write(path, optimization);
        progress.Remove(job.Problem.Definition);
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

    public void Check(IEnumerable<string> written, bool mayHoldFiles)
    {
        try
        {
            ProtectInputs(written);
            if (!mayHoldFiles && Directory.Exists(path) && Directory.EnumerateFileSystemEntries(path).Any())
            {
                string holds = File.Exists(Path.Combine(path, RunFiles.Optimized)) ? "a run"
                    : File.Exists(Path.Combine(path, ProgressFolder.Name, ProgressFolder.Status)) ? "an unfinished run"
                    : "other files";
                throw new ProblemException(null, $"'{path}' already holds {holds}", $"{Fix}, or add --force to write there anyway");
            }

            Probe(new DirectoryInfo(path));
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException or ArgumentException)
        {
            string reason = path.Length == 0 ? "its name is empty" : File.Exists(path) ? "it is a file" : exception.Message;
            throw new ProblemException(null, $"cannot write to the folder '{path}': {reason}", Fix);
        }
    }

    private void ProtectInputs(IEnumerable<string> written)
    {
        if (InputFiles.FindAmong(written.Select(name => Path.Combine(path, name)), job) is { } input)
        {
            throw new ProblemException(null, $"writing to '{path}' would overwrite '{input}', which this problem reads", Fix);
        }
    }

    // Only writing proves that one can. It is done in the nearest folder that exists, so that a refused run leaves nothing.
    private static void Probe(DirectoryInfo folder)
    {
        while (!folder.Exists && folder.Parent is { } parent)
        {
            if (File.Exists(Path.TrimEndingDirectorySeparator(folder.FullName)))
            {
                throw new IOException($"'{folder.FullName}' is a file");
            }

            folder = parent;
        }

        File.Create(Path.Combine(folder.FullName, $".costate-{Path.GetRandomFileName()}"), 1, FileOptions.DeleteOnClose).Dispose();
    }
}
