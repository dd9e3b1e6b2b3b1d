using Costate.Cli.Studies;
using Costate.Cli.Tables;
using Costate.IO;
using Costate.IO.Outcomes;
using Costate.Workflows.Fitting;

namespace Costate.Cli.Reports;

/// <summary>The page of a fit.</summary>
internal static class FitPage
{
    /// <summary>The folder's page, or null if it holds something else.</summary>
    public static Page? Of(string folder)
    {
        string path = Path.Combine(folder, FolderKind.Fit.Record);
        if (!File.Exists(path))
        {
            return null;
        }

        var fit = FitJson.Read(TextFile.Read(path, DataTable.MostBytes), path, at: null);
        var (verdict, summary) = Judge(fit);
        List<Section> sections =
        [
            new("Parameters", [FitTables.Parameters(fit), new Link("The fitted problem", FitFolder.Fitted)]),
            new("Warnings", Paragraph.Each(fit.Warnings.Select(Cells.Sentence))),
            new("Goodness of fit", [FitTables.Data(fit), .. Paragraph.Each(FitTables.Notes(fit))]),
            .. fit.Data.Select(data => new Section(
                $"Data: {data.Key}",
                new FitCharts(folder, data.Key, data.Value).Blocks()
            )),
            new("Correlations", fit.Parameters.Count > 1 ? [FitTables.AllCorrelations(fit)] : []),
        ];
        return new(fit.Title is null ? "Fit" : $"Fit: {fit.Title}", verdict, summary, Section.WithBlocks(sections));
    }

    private static (Verdict, string) Judge(FitJson fit) =>
        fit switch
        {
            { Doubts.Count: > 0 } => (Verdict.Doubtful, $"Do not trust this fit: {string.Join("; ", fit.Doubts)}."),
            { Undetermined.Count: > 0 } => (
                Verdict.Doubtful,
                $"The data do not determine {string.Join(", ", fit.Undetermined.SelectMany(group => group))}."
            ),
            { ExplicitLevels.Count: > 0 } => (
                Verdict.Unchecked,
                $"The levels of {string.Join(" and ", fit.ExplicitLevels)} are taken as written."
            ),
            _ => (
                Verdict.Verified,
                "The residuals do not rule the model out, and a finer solve does not move the fit."
            ),
        };
}
