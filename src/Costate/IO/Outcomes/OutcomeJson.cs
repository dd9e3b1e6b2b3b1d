using System.Diagnostics.CodeAnalysis;
using System.Text.Json;
using System.Text.Json.Serialization;
using static System.Text.Json.Serialization.JsonIgnoreCondition;

namespace Costate.IO.Outcomes;

/// <summary>A solution, with what optimize, verify or sensitivity add: results.json, and what --json prints.</summary>
internal sealed record OutcomeJson : OutputsJson
{
    public OutcomeJson() { }

    [SetsRequiredMembers]
    public OutcomeJson(Solution solution)
        : base(solution)
    {
        Gradient = solution.Gradient is null ? null : Derivatives(solution.Gradient);
        Constraints = solution.Constraints.MapValues(ConstraintJson.Of);
        Basis = new(solution.Basis.Dimension, solution.Basis.Levels, solution.Basis.Displaced, solution.Basis.Rank);
        Detectors = solution.Detectors.Count == 0 ? null : solution.Detectors.MapValues(DetectorJson.Of);
        Warnings = [.. solution.Warnings.Select(WithPosition)];
    }

    /// <summary>The format's version, which only a file states.</summary>
    [JsonPropertyOrder(BeforeOutputs)]
    [JsonIgnore(Condition = WhenWritingNull)]
    public int? Format { get; init; }

    /// <summary>A <see cref="JsonNumber"/> for a parameter, a <see cref="PulseGradientJson"/> for a pulse.</summary>
    [JsonIgnore(Condition = WhenWritingNull)]
    public IReadOnlyDictionary<string, object>? Gradient { get; init; }

    public required IReadOnlyDictionary<string, ConstraintJson> Constraints { get; init; }

    public required BasisJson Basis { get; init; }

    public required IReadOnlyList<string> Warnings { get; init; }

    /// <summary>The free parameters at an optimum, or those that a sensitivity is taken by.</summary>
    [JsonIgnore(Condition = WhenWritingNull)]
    public IReadOnlyDictionary<string, JsonNumber>? Parameters { get; init; }

    [JsonIgnore(Condition = WhenWritingNull)]
    public DerivativesJson? Sensitivity { get; init; }

    [JsonIgnore(Condition = WhenWritingNull)]
    public string? Stop { get; init; }

    [JsonIgnore(Condition = WhenWritingNull)]
    public string? Explanation { get; init; }

    [JsonIgnore(Condition = WhenWritingNull)]
    public int? Iterations { get; init; }

    /// <summary>Where an optimisation began.</summary>
    [JsonIgnore(Condition = WhenWritingNull)]
    public OutputsJson? Start { get; init; }

    [JsonIgnore(Condition = WhenWritingNull)]
    public VerificationJson? Verification { get; init; }

    [JsonIgnore(Condition = WhenWritingNull)]
    public IReadOnlyList<string>? Doubts { get; init; }

    [JsonIgnore(Condition = WhenWritingNull)]
    public IReadOnlyDictionary<string, DetectorJson>? Detectors { get; init; }

    public static OutcomeJson Of(Optimization optimization) =>
        new(optimization.Optimum)
        {
            Parameters = JsonNumber.Each(optimization.Parameters),
            Stop = JsonNamingPolicy.SnakeCaseLower.ConvertName(optimization.Stop.ToString()),
            Explanation = optimization.Explanation,
            Iterations = optimization.History is [.., var last] ? last.Number : 0,
            Start = new(optimization.Start),
            Verification = optimization.Verification is null ? null : VerificationJson.Of(optimization.Verification),
            Doubts = optimization.Doubts,
        };

    public static OutcomeJson Of(Verification verification) =>
        new(verification.Solution) { Verification = VerificationJson.Of(verification), Doubts = verification.Doubts };

    public static OutcomeJson Of(Sensitivity sensitivity) =>
        new(sensitivity.Solution)
        {
            Parameters = JsonNumber.Each(sensitivity.Parameters),
            Sensitivity = new(
                sensitivity.Results.MapValues(JsonNumber.Each),
                sensitivity.Costs.MapValues(JsonNumber.Each),
                sensitivity.Notes
            ),
        };

    public string ToJson() => OutcomeSerializer.Write(this, OutcomeContext.Default.OutcomeJson);

    private static string WithPosition(Notice warning) =>
        warning.Position is null ? warning.Text : $"{warning.Position}: {warning.Text}";

    private static OrderedDictionary<string, object> Derivatives(Gradient gradient)
    {
        var derivatives = new OrderedDictionary<string, object>();
        foreach (var (name, derivative) in gradient.Parameters)
        {
            derivatives[name] = new JsonNumber(derivative.Value);
        }

        foreach (var (name, pulse) in gradient.Pulses)
        {
            var imaginary = pulse.Im is null ? null : JsonNumber.Each(pulse.Im);
            derivatives[name] = new PulseGradientJson(JsonNumber.Each(pulse.Re), imaginary);
        }

        return derivatives;
    }
}

/// <inheritdoc cref="BasisSummary"/>
internal sealed record BasisJson(
    int Dimension,
    IReadOnlyDictionary<string, int> Levels,
    IReadOnlyList<string> Displaced,
    int? Rank = null
);

/// <inheritdoc cref="PulseGradient"/>
internal sealed record PulseGradientJson(
    IReadOnlyList<JsonNumber> Re,
    [property: JsonIgnore(Condition = WhenWritingNull)] IReadOnlyList<JsonNumber>? Im
);

/// <summary>The derivative of each result and cost by each parameter.</summary>
internal sealed record DerivativesJson(
    IReadOnlyDictionary<string, IReadOnlyDictionary<string, JsonNumber>> Results,
    IReadOnlyDictionary<string, IReadOnlyDictionary<string, JsonNumber>> Costs,
    IReadOnlyList<string> Notes
);

[JsonSourceGenerationOptions(
    GenerationMode = JsonSourceGenerationMode.Serialization,
    PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower
)]
[JsonSerializable(typeof(OutcomeJson))]
[JsonSerializable(typeof(PulseGradientJson))]
internal sealed partial class OutcomeContext : JsonSerializerContext;
