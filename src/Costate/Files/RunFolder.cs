using Costate.Files;

namespace Costate;

/// <summary>Keeps runs in folders. <c>Write</c> replaces files of the same names, and leaves others alone.</summary>
public static class RunFolder
{
    /// <summary>
    /// Optimises as <see cref="Solver.Optimize"/> does, and saves the search as it goes, so that it can be resumed after it is
    /// cancelled or its process dies. Then it writes the files of <see cref="Write(string, Optimization)"/>.
    /// </summary>
    /// <param name="problem">The problem. One that holds C# code can be resumed too, but neither it nor <c>optimized.toml</c> is stored.</param>
    /// <param name="directory">The folder, which is created if need be. No other run can use it meanwhile.</param>
    /// <param name="settings">What to do with a folder that is not empty, and a time limit.</param>
    /// <param name="options">Resources and reporting.</param>
    /// <exception cref="ProblemException">The problem is wrong, the folder is taken, or a file cannot be written.</exception>
    /// <exception cref="NumericalException">There are no numbers to give.</exception>
    public static Optimization Optimize(Problem problem, string directory, RunFolderSettings? settings = null, RunOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(problem);
        ArgumentNullException.ThrowIfNull(directory);
        using var run = new KeptOptimization(problem, directory, settings ?? new());
        var optimization = run.Run(options ?? new());
        run.Save(optimization);
        return optimization;
    }

    /// <summary>
    /// Writes <c>results.json</c>, <c>contents.json</c> and each recorded series as <c>NAME.csv</c>. What else was recorded goes into
    /// <c>envelopes/</c> and, with <see cref="RunOptions.RecordStates"/>, into <c>states/</c> and <c>data.h5</c>.
    /// </summary>
    /// <param name="directory">The folder, which is created if need be.</param>
    /// <param name="solution">The outcome.</param>
    /// <exception cref="ProblemException">A file cannot be written.</exception>
    public static void Write(string directory, Solution solution)
    {
        ArgumentNullException.ThrowIfNull(directory);
        ArgumentNullException.ThrowIfNull(solution);
        WriteSeries(directory, solution);
        TextFile.Write(Path.Combine(directory, RunFiles.Results), SolutionJson.WriteFile(solution));
        WriteDynamics(directory, solution, null);
    }

    /// <summary>
    /// Writes <c>optimized.toml</c> with its pulse files, <c>cost-history.csv</c>, and for the optimum the files of
    /// <see cref="Write(string, Solution)"/>, with each recorded series as <c>series/NAME.csv</c>.
    /// </summary>
    /// <param name="directory">The folder, which is created if need be.</param>
    /// <param name="optimization">The outcome.</param>
    /// <exception cref="ProblemException">
    /// A file cannot be written, or the problem holds C# code. In that case all but the problem and its pulses is still written.
    /// </exception>
    public static void Write(string directory, Optimization optimization)
    {
        ArgumentNullException.ThrowIfNull(directory);
        ArgumentNullException.ThrowIfNull(optimization);
        Write(directory, optimization, withProblem: true);
    }

    internal static void Write(string directory, Optimization optimization, bool withProblem)
    {
        try
        {
            // The optimum is the costly part, so it goes first.
            if (withProblem)
            {
                ProblemFile.Save(optimization.Problem, Path.Combine(directory, RunFiles.Optimized));
            }
        }
        finally
        {
            TextFile.Write(Path.Combine(directory, RunFiles.Results), SolutionJson.WriteFile(optimization));
            TextFile.Write(Path.Combine(directory, RunFiles.History), CsvWriter.CostHistory(optimization.History));
            WriteSeries(Path.Combine(directory, RunFiles.Series), optimization.Optimum);
            WriteDynamics(directory, optimization.Optimum, optimization);
        }
    }

    private static void WriteDynamics(string directory, Solution solution, Optimization? optimization)
    {
        DynamicsCsv.Write(directory, solution.Dynamics, optimization?.Start.Dynamics);
        if (solution.Dynamics?.Portraits is not null)
        {
            DataFile.Write(Path.Combine(directory, RunFiles.Data), solution, optimization);
        }

        RunContents.Of(solution, optimization?.Start).Write(directory);
    }

    private static void WriteSeries(string directory, Solution solution)
    {
        var names = new CsvNames();
        foreach (var (name, series) in solution.Series)
        {
            TextFile.Write(Path.Combine(directory, names.Claim(name)), CsvWriter.Series(name, series));
        }
    }
}
