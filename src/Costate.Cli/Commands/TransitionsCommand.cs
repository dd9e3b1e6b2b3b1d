using System.CommandLine;
using Costate.Cli.Reports;
using Costate.Cli.Tables;
using Costate.Cli.Terminal;
using Costate.Compiler.Binding;
using Costate.IO;
using Costate.Language.Expressions;
using Costate.Workflows.Calibration;
using Costate.Workflows.Floquet;

namespace Costate.Cli.Commands;

internal sealed class TransitionsCommand : ProblemCommand
{
    private readonly Option<string> _photons;
    private readonly Option<string> _carrier;
    private readonly Option<string> _offsetCharge;
    private readonly Option<string> _minGap;
    private readonly Option<string> _qubit;
    private readonly Option<string> _resonator;
    private readonly Option<string> _drive;
    private readonly Option<string> _directory;
    private readonly Option<string> _span;
    private readonly Option<bool> _force;

    public TransitionsCommand()
        : base("transitions", "Find the photon numbers at which a readout can ionise a transmon or fluxonium.")
    {
        _photons = AddText("--photons", "NUMBER", "The most photons in the resonator; 100 by default.");
        _carrier = AddText("--carrier", "FREQUENCY", "The probe's frequency, in place of its carrier.");
        _offsetCharge = AddText("--offset-charge", "NUMBER", "A transmon's offset charge, in place of its own.");
        _minGap = AddText("--min-gap", "FREQUENCY", "Leave out narrower crossings; 0.1 MHz by default.");
        _qubit = AddText("--qubit", "MODE", "The transmon or fluxonium, if there are several.");
        _resonator = AddText("--resonator", "MODE", "The oscillator that holds the photons, if several could.");
        _drive = AddText("--drive", "PULSE", "The pulse whose carrier is taken; probe by default.");
        _directory = AddText("--out", "DIR", "A new or empty folder for a report, with a map over the frequency.");
        _span = AddText("--span", "FREQUENCY", "How far the map reaches on each side; 5% of the carrier by default.");
        _force = AddFlag("--force", "Remove an earlier run from DIR, and replace other files of the same names.");
    }

    public override string Example => "readout.toml --photons 200 --out crossings";

    protected override bool GoesBeyondRwa(ParseResult arguments) => true;

    protected override CommandOutcome Execute(Job job, ParseResult arguments)
    {
        var definition = job.Problem.Definition;
        double? Number(Option<string> option, int timePower = 0) =>
            arguments.GetValue(option) is { } text
                ? DeviceTopology.Evaluate(
                    definition,
                    Parser.Parse(text, place => new SourcePosition(option.Name, 1, place + 1)),
                    timePower != 0 && ProblemBinder.Bind(definition).HasUnits ? timePower : 0,
                    option.Name
                )
                : null;
        var settings = new TransitionSettings
        {
            Carrier = Number(_carrier, -1),
            OffsetCharge = Number(_offsetCharge),
            MinGap = Number(_minGap, -1),
            Qubit = arguments.GetValue(_qubit),
            Resonator = arguments.GetValue(_resonator),
            Drive = arguments.GetValue(_drive),
        };
        settings = settings with { Photons = Number(_photons) ?? settings.Photons };
        double? span = Number(_span, -1);
        if (arguments.GetValue(_directory) is not { } path)
        {
            return span is null
                ? Outcome(TransitionsJson.Of(job.Problem, Find(job, settings)), null)
                : throw new ProblemException(null, "--span is for the map of a report", "add --out DIR");
        }

        var kind = FolderKind.Transitions;
        string[] files = [kind.Record, HtmlReport.FileName];
        using var store = RunStore.Claim(path, kind, arguments.Existing(_force), files, definition);
        var json = store.Replace(files, () =>
        {
            var found = Find(job, settings);
            job.Host.Tell("mapping the crossings over the probe's frequency");
            return TransitionsJson.Of(job.Problem, found) with
            {
                Branches = BranchDiagram.Of(found),
                Map = CarrierColumn.Map(found, span, Transitions.Workers(job.Options)),
            };
        });
        var fault = job.TrySave(() =>
        {
            store.Commit();
            store.Files.Write(new OutputFile(kind.Record, json.ToJson()));
            HtmlReport.Write(path);
        });
        return Outcome(json with { Branches = null, Map = null }, fault is null ? path : null) with
        {
            SaveFault = fault,
        };
    }

    private static Transitions Find(Job job, TransitionSettings settings)
    {
        var found = Transitions.Of(job.Problem, settings, job.Options);
        foreach (string warning in found.Warnings)
        {
            job.Host.Tell($"warning: {warning}");
        }

        return found;
    }

    private static CommandOutcome Outcome(TransitionsJson json, string? folder)
    {
        var tables = new TransitionTables(json);
        string[] written = folder is null ? [] : [$"Written to {folder}"];
        return new()
        {
            Json = json.ToJson,
            Report = () =>
                new Report(
                    json.Title,
                    Table.WithRows(tables.Crossings(), tables.OverOffsetCharge()),
                    [tables.Scope(), tables.Model(), tables.First(), .. written]
                ),
            Doubts = json.Doubts,
        };
    }
}
