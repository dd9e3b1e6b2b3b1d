using System.Text.Json.Serialization;

namespace Costate.Solving;

/// <summary>
/// What one solve of a problem gave, in one approximation, at one point of its free variables. Checkpoints store it
/// under these names.
/// </summary>
internal sealed record Evaluation
{
    public required Approximation Approximation { get; init; }

    /// <summary>In the order of <see cref="Outputs"/>.</summary>
    public double[] Values { get; init; } = [];

    /// <summary>The same as if the problem had no <c>sample</c>.</summary>
    public double[] Unsampled { get; init; } = [];

    public double[] StepErrors { get; init; } = [];

    public double[] PenaltyNodes { get; init; } = [];

    public double[] CornerNodes { get; init; } = [];

    /// <summary>What rounding its corners adds to the cost of one member.</summary>
    public double Rounding { get; init; }

    /// <summary>The cost with any penalty.</summary>
    public double Objective { get; init; }

    /// <summary>Whether the penalty has a slope here.</summary>
    public bool IsPenalised { get; init; }

    /// <summary>The objective's derivative by each free variable.</summary>
    public double[]? Gradient { get; init; }

    /// <summary>For each mode, the largest edge weight of any state.</summary>
    public double[] EdgeWeights { get; init; } = [];

    /// <summary>
    /// For each axis of an automatic basis, the most of any state that may have left it; with <see cref="StepErrors"/>.
    /// </summary>
    public double[] DiscardedWeights { get; init; } = [];

    /// <summary>The most that any state lacks for want of rank: through each jump, and from the start.</summary>
    public double[] LostWeights { get; init; } = [];

    [JsonIgnore]
    public double LostWeight => LostWeights.Sum();

    /// <summary>About the most that a misplaced weight of 1 moves each output; with <see cref="StepErrors"/>.</summary>
    public double[] Ranges { get; init; } = [];

    /// <summary>The same for the weights that each state has lost, by their cause and then by output.</summary>
    public double[][] LostEffects { get; init; } = [];

    /// <summary>The states and modes whose displacement did more harm than good.</summary>
    [JsonIgnore]
    public List<(int State, int Mode)> WorseDisplaced { get; init; } = [];

    [JsonIgnore]
    public OrderedDictionary<string, TimeSeries> Series { get; init; } = [];

    /// <summary>The smallest probability that was read of any detector.</summary>
    [JsonIgnore]
    public double LeastProbability { get; init; }

    public long Steps { get; init; }
}
