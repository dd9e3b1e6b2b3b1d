using Costate.Api;
using Costate.IO;
using Costate.IO.Runs;
using Costate.IO.Tables;

namespace Costate;

/// <summary>
/// Keeps runs in folders. <c>Write</c> replaces Costate's own files of the same names, refuses to replace any other,
/// and removes nothing.
/// </summary>
/// <include file="../Examples.xml" path="examples/example[@name='RunFolder']"/>
public static class RunFolder
{
    /// <summary>
    /// Optimises as <see cref="Solver.Optimize"/> does, and saves the search as it goes, so that it can be resumed
    /// after it is cancelled or its process dies. Then it writes the files of
    /// <see cref="Write(string, Optimization)"/>.
    /// </summary>
    /// <param name="problem">
    /// The problem. One that holds C# code can be resumed too, but neither it nor <c>optimized.toml</c> is stored.
    /// </param>
    /// <param name="directory">The folder, which is created if need be. No other run can use it meanwhile.</param>
    /// <param name="settings">What to do with a folder that is not empty, and a time limit.</param>
    /// <param name="options">Resources and reporting.</param>
    /// <exception cref="ProblemException">
    /// The problem is wrong, the folder is taken, or a file cannot be written.
    /// </exception>
    /// <exception cref="NumericalException">There are no numbers to give.</exception>
    public static Optimization Optimize(
        Problem problem,
        string directory,
        RunFolderSettings? settings = null,
        RunOptions? options = null
    )
    {
        ArgumentNullException.ThrowIfNull(problem);
        ArgumentNullException.ThrowIfNull(directory);
        using var run = new ResumableOptimization(problem, directory, settings ?? new());
        var optimization = run.Run(options ?? new());
        run.Save(optimization);
        return optimization;
    }

    /// <summary>
    /// Writes <c>results.json</c>, <c>contents.json</c> and each recorded series as <c>NAME.csv</c>. What else was
    /// recorded goes into <c>envelopes/</c> and, with <see cref="RunOptions.RecordStates"/>, into <c>states/</c> and
    /// <c>data.h5</c>.
    /// </summary>
    /// <param name="directory">The folder, which is created if need be.</param>
    /// <param name="solution">The outcome.</param>
    /// <exception cref="ProblemException">A file cannot be written.</exception>
    public static void Write(string directory, Solution solution)
    {
        ArgumentNullException.ThrowIfNull(directory);
        ArgumentNullException.ThrowIfNull(solution);
        Write(RunStore.AddTo(directory), solution);
    }

    /// <summary>
    /// Writes <c>optimized.toml</c> with its pulse files, <c>cost-history.csv</c>, and for the optimum the files of
    /// <see cref="Write(string, Solution)"/>, with each recorded series as <c>series/NAME.csv</c>.
    /// </summary>
    /// <param name="directory">The folder, which is created if need be.</param>
    /// <param name="optimization">The outcome.</param>
    /// <exception cref="ProblemException">
    /// A file cannot be written, or the problem holds C# code. In that case all but the problem and its pulses is still
    /// written.
    /// </exception>
    public static void Write(string directory, Optimization optimization)
    {
        ArgumentNullException.ThrowIfNull(directory);
        ArgumentNullException.ThrowIfNull(optimization);
        Write(RunStore.AddTo(directory), optimization, withProblem: true);
    }

    internal static void Write(OwnedFiles folder, Solution solution) =>
        folder.Write([
            .. Series("", solution),
            new(RunFiles.Results, SolutionJson.WriteFile(solution)),
            .. Recordings(solution, null),
        ]);

    internal static void Write(OwnedFiles folder, Optimization optimization, bool withProblem)
    {
        // The optimum is the costly part, so it goes first. If it cannot be saved, the rest is still worth having.
        List<OutputFile> optimum = [];
        try
        {
            optimum = withProblem ? ProblemFile.Render(optimization.Problem, RunFiles.Optimized) : [];
        }
        finally
        {
            folder.Write([
                .. optimum,
                new(RunFiles.Results, SolutionJson.WriteFile(optimization)),
                new(RunFiles.History, CsvWriter.CostHistory(optimization.History)),
                .. Series(RunFiles.Series, optimization.Optimum),
                .. Recordings(optimization.Optimum, optimization),
            ]);
        }
    }

    private static List<OutputFile> Recordings(Solution solution, Optimization? optimization)
    {
        var files = DynamicsCsv.Render(solution.Dynamics, optimization?.Start.Dynamics);
        if (solution.Dynamics?.Histories is not null)
        {
            files.Add(new(RunFiles.Data, stream => DataFile.Write(stream, solution, optimization)));
        }

        return
        [
            .. files,
            .. DetectorCsv.Render(solution.Detectors),
            RunContents.Of(solution, optimization?.Start).Render(),
        ];
    }

    private static IEnumerable<OutputFile> Series(string subfolder, Solution solution) =>
        solution.Series.Zip(RunFiles.Csv(subfolder, solution.Series.Keys), (series, file) =>
            new OutputFile(file, CsvWriter.Series(series.Key, series.Value))
        );
}
