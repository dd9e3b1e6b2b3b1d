using System.Text.Json.Serialization;
using Costate.IO.Outcomes;

namespace Costate.Workflows.Floquet;

/// <summary>What <c>transitions</c> prints, in ns and rad/ns. transitions.json adds the data of its charts.</summary>
internal sealed record TransitionsJson(
    int Format,
    string? Title,
    bool HasUnits,
    string Qubit,
    string Resonator,
    double Carrier,
    double? OffsetCharge,
    double Photons,
    double MinGap,
    int Levels,
    int Steps,
    IReadOnlyList<TransitionsJson.Entry> Crossings,
    IReadOnlyList<TransitionsJson.Entry> OverOffsetCharge,
    TransitionsJson.Entry? First,
    IReadOnlyList<string> Warnings,
    IReadOnlyList<string> Doubts
)
{
    public const int CurrentFormat = 1;

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public BranchDiagram? Branches { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<CarrierColumn>? Map { get; init; }

    public static TransitionsJson Of(Problem problem, Transitions found) =>
        new(
            CurrentFormat,
            problem.Title,
            found.Probed.HasUnits,
            found.Probed.Qubit,
            found.Probed.Resonator,
            found.Probed.Carrier,
            found.Converged.OffsetCharge,
            found.Settings.Photons,
            found.Converged.Larger.LeastGap,
            found.Converged.Larger.Circuit.Levels,
            found.Converged.Larger.Steps,
            [.. found.Crossings.Select(Entry.Of)],
            [.. found.OverOffsetCharge.Select(Entry.Of)],
            found.First is { } first ? Entry.Of(first) : null,
            found.Warnings,
            found.Doubts
        );

    public string ToJson() => OutcomeSerializer.Write(this);

    internal sealed record Entry(int From, int To, double Photons, double Gap, JsonNumber Slope, double? OffsetCharge)
    {
        public static Entry Of(AvoidedCrossing each) =>
            new(each.From, each.To, each.Photons, each.Gap, each.Slope, each.OffsetCharge);
    }
}
