using System.Text.Json.Serialization;
using Costate.Accuracy.Solutions;
using Costate.IO.Problems;
using Costate.Solving.Histories;

namespace Costate.IO.Runs;

/// <summary>contents.json: which files belong to the run in a folder, and what is needed to read its numbers.</summary>
internal sealed record RunContents
{
    public const string FileName = "contents.json";

    public int Format { get; init; } = Keywords.FormatVersion;
    public string Title { get; init; } = "";
    public bool HasUnits { get; init; }

    /// <inheritdoc cref="Dynamics.IsLiteral"/>
    public bool Literal { get; init; }

    public bool Rwa { get; init; }

    public Dictionary<string, double> StartParameters { get; init; } = [];

    /// <summary>The power of time of each result and free parameter.</summary>
    public Dictionary<string, double> TimePowers { get; init; } = [];

    /// <summary>The same for each parameter that an ensemble varies.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public Dictionary<string, double>? EnsembleTimePowers { get; init; }

    /// <summary>Each constraint as it stands, such as 15.9 &lt;= 16.</summary>
    public Dictionary<string, string> Constraints { get; init; } = [];
    public List<string> Series { get; init; } = [];
    public List<Pulse> Pulses { get; init; } = [];
    public List<Mode> Modes { get; init; } = [];
    public List<State> States { get; init; } = [];

    public static RunContents Of(Solution solution, Solution? start)
    {
        var parameters = start?.Dynamics?.Parameters.AsEnumerable() ?? [];
        var (dynamics, histories) = (solution.Dynamics, solution.Dynamics?.Histories);
        return new()
        {
            Title = dynamics?.Title ?? "",
            HasUnits = dynamics?.HasUnits ?? true,
            Literal = dynamics?.IsLiteral
                ?? solution.Errors.Values.Concat(solution.CostErrors.Values).Any(error => error.Truncation is null),
            Rwa = dynamics?.UsesRotatingWave ?? false,
            StartParameters = parameters.ToDictionary(pair => pair.Key, pair => pair.Value.Value),
            TimePowers = solution
                .Results.Concat(parameters)
                .ToDictionary(pair => pair.Key, pair => pair.Value.TimePower),
            EnsembleTimePowers = solution
                .Ensemble?.Members[0]
                .Parameters.ToDictionary(pair => pair.Key, pair => pair.Value.TimePower),
            Constraints = solution.Constraints.ToDictionary(pair => pair.Key, pair => pair.Value.ToString()),
            Series = [.. solution.Series.Keys],
            Pulses =
            [
                .. dynamics?.Pulses.Select(pulse => new Pulse(pulse.Name, pulse.Carrier, pulse.Pixels is not null))
                    ?? [],
            ],
            Modes =
            [
                .. histories?.Modes.Zip(histories.Frames, (mode, frame) =>
                    new Mode(mode.Name, mode.IsOscillator, frame)
                ) ?? [],
            ],
            States = [.. histories?.States.Select(state => new State(state.Name, state.EdgeWeight)) ?? []],
        };
    }

    public OutputFile Render() => new(FileName, RecordJson.Write(this));

    public sealed record Pulse(string Name, double? Carrier, bool HasPixels);

    public sealed record Mode(string Name, bool Oscillator, RotatingFrame Frame);

    public sealed record State(string Name, double EdgeWeight);
}
