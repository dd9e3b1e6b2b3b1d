namespace Costate.IO.Outcomes;

/// <inheritdoc cref="DetectorShots"/>
internal sealed record DetectorJson(
    IReadOnlyList<string> States,
    JsonNumber ReadoutError,
    IReadOnlyList<IReadOnlyList<JsonNumber>> Assignment,
    BudgetJson Budget,
    IReadOnlyList<JsonNumber> Survival,
    IReadOnlyList<IReadOnlyList<JsonNumber>> Means,
    IReadOnlyList<JsonNumber> Thresholds,
    IReadOnlyList<IReadOnlyList<JsonNumber>> Axes,
    IReadOnlyList<IReadOnlyList<JsonNumber>> Histograms,
    IReadOnlyList<int> Regions
)
{
    public static DetectorJson Of(DetectorShots shots) =>
        new(
            shots.States,
            shots.ReadoutError,
            Rows(shots.Assignment),
            new(shots.Budget.Overlap, shots.Budget.Decay, shots.Budget.Transitions),
            JsonNumber.Each(shots.Survival),
            Rows(shots.Means),
            JsonNumber.Each(shots.Thresholds),
            Rows(shots.Axes),
            Rows(shots.Histograms),
            shots.Regions
        );

    public static List<IReadOnlyList<JsonNumber>> Rows(IEnumerable<IEnumerable<double>> rows) =>
        [.. rows.Select(JsonNumber.Each)];
}

/// <inheritdoc cref="ReadoutBudget"/>
internal sealed record BudgetJson(JsonNumber Overlap, JsonNumber Decay, JsonNumber Transitions);
