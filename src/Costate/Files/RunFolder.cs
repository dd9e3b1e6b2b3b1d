using Costate.Files;

namespace Costate;

/// <summary>Writes the outcome of a run into a folder. Files of the same names are replaced; others are left alone.</summary>
public static class RunFolder
{
    private const string ResultsFile = "results.json";

    /// <summary>Writes <c>results.json</c>, and each recorded series as <c>NAME.csv</c>.</summary>
    /// <param name="directory">The folder, which is created if need be.</param>
    /// <param name="solution">The outcome.</param>
    /// <exception cref="ProblemException">A file cannot be written.</exception>
    public static void Write(string directory, Solution solution)
    {
        ArgumentNullException.ThrowIfNull(directory);
        ArgumentNullException.ThrowIfNull(solution);
        WriteSeries(directory, solution);
        TextFile.Write(Path.Combine(directory, ResultsFile), SolutionJson.WriteFile(solution));
    }

    /// <summary>
    /// Writes <c>optimized.toml</c> with its pulse files, <c>results.json</c>, <c>cost-history.csv</c>,
    /// and each recorded series of the optimum as <c>series/NAME.csv</c>.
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
            ProblemFile.Save(optimization.Problem, Path.Combine(directory, "optimized.toml"));
        }
        finally
        {
            TextFile.Write(Path.Combine(directory, ResultsFile), SolutionJson.WriteFile(optimization));
            TextFile.Write(Path.Combine(directory, "cost-history.csv"), CsvWriter.CostHistory(optimization.History));
            WriteSeries(Path.Combine(directory, "series"), optimization.Optimum);
        }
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
