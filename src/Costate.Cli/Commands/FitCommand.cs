using System.CommandLine;
using Costate.Cli.Reports;
using Costate.Cli.Tables;
using Costate.IO;
using Costate.IO.Outcomes;
using Costate.Workflows.Fitting;

namespace Costate.Cli.Commands;

internal sealed class FitCommand : ProblemCommand
{
    private readonly Option<string> _directory;
    private readonly Option<bool> _force;

    public FitCommand()
        : base("fit", "Fit a problem's free parameters to its measured data, with their uncertainties.")
    {
        _directory = AddText("--out", "DIR", "A new or empty folder for the report, fit.json and the fitted problem.");
        _force = AddFlag("--force", "Remove an earlier run from DIR, and replace other files of the same names.");
    }

    public override string Example => "device.toml --out runs/device";

    protected override CommandOutcome Execute(Job job, ParseResult arguments)
    {
        if (arguments.GetValue(_directory) is not { } path)
        {
            return OutcomeOf(DataFit.Of(job.Problem, job.Options), written: null);
        }

        var definition = job.Problem.Definition;
        string[] certain = [.. FitFolder.Certain, HtmlReport.FileName];
        string[] files = [.. certain, .. FitFolder.Tables(definition)];
        using var store = RunStore.Claim(path, FolderKind.Fit, arguments.Existing(_force), files, definition);
        var fit = store.Replace(certain, () => DataFit.Of(job.Problem, job.Options));
        var fault = job.TrySave(() =>
        {
            store.Commit();
            FitFolder.Write(store.Files, fit);
            HtmlReport.Write(path);
        });
        return OutcomeOf(fit, fault is null ? path : null) with { SaveFault = fault };
    }

    private static CommandOutcome OutcomeOf(DataFit fit, string? written) =>
        new()
        {
            Json = () => OutcomeSerializer.Write(fit.Json),
            Report = () =>
                new(
                    fit.Problem.Title,
                    Table.WithRows(
                        FitTables.Parameters(fit.Json),
                        FitTables.Correlations(fit.Json),
                        FitTables.Data(fit.Json)
                    ),
                    [.. FitTables.Notes(fit.Json), .. written is null ? [] : new[] { $"Written to {written}." }]
                ),
            Doubts = fit.Doubts,
        };
}
