namespace Costate;

/// <summary>The chance that a readout ionises one level of a transmon, over its offset charge.</summary>
public sealed class IonisationCheck
{
    internal IonisationCheck() { }

    /// <summary>The transmon.</summary>
    public string Qubit { get; internal init; } = "";

    /// <summary>The level in which it starts.</summary>
    public int Level { get; internal init; }

    /// <summary>The most that the problem allows.</summary>
    public double Limit { get; internal init; }

    /// <summary>From 0 to 1/2, and closer together around the peaks. The others mirror and repeat these.</summary>
    public IReadOnlyList<double> OffsetCharges { get; internal init; } = [];

    /// <summary>At each, the chance to be above both e and the first level once the resonator has emptied.</summary>
    public IReadOnlyList<double> Probabilities { get; internal init; } = [];

    /// <summary>The highest of them.</summary>
    public double Worst => Probabilities.Max();

    /// <summary>Where that is.</summary>
    public double WorstOffsetCharge => OffsetCharges[Probabilities.Index().MaxBy(each => each.Item).Index];

    /// <summary>What an experiment sees in the long run, if the offset charge drifts evenly.</summary>
    public double Mean =>
        Enumerable
            .Range(1, OffsetCharges.Count - 1)
            .Sum(k => (OffsetCharges[k] - OffsetCharges[k - 1]) * (Probabilities[k] + Probabilities[k - 1]));

    /// <summary>Whether the worst is within the limit.</summary>
    public bool Holds => Worst <= Limit;
}
