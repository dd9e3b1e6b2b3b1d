using Costate.Files;

namespace Costate.Cli.Commands;

/// <summary>The folder of <c>--out</c>. It is checked before the run, because a refusal afterwards could waste hours.</summary>
internal sealed class OutputFolder(string path, Job job)
{
    private const string Fix = "give --out another folder";
    private const string Optimized = "optimized.toml";

    public void CheckForSimulation() =>
        Check(SimulationFiles(job.Problem.Definition.Series.Select(series => series.Name)), mayHoldFiles: true);

    public void CheckForOptimization(bool force)
    {
        var definition = job.Problem.Definition;
        Check(
            [
                Optimized, "results.json", "cost-history.csv",
                .. CsvFiles(definition.Pulses.Select(pulse => pulse.Name)),
                .. CsvFiles(definition.Series.Select(series => series.Name)).Select(file => Path.Combine("series", file)),
            ],
            mayHoldFiles: force);
    }

    public bool TryWrite(Solution solution) => TryWrite(() =>
    {
        // The solver, not the problem, has the last word on which series there are.
        ProtectInputs(SimulationFiles(solution.Series.Keys));
        RunFolder.Write(path, solution);
    });

    public bool TryWrite(Optimization optimization) => TryWrite(() => RunFolder.Write(path, optimization));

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
                string holds = File.Exists(Path.Combine(path, Optimized)) ? "a run" : "other files";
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

    private static List<string> SimulationFiles(IEnumerable<string> series) => ["results.json", .. CsvFiles(series)];

    private static List<string> CsvFiles(IEnumerable<string> names) => [.. names.Select(new CsvNames().Claim)];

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
