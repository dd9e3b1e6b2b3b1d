using Costate.IO.Outcomes;
using Costate.IO.Runs;

namespace Costate.Cli.Tables;

/// <summary>The tables of a simulation, an optimisation or a verification. Any of them may have no rows.</summary>
/// <param name="outcome">The numbers.</param>
/// <param name="contents">Their dimensions.</param>
/// <param name="isFinished">False for a search's best point so far, which has costs and parameters alone.</param>
internal sealed class RunTables(OutcomeJson outcome, RunContents contents, bool isFinished = true)
{
    private const int Digits = 6;
    private const int ErrorDigits = 2;

    // More than a result has: a carrier of some GHz matters to the kHz.
    private const int ParameterDigits = 8;

    public EnsembleTables Ensemble { get; } = new(outcome, contents);

    private string LatestHeading => isFinished ? "after" : "best so far (unverified)";

    public Table Results() => Outputs("result", outputs => outputs.Results, outcome.Errors.Results, contents.Show);

    public Table Costs()
    {
        var table = Outputs("cost", outputs => outputs.Costs, outcome.Errors.Costs, ShowCost);
        if (table.Rows.Count <= 1)
        {
            return table;
        }

        return outcome.Start is null
            ? table.WithRow("(total)", Cells.Number(outcome.Cost))
            : table.WithRow("(total)", Cells.Number(outcome.Start.Cost), Cells.Number(outcome.Cost));
    }

    public Table Constraints() =>
        Table.Of(
            outcome.Constraints.Keys,
            new("constraint", name => name),
            new("stands at", name => contents.Constraints[name]),
            new("met", name => Cells.YesOrNo(outcome.Constraints[name].Met))
        );

    public Table Parameters() =>
        Table.Of(
            outcome.Parameters?.Keys ?? [],
            new("parameter", name => name),
            new("before", name => contents.Show(name, contents.StartParameters[name], ParameterDigits)),
            new(LatestHeading, name => contents.Show(name, outcome.Parameters![name], ParameterDigits))
        );

    /// <summary>How far each check of the verification moved the results, and then the costs.</summary>
    public Table[] Movements() =>
        [
            Movements("result", outcome.Results, check => check.Results, contents.Show),
            Movements("cost", outcome.Costs, check => check.Costs, ShowCost),
        ];

    public Table Ionisation() =>
        Table.Of(
            outcome.Verification?.Ionisation ?? [],
            new("ionisation of", check => $"level {check.Level} of {check.Qubit}"),
            new("mean", check => Cells.Number(check.Mean, ErrorDigits)),
            new("worst", check => Cells.Number(check.Worst, ErrorDigits)),
            new("at offset charge", check => Cells.Number(check.WorstOffsetCharge, 3)),
            new("limit", check => Cells.Number(check.Limit)),
            new("holds", check => Cells.YesOrNo(check.Holds))
        );

    /// <summary>What each check solves, and what else the verification found.</summary>
    public List<string> VerificationNotes()
    {
        if (outcome.Verification is not { } verification)
        {
            return [];
        }

        var checks = verification.Checks.Select(check => $"\"{check.Key}\" is {check.Value.Description}.");
        return [.. checks, .. verification.Notes.Select(Cells.Sentence)];
    }

    public Table EdgeWeights() =>
        Table.Of(
            contents.States,
            new("initial state", state => state.Name),
            new("most weight at the edge of the basis", state => Cells.Number(state.EdgeWeight, ErrorDigits))
        );

    // A cost is a pure number, even if a result has its name.
    private static string ShowCost(string name, double value, int digits) => Cells.Number(value, digits);

    private Table Outputs(
        string kind,
        Func<OutputsJson, IReadOnlyDictionary<string, JsonNumber>> valuesOf,
        IReadOnlyDictionary<string, ErrorJson> errors,
        Func<string, double, int, string> show
    )
    {
        string Value(OutputsJson outputs, string name) =>
            valuesOf(outputs).TryGetValue(name, out var value) ? show(name, value, Digits) : "";
        string Truncation(string name) =>
            errors[name].HasTruncation ? show(name, errors[name].Truncation, ErrorDigits) : "";

        var start = outcome.Start;
        List<TableColumn<string>> columns = [new(kind, name => name)];
        if (start is not null)
        {
            columns.Add(new("before", name => Value(start, name)));
        }

        columns.Add(new(start is null ? "value" : LatestHeading, name => Value(outcome, name)));
        if (errors.Values.Any(error => error.HasTruncation))
        {
            columns.Add(new("basis error", Truncation));
        }

        if (isFinished)
        {
            columns.Add(new("step error", name => show(name, errors[name].Stepping, ErrorDigits)));
        }

        return Table.Of(valuesOf(start ?? outcome).Keys, columns);
    }

    private Table Movements(
        string kind,
        IReadOnlyDictionary<string, JsonNumber> reported,
        Func<CheckJson, IReadOnlyDictionary<string, MovementJson>> movementsOf,
        Func<string, double, int, string> show
    )
    {
        var checks = outcome.Verification?.Checks.AsEnumerable() ?? [];
        List<string[]> rows = [];
        foreach (var (name, value) in reported)
        {
            foreach (var (checkName, check) in checks)
            {
                var movement = movementsOf(check)[name];
                rows.Add([
                    name,
                    show(name, value, Digits),
                    checkName,
                    show(name, movement.Value, Digits),
                    show(name, movement.Change, ErrorDigits),
                    show(name, movement.Allowed, ErrorDigits),
                    Cells.YesOrNo(movement.Holds),
                ]);
            }
        }

        return new([kind, "reported", "check", "there", "moved by", "allowed", "holds"], rows);
    }
}
