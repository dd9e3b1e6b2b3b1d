using Costate.IO.Outcomes;

namespace Costate.Cli.Tables;

/// <summary>Each detector's assignment matrix and error budget.</summary>
internal static class DetectorTables
{
    public static IEnumerable<Table> Of(OutcomeJson outcome) =>
        outcome.Detectors?.SelectMany(detector => Of(detector.Key, detector.Value)) ?? [];

    public static Table[] Of(string name, DetectorJson detector) =>
        [Assignment(name, detector), Budget(name, detector)];

    private static Table Assignment(string name, DetectorJson detector)
    {
        string[] Row(string state, int place) =>
            [
                state,
                .. detector
                    .Assignment[place]
                    .Select(entry => entry.Value > 0.5 ? Cells.Number(entry) : Cells.Probability(entry)),
                double.IsFinite(detector.Survival[place]) ? Cells.Number(detector.Survival[place], 4) : "",
            ];
        return new(
            [$"{name}: prepared", .. detector.States.Select(state => $"read as {state}"), "still in its level"],
            [.. detector.States.Select(Row)]
        );
    }

    private static Table Budget(string name, DetectorJson detector) =>
        new(
            [$"{name}: cause", "error"],
            [
                ["overlap", Cells.Probability(detector.Budget.Overlap)],
                ["decay", Cells.Probability(detector.Budget.Decay)],
                ["transitions", Cells.Probability(detector.Budget.Transitions)],
                ["total", Cells.Probability(detector.ReadoutError)],
            ]
        );
}
