namespace Costate.Language.Definitions;

/// <summary>What makes optimiser settings valid, whether they come from a file or from C#.</summary>
internal static class OptimizerRules
{
    private const int LongestHistory = 1000;

    /// <summary>Each fault, with the key that its setting has in a problem file.</summary>
    public static IEnumerable<(string Key, string Cause, string Fix)> Check(OptimizerSettings settings)
    {
        if (!Enum.IsDefined(settings.Method))
        {
            yield return ("method", $"unknown optimiser method {settings.Method}", "use one of: lbfgs, adam, sgd");
            yield break;
        }

        foreach (var (key, written, allows, range, example, methods) in Rules(settings))
        {
            if (written is not { } value)
            {
                continue;
            }

            if (methods.Length > 0 && !methods.Contains(settings.Method))
            {
                yield return (
                    key,
                    $"'{key}' is a setting of {string.Join(" and ", methods.Select(NameOf))}, "
                        + $"but the method is {NameOf(settings.Method)}",
                    $"remove it, or set method = \"{NameOf(methods[0])}\""
                );
            }
            else if (!double.IsFinite(value) || !allows(value))
            {
                yield return (
                    key,
                    FormattableString.Invariant($"'{key}' must be {range}, but is {value}"),
                    $"write, for example, {key} = {example}"
                );
            }
        }
    }

    private static Rule[] Rules(OptimizerSettings settings) =>
        [
            new("iterations", settings.Iterations, value => value >= 1, "at least 1", "200"),
            new("final_iterations", settings.FinalIterations, value => value >= 0, "at least 0", "20"),
            new("target", settings.Target, _ => true, "finite", "1e-4"),
            Fraction("tolerance", settings.Tolerance, "1e-6"),
            new(
                "history",
                settings.History,
                value => value is >= 1 and <= LongestHistory,
                $"from 1 to {LongestHistory}",
                "10",
                OptimizerMethod.Lbfgs
            ),
            new(
                "learning_rate",
                settings.LearningRate,
                value => value > 0,
                "positive and finite",
                "0.01",
                OptimizerMethod.Adam,
                OptimizerMethod.Sgd
            ),
            Fraction("beta1", settings.Beta1, "0.9", OptimizerMethod.Adam),
            Fraction("beta2", settings.Beta2, "0.999", OptimizerMethod.Adam),
            Fraction("momentum", settings.Momentum, "0.9", OptimizerMethod.Sgd),
        ];

    private static Rule Fraction(string key, double? written, string example, params OptimizerMethod[] methods) =>
        new(key, written, value => value is >= 0 and < 1, "at least 0 and below 1", example, methods);

    private static string NameOf(OptimizerMethod method) => method.ToString().ToLowerInvariant();

    // A rule that names no methods holds for all of them.
    private sealed record Rule(
        string Key,
        double? Written,
        Func<double, bool> Allows,
        string Range,
        string Example,
        params OptimizerMethod[] Methods
    );
}
