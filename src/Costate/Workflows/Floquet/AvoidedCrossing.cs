namespace Costate;

/// <summary>An avoided crossing, at which a readout's field can move a qubit to a high level.</summary>
/// <param name="From">The level that meets it: 0, 1 or 2.</param>
/// <param name="To">The level at which the other branch starts, without photons.</param>
/// <param name="Photons">The photons in the resonator at the least splitting.</param>
/// <param name="Gap">That splitting, in rad/ns.</param>
public sealed record AvoidedCrossing(int From, int To, double Photons, double Gap)
{
    /// <summary>
    /// How fast the two levels would part without their coupling, in rad/ns for each photon. A ring-up at dn/dt makes
    /// the transition with the probability 1 − exp(−π gap² / (2 slope dn/dt)).
    /// </summary>
    public double Slope { get; internal init; } = double.NaN;

    /// <summary>The offset charge at which it lies, or null for a fluxonium.</summary>
    public double? OffsetCharge { get; internal init; }
}
