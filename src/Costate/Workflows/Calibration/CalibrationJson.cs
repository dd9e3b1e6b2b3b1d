using System.Text.Json.Serialization;
using Costate.Language.Definitions;

namespace Costate.Workflows.Calibration;

/// <summary>The keys of calibration.json that both kinds of calibration have, before and after their own.</summary>
internal record CalibrationJson
{
    [JsonPropertyOrder(-3)]
    public int Format { get; init; } = CalibrationFolder.Format;

    [JsonRequired, JsonPropertyOrder(-2)]
    public string Kind { get; init; } = "";

    [JsonRequired, JsonPropertyOrder(-1)]
    public string? Title { get; init; }

    [JsonRequired, JsonPropertyOrder(1)]
    public IReadOnlyList<string> ExplicitLevels { get; init; } = [];

    [JsonRequired, JsonPropertyOrder(2)]
    public IReadOnlyList<string> Warnings { get; init; } = [];

    [JsonRequired, JsonPropertyOrder(3)]
    public IReadOnlyList<string> Doubts { get; init; } = [];

    [JsonPropertyOrder(4)]
    public bool Rwa { get; init; }

    protected static string? TitleOf(Problem problem) => problem.Title ?? Path.GetFileName(problem.Definition.At?.File);

    protected static IReadOnlyList<string> ExplicitLevelsOf(Problem problem) =>
        [
            .. from mode in problem.Definition.Modes
            where mode.Levels is not null && mode.Kind != ModeKind.Qubit
            select mode.Name,
        ];
}
