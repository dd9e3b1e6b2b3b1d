using Costate.Files;

namespace Costate;

/// <summary>Writes the outcome of a run into a folder. Files of the same names are replaced; others are left alone.</summary>
public static class RunFolder
{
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
        try
        {
            // The optimum is the costly part, so it goes first.
            ProblemFile.Save(optimization.Problem, Path.Combine(directory, RunFiles.Optimized));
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
