using Costate.Integration.Steppers;
using Costate.Language.Definitions;

namespace Costate.Compiler.Binding;

/// <summary>Checks the solver's and the optimiser's settings.</summary>
internal static class SettingsBinder
{
    private const int MostSteps = 50_000_000;
    private const int MostRank = 1024;

    /// <returns>The fixed step, if there is one.</returns>
    public static double? Bind(BindingContext context)
    {
        var definition = context.Definition;
        foreach (var (key, cause, fix) in OptimizerRules.Check(definition.Optimizer))
        {
            throw new ProblemException(definition.At, $"in optimizer.{key}: {cause}", fix);
        }

        CheckTolerances(definition);
        CheckRank(definition.Solver);
        return FixedStep(context);
    }

    private static void CheckTolerances(Definition definition)
    {
        var solver = definition.Solver;
        double?[] given =
        [
            .. definition.Results.SelectMany(result => new[] { result.Accuracy, result.Absolute }),
            solver.Accuracy,
            solver.Tolerance,
        ];
        if (given.Any(value => value is not (null or (> 0 and < 1))))
        {
            throw new ProblemException(
                solver.At,
                "a tolerance or an accuracy must lie between 0 and 1",
                "use a value such as 1e-3"
            );
        }

        var (precision, tightest) = solver.SinglePrecision ? ("single", Stepping.TightestSingle) : ("double", 1e-14);
        if (solver.Tolerance < tightest)
        {
            throw new ProblemException(
                solver.At,
                $"the tolerance is below the rounding error of {precision} precision",
                FormattableString.Invariant($"use {tightest:0e0} or more")
            );
        }
    }

    private static void CheckRank(SolverEntry solver)
    {
        if (solver.Rank is < 1 or (> MostRank and not SolverEntry.FullRank))
        {
            throw new ProblemException(
                solver.At,
                FormattableString.Invariant($"the rank must lie between 1 and {MostRank}"),
                "write rank = \"full\" for whole density matrices, or leave it to the solver"
            );
        }

        if (solver is { Rank: < SolverEntry.FullRank, Method: IntegrationMethod.Rouchon2 or IntegrationMethod.Radau11 })
        {
            string method = solver.Method == IntegrationMethod.Rouchon2 ? "Rouchon's scheme" : "the implicit method";
            throw new ProblemException(solver.At, $"{method} needs whole density matrices", "remove rank or method");
        }
    }

    private static double? FixedStep(BindingContext context)
    {
        var solver = context.Definition.Solver;
        if (solver.Step is null)
        {
            return solver.Method != IntegrationMethod.Rouchon2
                ? null
                : throw new ProblemException(
                    solver.At,
                    "Rouchon's scheme needs a fixed step",
                    "add a step to [solver], such as \"0.003 ns\""
                );
        }

        if (solver.Tolerance is not null)
        {
            throw new ProblemException(
                solver.Step.At,
                "a fixed step leaves no use for a tolerance",
                "remove step or tolerance from [solver]"
            );
        }

        double step = context.Initial.Real(
            context.Scalars.Positive(solver.Step, "the solver's step", context.Units.Time)
        );
        context.Scalars.Count(
            context.Graph.Constant(context.Initial[context.Units.Duration.Node]),
            context.Graph.Constant(step),
            "steps",
            MostSteps,
            solver.Step.At
        );
        return step;
    }
}
