using Costate.IO.Toml;
using Costate.Language.Definitions;
using Costate.Numerics.Faults;

namespace Costate.IO.Problems;

/// <summary>Reads <c>[solver]</c> and <c>[optimizer]</c>.</summary>
internal static class SettingsReader
{
    public static SolverEntry Solver(TomlTable table) =>
        new()
        {
            At = table.At,
            Method = table["method"]?.Choice(Keywords.Integrators),
            Step = table["step"]?.Expression(),
            Tolerance = table["tolerance"]?.Fraction(),
            Accuracy = table["accuracy"]?.Fraction() ?? SolverEntry.DefaultAccuracy,
            MemoryBytes = table["memory"]?.Text("2 GB") is { } memory ? ByteSize.Parse(memory.Value, memory.At) : null,
            SinglePrecision = table["precision"]?.Choice([("double", false), ("single", true)]) ?? false,
            Rank = table["rank"] is { } rank ? Rank(rank) : null,
        };

    public static OptimizerSettings Optimizer(TomlTable table)
    {
        var settings = new OptimizerSettings
        {
            Method = table["method"]?.Choice(Keywords.Optimizers) ?? default,
            Iterations = table["iterations"]?.WholeNumber(),
            FinalIterations = table["final_iterations"]?.WholeNumber(),
            Target = table["target"]?.Number(),
            Tolerance = table["tolerance"]?.Number(),
            History = table["history"]?.WholeNumber(),
            LearningRate = table["learning_rate"]?.Number(),
            Beta1 = table["beta1"]?.Number(),
            Beta2 = table["beta2"]?.Number(),
            Momentum = table["momentum"]?.Number(),
        };
        return OptimizerRules.Check(settings).FirstOrDefault() is ({ } key, var cause, var fix)
            ? throw new ProblemException(table[key]?.At ?? table.At, cause, fix)
            : settings;
    }

    private static int Rank(TomlField field) =>
        field.Value is TomlText ? field.Choice([("full", SolverEntry.FullRank)]) : field.WholeNumber();
}
