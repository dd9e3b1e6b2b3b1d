using Costate.Expressions;

namespace Costate.Cli.Display;

/// <summary>The tables for each kind of outcome, in familiar units.</summary>
internal static class Reports
{
    public static Report Of(Problem problem, Solution solution, string? folder)
    {
        List<ReportTable> tables = [Results(["value"], solution), Costs(["value"], solution)];
        if (solution.Gradient is { } gradient)
        {
            tables.Add(new(
                ["parameter", "derivative of the cost"],
                [.. gradient.Parameters.Select(pair => new[] { pair.Key, Derivative(pair.Value) })]));
            tables.Add(new(
                ["pulse", "values", "gradient norm", "largest derivative", "at"],
                [.. gradient.Pulses.Select(pair => Summary(pair.Key, pair.Value))]));
        }

        string[] notes = solution.Results.Count + solution.Costs.Count == 0 ? ["The problem has no [results] or [costs] to show."] : [];
        return Assemble(problem, tables, notes, folder);
    }

    public static Report Of(Optimization optimization, string? folder)
    {
        string[] columns = ["before", "after"];
        ReportTable[] tables =
        [
            Results(columns, optimization.Start, optimization.Optimum),
            Costs(columns, optimization.Start, optimization.Optimum),

            // More digits than a result has: a carrier of some GHz matters to the kHz.
            new(["parameter", "optimum"], [.. optimization.Parameters.Select(pair => new[] { pair.Key, pair.Value.ToString(8) })]),
        ];
        string stop = optimization.History is [.., var last]
            ? $"Stopped at iteration {last.Number}, after {ProgressText.Span(last.Elapsed)}."
            : "Stopped.";
        return Assemble(optimization.Problem, tables, [$"{stop} {optimization.Explanation}"], folder);
    }

    private static Report Assemble(Problem problem, IEnumerable<ReportTable> tables, string[] notes, string? folder) =>
        new(problem.Title, [.. tables.Where(table => table.Rows.Count > 0)], folder is null ? notes : [.. notes, $"Written to {folder}"]);

    private static ReportTable Results(string[] columns, params Solution[] solutions) => new(
        ["result", .. columns],
        [.. solutions[0].Results.Keys.Select(name => Row(name, solutions, solution => solution.Results[name]))]);

    private static ReportTable Costs(string[] columns, params Solution[] solutions)
    {
        var rows = solutions[0].Costs.Keys.Select(name => Row(name, solutions, solution => new(solution.Costs[name]))).ToList();
        if (rows.Count > 1)
        {
            rows.Add(Row("(total)", solutions, solution => new(solution.Cost)));
        }

        return new(["cost", .. columns], rows);
    }

    private static string[] Row(string name, Solution[] solutions, Func<Solution, Quantity> read) =>
        [name, .. solutions.Select(solution => read(solution).ToString())];

    private static string[] Summary(string name, PulseGradient pulse)
    {
        var derivatives = pulse.Re.Select((value, index) => (Value: value, Place: $"re[{index}]"))
            .Concat((pulse.Im ?? []).Select((value, index) => (Value: value, Place: $"im[{index}]")))
            .ToList();
        double norm = Math.Sqrt(derivatives.Sum(derivative => derivative.Value * derivative.Value));
        var (largest, place) = derivatives.DefaultIfEmpty((Value: 0, Place: "")).MaxBy(derivative => Math.Abs(derivative.Value));
        return
        [
            name,
            $"{pulse.Re.Count} {(pulse.Im is null ? "real" : "complex")}",
            Derivative(new(norm, pulse.TimePower)),
            Derivative(new(largest, pulse.TimePower)),
            place,
        ];
    }

    // A derivative by a frequency has the dimension of a time, but nobody thinks of it as one.
    private static string Derivative(Quantity derivative) => derivative.TimePower switch
    {
        0 => derivative.ToString(),
        1 => $"{derivative.Value * Unit.Megahertz.Size:g6} per MHz",
        -1 => $"{derivative.Value:g6} per ns",
        var power => $"{derivative.Value:g6} per ns^{-power:g4}",
    };
}
