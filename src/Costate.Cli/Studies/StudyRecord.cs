using System.Text.Json.Serialization;

namespace Costate.Cli.Studies;

/// <summary>How far a study has come: the content of <c>study.json</c>.</summary>
/// <param name="Format">The version of the folder's format.</param>
/// <param name="File">The study file, as the user named it.</param>
/// <param name="Quick">Whether the steps are their quick variants.</param>
/// <param name="Steps">Each step that has been tried.</param>
/// <param name="Text">The study file's text, so that the report needs nothing outside the folder.</param>
internal sealed record StudyRecord(
    int Format,
    string File,
    bool Quick,
    Dictionary<string, StepRecord> Steps,
    string Text
)
{
    public StepRecord this[string step] => Steps.GetValueOrDefault(step) ?? new(StepStatus.Pending);
}

internal enum StepStatus
{
    Pending,

    /// <summary>Still running, or interrupted.</summary>
    Unfinished,
    Done,

    /// <summary>It has results, and a reason not to trust them.</summary>
    Doubtful,

    /// <summary>Its input is wrong.</summary>
    Refused,
    Failed,

    /// <summary>A step that it needs has no results.</summary>
    Blocked,
}

internal sealed record StepRecord(StepStatus Status)
{
    /// <summary>Whether its inputs have changed since it ran. The record stays, in case they change back.</summary>
    public bool Outdated { get; init; }
    public double Seconds { get; init; }
    public double CpuSeconds { get; init; }
    public string Message { get; init; } = "";
    public string Fingerprint { get; init; } = "";

    /// <summary>Whether its numbers hold only under the rotating-wave approximation.</summary>
    public bool Rwa { get; init; }

    [JsonIgnore]
    public bool HasResults => !Outdated && Status is StepStatus.Done or StepStatus.Doubtful;

    /// <summary>Whether a run would still try it for the first time, or go on with it.</summary>
    [JsonIgnore]
    public bool IsOpen => Outdated || Status is StepStatus.Pending or StepStatus.Unfinished;

    [JsonIgnore]
    public string Word => Outdated ? "outdated" : Status.ToString().ToLowerInvariant();
}
