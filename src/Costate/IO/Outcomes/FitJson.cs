using System.Text.Json;
using System.Text.Json.Serialization;

namespace Costate.IO.Outcomes;

/// <summary>What <c>costate fit</c> prints, and keeps as fit.json. Numbers are in ns and rad/ns.</summary>
internal sealed record FitJson
{
    public const int CurrentFormat = 1;

    public int Format { get; init; } = CurrentFormat;

    public required string? Title { get; init; }

    public required IReadOnlyDictionary<string, JsonNumber> Parameters { get; init; }

    /// <summary>One standard deviation; null where the data do not determine a parameter.</summary>
    public required IReadOnlyDictionary<string, JsonNumber> Uncertainties { get; init; }

    public required IReadOnlyDictionary<string, IReadOnlyDictionary<string, JsonNumber>> Correlations { get; init; }

    /// <summary>Groups of parameters that the data cannot tell apart.</summary>
    public required IReadOnlyList<IReadOnlyList<string>> Undetermined { get; init; }

    [JsonPropertyName("chi2")]
    public required JsonNumber ChiSquared { get; init; }

    public required int DegreesOfFreedom { get; init; }

    public required IReadOnlyDictionary<string, FitDataJson> Data { get; init; }

    public required IReadOnlyDictionary<string, FitRangeJson> Ranges { get; init; }

    public required int Starts { get; init; }

    public required long Solves { get; init; }

    public required string Basis { get; init; }

    public required IReadOnlyList<string> ExplicitLevels { get; init; }

    public required IReadOnlyList<string> Warnings { get; init; }

    public required IReadOnlyList<string> Doubts { get; init; }

    public static FitJson Read(string text, string path, SourcePosition? at)
    {
        try
        {
            if (OutcomeSerializer.Read<FormatJson>(text).Format > CurrentFormat)
            {
                throw new ProblemException(at, $"'{path}' is from a newer version of Costate", "update Costate");
            }

            var fit = OutcomeSerializer.Read<FitJson>(text.TrimStart('\ufeff'));
            bool IsWhole(string name) =>
                double.IsFinite(fit.Parameters[name])
                && fit.Uncertainties.ContainsKey(name)
                && fit.Ranges.GetValueOrDefault(name) is not null
                && fit.Correlations.GetValueOrDefault(name) is { } row
                && fit.Parameters.Keys.All(row.ContainsKey);
            return fit.Parameters.Keys.All(IsWhole) ? fit : throw new JsonException("a parameter is incomplete");
        }
        catch (JsonException fault)
        {
            string cause = $"'{path}' is not the fit.json of a fit: {fault.Message}";
            throw new ProblemException(at, cause, "name that file in the folder of costate fit, or fit again");
        }
    }

    public Quantity Like(string name, double value) => new(value, Ranges[name].TimePower);
}

/// <summary>A parameter's dimension and bounds.</summary>
internal sealed record FitRangeJson(double TimePower, JsonNumber Min, JsonNumber Max);

/// <summary>How well one file is fitted.</summary>
/// <param name="Table">The CSV file of its data, fit and residuals.</param>
/// <param name="Points">Its numbers: two for each complex row.</param>
/// <param name="ChiSquared">Its part of χ².</param>
/// <param name="Expected">The mean of that for a right model.</param>
/// <param name="Sigma">The noise that was estimated, if the file gives none.</param>
/// <param name="Chance">How often a right model would leave residuals as large or as patterned.</param>
/// <param name="Unit">The unit of the table's values.</param>
/// <param name="Axes">The table's first columns: the one that traces run along, and then those that part them.</param>
internal sealed record FitDataJson(
    string Table,
    int Points,
    [property: JsonPropertyName("chi2")] JsonNumber ChiSquared,
    JsonNumber Expected,
    JsonNumber Sigma,
    JsonNumber Chance,
    string Unit,
    IReadOnlyList<FitAxisJson> Axes
);

internal sealed record FitAxisJson(string Name, string Unit);
