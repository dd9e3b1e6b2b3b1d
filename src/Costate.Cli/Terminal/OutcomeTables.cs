using Costate.Cli.Tables;
using Costate.IO.Outcomes;
using Costate.IO.Runs;
using Costate.Workflows;

namespace Costate.Cli.Terminal;

/// <summary>Which tables and notes a simulation, an optimisation and a verification print.</summary>
internal static class OutcomeTables
{
    public static Report Of(Problem problem, Solution solution, string? folder)
    {
        var outcome = new OutcomeJson(solution);
        var run = new RunTables(outcome, RunContents.Of(solution, start: null));
        List<Table> tables = [run.Results(), run.Costs(), run.Constraints(), run.Ensemble.Members()];
        tables.AddRange(DetectorTables.Of(outcome));
        if (solution.Gradient is { } gradient)
        {
            tables.Add(GradientTables.Parameters(gradient));
            tables.Add(GradientTables.Pulses(gradient));
        }

        string[] notes =
            solution.Results.Count + solution.Costs.Count == 0
                ? ["The problem has no [results] or [costs] to show."]
                : [.. run.Ensemble.Notes(), Basis(solution), .. RotatingWaveScope.Notes(problem)];
        return new(problem.Title, Table.WithRows(tables), [.. notes, .. Written(folder)]);
    }

    public static Report Of(Optimization optimization, string? folder)
    {
        var contents = RunContents.Of(optimization.Optimum, optimization.Start);
        var outcome = OutcomeJson.Of(optimization);
        var run = new RunTables(outcome, contents);
        Table[] tables =
        [
            run.Results(),
            run.Costs(),
            run.Constraints(),
            run.Ensemble.Members(),
            .. DetectorTables.Of(outcome),
            .. run.Movements(),
            run.Ionisation(),
            run.Parameters(),
        ];
        string[] notes =
        [
            Cells.Sentence(optimization.Explanation),
            .. run.Ensemble.Notes(),
            Basis(optimization.Optimum),
            .. run.VerificationNotes(),
            RotatingWaveScope.Of(Verdict(optimization), optimization.Problem.Definition.RotatingWave),
            .. Written(folder),
        ];
        return new(optimization.Problem.Title, Table.WithRows(tables), notes);
    }

    public static Report Of(Problem problem, Verification verification)
    {
        var solution = verification.Solution;
        var run = new RunTables(OutcomeJson.Of(verification), RunContents.Of(solution, start: null));
        string verdict =
            verification.Doubts.Count == 0
                ? "Every number holds within its accuracy."
                : "Some numbers do not hold: see the doubts below.";
        bool isChecked = verification.Checks.Any(check => check.Name == "full");
        verdict = RotatingWaveScope.Of(verdict, problem.Definition.RotatingWave && !isChecked);
        return new(
            problem.Title,
            Table.WithRows([.. run.Movements(), run.Ionisation(), run.Ensemble.Members()]),
            [.. run.Ensemble.Notes(), Basis(solution), .. run.VerificationNotes(), verdict]
        );
    }

    public static string Basis(Solution solution) => $"Solved in {solution.Basis}.";

    private static string[] Written(string? folder) => folder is null ? [] : [$"Written to {folder}"];

    private static string Verdict(Optimization optimization) =>
        optimization switch
        {
            { Doubts.Count: > 0 } => "Do not trust this optimum: see the doubts below.",
            { Verification: null } =>
                "The numbers are verified: larger bases no longer change them beyond the errors shown.",
            _ => "The optimum is verified: it holds in every check above.",
        };
}
