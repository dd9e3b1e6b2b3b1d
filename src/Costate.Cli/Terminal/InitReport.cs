using Costate.Cli.Tables;

namespace Costate.Cli.Terminal;

/// <summary>What <c>init</c> prints: the fitted device and its starting problem.</summary>
internal static class InitReport
{
    private const int Digits = 7;

    public static Report Of(FittedDevice device, StartingProblem problem, string path)
    {
        var measurements = Table.Of(
            device.Reproductions,
            new("measurement", row => row.Name),
            new("given", row => row.Measured.ToString(Digits)),
            new("in the model", row => row.Model.ToString(Digits))
        );
        Table[] tables =
        [
            Values("bare parameter", device.Parameters),
            measurements,
            Values("setting", problem.Settings),
            Results(problem),
        ];
        List<string> notes = [];
        if (device.Reproductions.FirstOrDefault(row => row.Name == "shift") is { Measured: var shift })
        {
            var chi = shift with { Value = Math.Abs(shift.Value) / 2 };
            notes.Add(
                "The shift is the line's frequency with the qubit in e, less that in g. "
                    + $"It is 2 chi: the size of the chi in chi * sz * n is {chi}."
            );
        }

        if (problem.Start.Errors.Count == 0)
        {
            notes.Add("The results are estimates from a reduced model. costate simulate gives converged ones.");
        }

        string argument = path.Any(char.IsWhiteSpace) ? $"\"{path}\"" : path;
        notes.Add($"Written to {path}. Next: costate optimize {argument} --out run");
        return new(problem.Problem.Title, tables, notes);
    }

    private static Table Values(string kind, IReadOnlyDictionary<string, Quantity> values) =>
        Table.Of(values.Keys, new(kind, name => name), new("value", name => values[name].ToString(Digits)));

    private static Table Results(StartingProblem problem)
    {
        var start = problem.Start;
        List<TableColumn<string>> columns =
        [
            new("result", name => name),
            new("starting pulse", name => start.Results[name].ToString(4)),
        ];
        if (start.Errors.Count > 0)
        {
            columns.Add(new("error", name => Cells.Like(start.Results[name], start.Errors[name].Total, 2)));
        }

        if (problem.Square is { Results: var square })
        {
            columns.Add(new("square pulse", name => square.TryGetValue(name, out var value) ? value.ToString(4) : ""));
        }

        return Table.Of(start.Results.Keys, columns);
    }
}
