using Costate.Cli.Tables;
using Costate.IO.Outcomes;
using Costate.IO.Runs;

namespace Costate.Cli.Reports.Runs;

/// <summary>The first and the last section of a run's page: its numbers, and how accurate they are.</summary>
internal sealed class NumberSections(SavedRun run)
{
    private const int MostHighlights = 3;
    private const int MostDigits = 6;
    private const int UsualDigits = 4;

    // The check of ionisation resolves no less.
    private const double LeastIonisation = 1e-7;

    private readonly OutcomeJson _outcome = run.Outcome;
    private readonly RunTables _tables = new(run.Outcome, run.Contents, run.IsFinished);

    public List<Block> Results()
    {
        List<Highlight> highlights = [.. _outcome.Results.Keys.Take(MostHighlights).Select(Result)];
        if (_outcome.Costs.Count > 0)
        {
            highlights.Add(TotalCost());
        }

        List<Block> blocks = [];
        if (highlights.Count > 0)
        {
            blocks.Add(new Highlights(highlights));
        }

        if (!string.IsNullOrEmpty(_outcome.Explanation))
        {
            blocks.Add(new Paragraph(Cells.Sentence(_outcome.Explanation)));
        }

        blocks.AddRange(_outcome.Warnings.Select(warning => new Paragraph($"Warning: {warning}")));
        blocks.AddRange(
            Table.WithRows(_tables.Results(), _tables.Costs(), _tables.Constraints(), _tables.Parameters())
        );
        if (!run.IsFinished)
        {
            string path = $"{ProgressFolder.Name}/{ProgressFolder.Unverified}";
            blocks.Add(new Link("The problem with the best point so far", path));
        }

        return blocks;
    }

    public List<Block> Accuracy()
    {
        if (!run.IsFinished)
        {
            return [];
        }

        return
        [
            new Paragraph(Describe(_outcome.Basis)),
            .. Table.WithRows(_tables.Movements()),
            .. Paragraph.Each(_tables.VerificationNotes()),
            .. Table.WithRows(_tables.Ionisation()),
            .. _outcome.Verification?.Ionisation is { } checks ? [Ionisation(checks)] : Array.Empty<Block>(),
            .. Table.WithRows(_tables.EdgeWeights()),
        ];
    }

    private static Chart Ionisation(IReadOnlyList<IonisationJson> checks)
    {
        static Curve Of(IonisationJson check) =>
            new(
                $"level {check.Level} of {check.Qubit}",
                check.OffsetCharges,
                [.. check.Probabilities.Select(probability => Math.Max(probability, LeastIonisation))],
                Stroke.SolidWithPoints
            );

        var limits = checks.Select(check => check.Limit).Distinct();
        return new(
            "Ionisation over offset charge",
            new("Offset charge"),
            new("Probability", Logarithmic: true),
            [
                .. checks.Select(Of),
                .. limits.Select(limit => new Curve("limit", [0, 0.5], [limit, limit], Stroke.Dashed, Curve.Neutral)),
            ]
        )
        {
            Caption = "The numbers above are those of the file's own offset charge. This estimate covers the others.",
        };
    }

    private static string Describe(BasisJson basis)
    {
        string Levels(string mode) => basis.Displaced.Contains(mode) ? "displaced levels" : "levels";
        var modes = basis.Levels.Select(mode => $"{mode.Value} {Levels(mode.Key)} of {mode.Key}");
        return $"Solved in {basis.Dimension} basis states, with up to {string.Join(", ", modes)}.";
    }

    // A highlight has no digits far beyond its error.
    private Highlight Result(string name)
    {
        double value = _outcome.Results[name];
        double error = _outcome.Errors.Results[name].Total;
        double meaningful = 2 + Math.Floor(Math.Log10(Math.Abs(value / error)));
        int digits = double.IsNaN(meaningful) ? UsualDigits : (int)Math.Clamp(meaningful, 1, MostDigits);
        string before = _outcome.Start is null ? "" : run.Contents.Show(name, _outcome.Start.Results[name], digits);
        return new(name, run.Contents.Show(name, value, digits), before, $"± {run.Contents.Show(name, error, 2)}");
    }

    private Highlight TotalCost()
    {
        string before = _outcome.Start is null ? "" : Cells.Number(_outcome.Start.Cost, UsualDigits);
        string note = run.IsFinished ? "" : "not verified";
        return new("total cost", Cells.Number(_outcome.Cost, UsualDigits), before, note);
    }
}
