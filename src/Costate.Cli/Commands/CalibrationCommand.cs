using System.CommandLine;
using Costate.Cli.Reports;
using Costate.Cli.Terminal;
using Costate.IO;
using Costate.IO.Tables;
using Costate.Language.Definitions;
using Costate.Language.Expressions;
using Costate.Workflows;
using Costate.Workflows.Calibration;

namespace Costate.Cli.Commands;

/// <summary>A calibration: its folder, and options whose values are expressions in the problem's parameters.</summary>
internal abstract class CalibrationCommand : ProblemCommand
{
    private readonly Option<string> _directory = new("--out")
    {
        Description = "A new or empty folder for the tables, the report and the calibrated problem.",
        HelpName = "DIR",
        Required = true,
    };

    private readonly Option<bool> _force = new("--force")
    {
        Description = "Remove an earlier run from DIR, and replace other files of the same names.",
        Arity = ArgumentArity.Zero,
    };

    protected CalibrationCommand(string name, string description)
        : base(name, description)
    {
        Add(_directory);
        Add(_force);
        Qubit = AddText("--qubit", "MODE", "The qubit, if there are several.");
    }

    protected Option<string> Qubit { get; }

    /// <summary>What the calibration writes, apart from the report and other pulses' tables.</summary>
    protected abstract IEnumerable<string> Files { get; }

    protected static double? Value(Job job, ParseResult arguments, Option<string> option, int timePower) =>
        arguments.GetValue(option) is { } text ? Evaluate(job, option, text, 0, timePower) : null;

    /// <summary>Values with commas between them.</summary>
    protected static List<double>? Values(Job job, ParseResult arguments, Option<string> option, int timePower)
    {
        if (arguments.GetValue(option) is not { } text)
        {
            return null;
        }

        var values = new List<double>();
        int offset = 0;
        foreach (string item in text.Split(','))
        {
            values.Add(Evaluate(job, option, item, offset, timePower));
            offset += item.Length + 1;
        }

        return values;
    }

    protected abstract Outcome Calibrate(Job job, ParseResult arguments);

    protected override CommandOutcome Execute(Job job, ParseResult arguments)
    {
        string path = arguments.GetRequiredValue(_directory);
        var tables = job
            .Problem.Definition.Pulses.Where(pulse => pulse.Envelope is TableEnvelope)
            .Select(pulse => pulse.Name)
            .Select(new CsvNames().Claim);
        string[] certain = [.. Files, HtmlReport.FileName];
        var existing = arguments.Existing(_force);
        string[] files = [.. certain, .. tables];
        using var store = RunStore.Claim(path, FolderKind.Calibration, existing, files, job.Problem.Definition);
        var outcome = store.Replace(certain, () => Calibrate(job, arguments));

        var fault = job.TrySave(() =>
        {
            store.Commit();
            outcome.Write(store.Files);
            HtmlReport.Write(path);
        });
        var report = outcome.Report with { Notes = [.. outcome.Report.Notes, .. RotatingWaveScope.Notes(job.Problem)] };
        if (fault is null)
        {
            report = report with { Notes = [.. report.Notes, $"Written to {path}."] };
        }

        return new()
        {
            Json = () => outcome.Json,
            Report = () => report,
            Doubts = outcome.Doubts,
            SaveFault = fault,
        };
    }

    private static double Evaluate(Job job, Option<string> option, string text, int offset, int timePower) =>
        DeviceTopology.Evaluate(
            job.Problem.Definition,
            Parser.Parse(text, place => new SourcePosition(option.Name, 1, offset + place + 1)),
            timePower,
            option.Name
        );

    protected sealed record Outcome(Action<OwnedFiles> Write, string Json, Report Report, IReadOnlyList<string> Doubts);
}
