using Costate.Cli.Tables;
using Costate.Workflows.Sweeps;

namespace Costate.Cli.Reports;

/// <summary>The page of a sweep, from whichever points are finished.</summary>
internal sealed class SweepPage(SweepPlan plan, List<SweepPoint> rows)
{
    private const int MostRows = 200;
    private const int FewRows = 20;

    private readonly SweepCharts _charts = new(plan, rows);
    private readonly SweepTables _tables = new(plan);

    /// <summary>The folder's page, or null if it holds something else.</summary>
    public static Page? Of(string folder) =>
        SweepFolder.Read(folder) is { } sweep ? new SweepPage(sweep.Plan, sweep.Collect()).Build() : null;

    private static IEnumerable<Block> FirstRows<T>(List<T> all, int most, Func<IEnumerable<T>, Table> tabulate)
    {
        if (all.Count > 0)
        {
            yield return tabulate(all.Take(most));
        }

        if (all.Count > most)
        {
            yield return new Paragraph(SweepTables.Shortened(most, all.Count));
        }
    }

    private Page Build()
    {
        var wholeTable = new Link("The whole table, with errors", SweepFolder.TableFile);
        Section[] sections =
        [
            new("Before and after", plan.Optimize ? BeforeAndAfter() : []),
            new(
                "Points that need attention",
                Messages(row => row.Status is PointStatus.Doubtful or PointStatus.Failed)
            ),
            new("Results", [.. plan.Columns.Results.SelectMany(Result)]),
            new("Cost and constraints", [.. Costs(), .. plan.Columns.Constraints.SelectMany(Constraint)]),
            new("Optimised pulses", [.. new SweepPulses(plan, rows).Charts()]),
            new("Free parameters", [.. plan.Columns.Parameters.SelectMany(Parameter)]),
            new("All points", [wholeTable, .. FirstRows(rows, MostRows, _tables.PointsInDetail)]),
            new("Warnings", Messages(row => row is { Status: PointStatus.Done, Message.Length: > 0 })),
        ];
        return new(plan.Title, Judge(), SweepWords.Summary(plan, rows), Section.WithBlocks(sections))
        {
            RestsOnRwa = plan.Rwa,
        };
    }

    private Verdict Judge()
    {
        if (rows.Exists(row => row.Status == PointStatus.Pending))
        {
            return Verdict.Unfinished;
        }

        if (rows.Exists(row => row.Status != PointStatus.Done))
        {
            return Verdict.Doubtful;
        }

        return rows.TrueForAll(row => row.IsVerified) ? Verdict.Verified : Verdict.Unchecked;
    }

    private List<Block> BeforeAndAfter()
    {
        var best = rows.FindAll(row => row.IsBest);
        if (best.Count == 0)
        {
            return [new Paragraph("No point is finished yet.")];
        }

        string after = plan.Starts > 1 ? ", and “after” is the best of its starts" : "";
        return
        [
            new Paragraph($"“Before” is the problem as written at each point{after}."),
            .. FirstRows(best, FewRows, _tables.BeforeAndAfter),
            .. TotalCost(),
        ];
    }

    private List<Block> Messages(Predicate<SweepPoint> concerned) =>
        [.. FirstRows(SweepWords.Alike(plan, rows.FindAll(concerned)), FewRows, SweepTables.Messages)];

    private List<Block> Costs()
    {
        var terms = plan.Columns.Costs;
        List<Block> charts = [];
        if (terms.Count > 0 && !plan.Optimize)
        {
            charts.AddRange(TotalCost());
        }

        if (terms.Count > 1)
        {
            charts.AddRange(terms.SelectMany(CostTerm));
        }

        return charts;
    }

    private IEnumerable<Block> TotalCost() => _charts.Of(new("total cost", 0), row => row.Cost, row => row.CostBefore);

    private IEnumerable<Block> CostTerm(string name) =>
        _charts.Of(new($"cost {name}", 0), row => row.Costs.Number(name), row => row.CostsBefore.Number(name));

    private IEnumerable<Block> Result(Named result) =>
        _charts.Of(result, row => row.Results.Number(result.Name), row => row.ResultsBefore.Number(result.Name));

    private IEnumerable<Block> Parameter(Named free) =>
        _charts.Of(free, row => row.Parameters.Number(free.Name), row => row.ParametersBefore.Number(free.Name));

    private IEnumerable<Block> Constraint(Named constraint) =>
        _charts.Of(
            new($"constraint {constraint.Name}", constraint.TimePower),
            row => row.Constraints.Number(constraint.Name),
            row => row.Bounds.Number(constraint.Name),
            referenceName: "bound"
        );
}
