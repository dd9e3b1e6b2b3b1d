namespace Costate.Workflows.Devices;

/// <summary>The bare parameters of a transmon with its readout line.</summary>
/// <param name="Given">The measurements, of which the coherence times go into a problem as they are.</param>
/// <param name="Values">
/// EC and EJ; with a resonator its frequency, its coupling and κ; with a filter its frequency and J.
/// </param>
internal sealed record BareDevice(Measurements Given, double[] Values)
{
    private static readonly string[] Names = ["ec", "ej", "w_r", "coupling", "kappa", "w_f", "J"];

    /// <summary>Whether these values hold for the model with <c>rwa = true</c>, and not for the full one.</summary>
    public bool RotatingWave { get; init; }

    /// <summary>How much of dressed e is in the transmon.</summary>
    public double Share { get; init; } = 1;

    /// <summary>The width that the jump n(q) gives the qubit's line, over its rate.</summary>
    public double DephasingShare { get; init; } = 1;

    /// <summary>The rate at which e decays through the output line.</summary>
    public double Purcell { get; init; }

    /// <summary>The multiple of the transmon's operator in the output that cancels that decay, or 0.</summary>
    public double PurcellCancellation { get; init; }

    /// <summary>Whether the transmon has jumps of its own. The fit adds them once it knows the Purcell decay.</summary>
    public bool Decays { get; init; }

    public double Ec => Values[0];

    public double Ej => Values[1];

    public double Resonator => Values[2];

    public double Coupling => Values[3];

    public double Kappa => Values[4];

    public double Filter => Values[5];

    /// <summary>J, between resonator and filter.</summary>
    public double Exchange => Values[6];

    /// <summary>How far the counter-rotating part of J lowers both resonator and filter.</summary>
    public double ExchangeShift => HasFilter && !RotatingWave ? Exchange * Exchange / (Resonator + Filter) : 0;

    public bool HasResonator => Values.Length > 2;

    public bool HasFilter => Values.Length > 5;

    public double Thermal => Given.ThermalPopulation ?? 0;

    /// <summary>The width of the qubit's line that T1 does not explain. Heating also takes e to f.</summary>
    public double Dephasing => (2 / Given.T2) - ((1 + (2 * Thermal / Share)) / Given.T1) ?? 0;

    /// <summary>Whether that width is clear of zero, so that rounding cannot make its rate negative.</summary>
    public bool Dephases => Decays && Dephasing * Given.T2 > 1e-6;

    public IEnumerable<(string Name, double Value)> Parameters => Names.Zip(Values);

    /// <summary>The charge's matrix element between the two lowest levels, to lowest order.</summary>
    public static double Charge(double ec, double ej) => Math.Pow(ej / (32 * ec), 0.25);

    public double Charge() => Charge(Ec, Ej);

    /// <summary>The transmon and its resonator alone.</summary>
    public BareDevice WithoutFilter() =>
        new(Given with { FilterCoupling = null }, Values[..5]) { RotatingWave = RotatingWave };
}
