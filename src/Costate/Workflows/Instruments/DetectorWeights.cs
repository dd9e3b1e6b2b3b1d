using System.Numerics;

namespace Costate;

/// <summary>What an instrument needs to read a detector.</summary>
public sealed record DetectorWeights
{
    internal DetectorWeights(string probe, IReadOnlyList<IReadOnlyList<Complex>> weights, DetectorShots shots) =>
        (Probe, Weights, Shots) = (probe, weights, shots);

    /// <summary>The pulse whose carrier demodulates its signal.</summary>
    public string Probe { get; }

    /// <summary>For each of its signals, weights laid out as <see cref="Export.Weights"/>.</summary>
    public IReadOnlyList<IReadOnlyList<Complex>> Weights { get; }

    /// <summary>The shots under the pulses as they are played.</summary>
    public DetectorShots Shots { get; }

    /// <summary>
    /// For two states, the threshold as a share of the way from the first state's mean signal to the second's, which no
    /// gain or offset changes. Otherwise null.
    /// </summary>
    public double? Threshold =>
        Shots is { Means: [[var first], [var second]], Thresholds: [var threshold] }
            ? (threshold - first) / (second - first)
            : null;
}
