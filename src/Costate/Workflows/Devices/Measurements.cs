namespace Costate;

/// <summary>
/// What a laboratory measures of a transmon and its readout, in ns and rad/ns. Frequencies are dressed, and linewidths
/// are full widths. With a Purcell filter, give <see cref="FilterFrequency"/>, <see cref="FilterLinewidth"/>, and
/// exactly one of
/// <see cref="Linewidth"/>, <see cref="FilterCoupling"/> and <see cref="FilterShift"/>.
/// </summary>
public sealed record Measurements
{
    /// <summary>From g to e.</summary>
    public required double QubitFrequency { get; init; }

    /// <summary>The e-f frequency less the g-e frequency, which is negative.</summary>
    public required double Anharmonicity { get; init; }

    /// <summary>The readout line with the qubit in g. A gate needs no resonator.</summary>
    public double? ResonatorFrequency { get; init; }

    /// <summary>
    /// That line with the qubit in e, less that with it in g: twice the χ of a term χ σz a†a.
    /// It is usually negative.
    /// </summary>
    public double? DispersiveShift { get; init; }

    /// <summary>κ, the full width of that line, as it is seen through any filter.</summary>
    public double? Linewidth { get; init; }

    /// <summary>The filter's own centre, or with <see cref="FilterShift"/> the other normal mode.</summary>
    public double? FilterFrequency { get; init; }

    /// <summary>The rate at which the filter alone loses photons, which is the sum of both lines' widths.</summary>
    public double? FilterLinewidth { get; init; }

    /// <summary>
    /// J between resonator and filter. The resonator's frequency and shift are then those that it would have without
    /// the filter, as a fit of the transmission gives them.
    /// </summary>
    public double? FilterCoupling { get; init; }

    /// <summary>
    /// The full shift of the other normal mode. Both frequencies and both shifts are then those of the normal modes
    /// without loss, as <see cref="Spectrum"/> gives them.
    /// </summary>
    public double? FilterShift { get; init; }

    /// <summary>
    /// The qubit's lifetime, Purcell decay included. Without it the qubit decays only through the resonator.
    /// </summary>
    public double? T1 { get; init; }

    /// <summary>The decay time of its coherence in an echo. Without it there is no pure dephasing.</summary>
    public double? T2 { get; init; }

    /// <summary>
    /// The time in which a Ramsey fringe falls to 1/e. What <see cref="T2"/> does not explain of it is slow noise.
    /// </summary>
    public double? T2Star { get; init; }

    /// <summary>P(e) / (P(g) + P(e)) of the idle qubit. By default 0.</summary>
    public double? ThermalPopulation { get; init; }

    /// <summary>The readout chain's efficiency η, which is 1 at the quantum limit and by default.</summary>
    public double? Efficiency { get; init; }
}
