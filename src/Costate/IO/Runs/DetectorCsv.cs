using System.Globalization;
using Costate.IO.Tables;

namespace Costate.IO.Runs;

/// <summary>The tables of each detector in a run folder.</summary>
internal static class DetectorCsv
{
    public static List<OutputFile> Render(IReadOnlyDictionary<string, DetectorShots> detectors)
    {
        IEnumerable<OutputFile> Each(string folder, Func<DetectorShots, string> text) =>
            RunFiles
                .Csv(folder, detectors.Keys)
                .Zip(detectors.Values, (path, shots) => new OutputFile(path, text(shots)));

        return
        [
            .. Each(RunFiles.Histograms, Histograms),
            .. Each(RunFiles.Assignments, Assignment),
            .. Each(RunFiles.Budgets, Budget),
        ];
    }

    private static string Cell(double value) =>
        double.IsFinite(value) ? value.ToString("g10", CultureInfo.InvariantCulture) : "";

    private static string Histograms(DetectorShots shots)
    {
        int width = shots.Axes[0].Count;
        IEnumerable<string> Row(int point) =>
            [
                .. shots.Axes.Select((axis, index) => Cell(axis[index == 0 ? point % width : point / width])),
                .. shots.Histograms.Select(histogram => Cell(histogram[point])),
                shots.Regions.Count > 0 && shots.Regions[point] >= 0
                    ? CsvWriter.AsText(shots.States[shots.Regions[point]])
                    : "",
            ];

        string[] signals = shots.Axes.Count == 1 ? ["signal"] : ["I", "Q"];
        return CsvWriter.Table(
            [.. signals, .. shots.States.Select(state => $"density of {state}"), "read as"],
            Enumerable.Range(0, shots.Histograms[0].Count).Select(Row)
        );
    }

    private static string Assignment(DetectorShots shots)
    {
        IEnumerable<string> Row(string state, int place) =>
            [CsvWriter.AsText(state), .. shots.Assignment[place].Select(Cell), Cell(shots.Survival[place])];
        return CsvWriter.Table(
            ["prepared", .. shots.States.Select(state => $"read as {state}"), "still in its level"],
            shots.States.Select(Row)
        );
    }

    private static string Budget(DetectorShots shots) =>
        CsvWriter.Table(
            ["cause", "error"],
            [
                ["overlap", Cell(shots.Budget.Overlap)],
                ["decay", Cell(shots.Budget.Decay)],
                ["transitions", Cell(shots.Budget.Transitions)],
                ["total", Cell(shots.ReadoutError)],
            ]
        );
}
