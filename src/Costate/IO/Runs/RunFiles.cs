using Costate.IO.Problems;
using Costate.IO.Tables;
using Costate.Language.Definitions;

namespace Costate.IO.Runs;

/// <summary>Where things are in a run folder.</summary>
internal static class RunFiles
{
    public const string Problem = "problem/problem.toml";
    public const string Results = "results.json";
    public const string Optimized = "optimized.toml";
    public const string History = "cost-history.csv";
    public const string Data = "data.h5";
    public const string Report = "report.html";

    public const string Series = "series";
    public const string Envelopes = "envelopes";
    public const string StartEnvelopes = "envelopes/start";
    public const string Pixels = "envelopes/pixels";
    public const string States = "states";
    public const string Gaussianity = "states/gaussian";
    public const string Histograms = "detectors";
    public const string Assignments = "detectors/assignment";
    public const string Budgets = "detectors/budget";

    /// <summary>Files that the tool writes for every simulation, whatever the problem.</summary>
    public static readonly string[] OfEverySimulation = [Report, Results, RunRecord.FileName, RunContents.FileName];

    /// <summary>The same for every optimisation.</summary>
    public static readonly string[] OfEveryOptimization =
    [
        Optimized,
        History,
        CheckpointFile.Name,
        .. OfEverySimulation,
    ];

    /// <summary>The file of each name, in a subfolder.</summary>
    public static List<string> Csv(string folder, IEnumerable<string> names) =>
        [.. names.Select(new CsvNames().Claim).Select(file => Path.Combine(folder, file))];

    /// <summary>Every file that a simulation may write.</summary>
    public static List<string> OfSimulation(Definition definition) =>
        [.. Common(definition), .. Csv("", definition.Series.Select(series => series.Name))];

    /// <summary>Every file that an optimisation may write.</summary>
    public static List<string> OfOptimization(Definition definition) =>
        [
            History,
            CheckpointFile.Name,
            .. OfProblem(definition, Optimized),
            .. Common(definition),
            .. ProgressFolder.Files(definition),
            .. OfPulses(definition, StartEnvelopes),
            .. Csv(Series, definition.Series.Select(series => series.Name)),
        ];

    /// <summary>Every file that saving a problem, or an optimum of it, may write.</summary>
    public static List<string> OfProblem(Definition definition, string file)
    {
        string folder = Path.GetDirectoryName(file)!;
        return
        [
            file,
            .. OfPulses(definition, folder),
            .. definition.Attachments.Select(attachment => Path.Combine(folder, Attachments.SavedName(attachment))),
        ];
    }

    public static IEnumerable<string> OfPulses(Definition definition, params string[] folders) =>
        folders.SelectMany(folder => Csv(folder, definition.Pulses.Select(pulse => pulse.Name)));

    private static IEnumerable<string> Common(Definition definition) =>
        [
            Results,
            RunRecord.FileName,
            RunContents.FileName,
            Data,
            .. OfProblem(definition, Problem),
            .. OfPulses(definition, Envelopes, Pixels),
            .. new[] { States, Gaussianity }.SelectMany(folder =>
                Csv(folder, definition.States.Select(state => state.Name))
            ),
            .. new[] { Histograms, Assignments, Budgets }.SelectMany(folder =>
                Csv(folder, definition.Detectors.Select(detector => detector.Name))
            ),
        ];
}
