using System.Text.Json.Serialization;

namespace Costate.IO.Outcomes;

/// <inheritdoc cref="Verification"/>
internal sealed record VerificationJson(
    bool Holds,
    IReadOnlyDictionary<string, CheckJson> Checks,
    IReadOnlyList<string> Notes
)
{
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<IonisationJson>? Ionisation { get; init; }

    public static VerificationJson Of(Verification verification) =>
        new(
            verification.Doubts.Count == 0,
            verification.Checks.ToDictionary(check => check.Name, CheckJson.Of),
            verification.Notes
        )
        {
            Ionisation =
                verification.Ionisation.Count == 0 ? null : [.. verification.Ionisation.Select(IonisationJson.Of)],
        };
}

/// <inheritdoc cref="VerificationCheck"/>
internal sealed record CheckJson(
    string Description,
    IReadOnlyDictionary<string, MovementJson> Results,
    IReadOnlyDictionary<string, MovementJson> Costs
)
{
    public static CheckJson Of(VerificationCheck check) =>
        new(check.Description, check.Results.MapValues(MovementJson.Of), check.Costs.MapValues(MovementJson.Of));
}

/// <inheritdoc cref="Movement"/>
internal sealed record MovementJson(JsonNumber Value, JsonNumber Change, JsonNumber Allowed, bool Holds)
{
    public static MovementJson Of(Movement movement) =>
        new(movement.Value.Value, movement.Change, movement.Allowed, movement.Holds);
}

/// <inheritdoc cref="IonisationCheck"/>
internal sealed record IonisationJson(
    string Qubit,
    int Level,
    double Mean,
    double Worst,
    double WorstOffsetCharge,
    double Limit,
    bool Holds,
    IReadOnlyList<double> OffsetCharges,
    IReadOnlyList<double> Probabilities
)
{
    public static IonisationJson Of(IonisationCheck check) =>
        new(
            check.Qubit,
            check.Level,
            check.Mean,
            check.Worst,
            check.WorstOffsetCharge,
            check.Limit,
            check.Holds,
            check.OffsetCharges,
            check.Probabilities
        );
}
