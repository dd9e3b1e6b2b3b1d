using static Costate.Tests.Workflows.Calibration.Devices;

namespace Costate.Tests.Workflows.Devices;

/// <summary>Measured devices.</summary>
internal static class Measured
{
    /// <summary>A qubit that outlives the Purcell limit of its one resonator mode.</summary>
    public static readonly Measurements Plain = new()
    {
        QubitFrequency = 5 * GHz,
        Anharmonicity = -250 * MHz,
        ResonatorFrequency = 7 * GHz,
        DispersiveShift = -2 * MHz,
        Linewidth = 4 * MHz,
        T1 = 50_000,
    };

    /// <summary>A qubit close above a broad resonator, which makes solves short.</summary>
    public static readonly Measurements Fast = new()
    {
        QubitFrequency = 6 * GHz,
        Anharmonicity = -300 * MHz,
        ResonatorFrequency = 5.1 * GHz,
        DispersiveShift = -8 * MHz,
        Linewidth = 20 * MHz,
        T1 = 40_000,
        Efficiency = 0.5,
    };

    /// <summary>A short-lived qubit close below a broad resonator, where it meets no crossing.</summary>
    public static readonly Measurements Near = Plain with
    {
        ResonatorFrequency = 5.9 * GHz,
        DispersiveShift = -10 * MHz,
        Linewidth = 20 * MHz,
        T1 = 5000,
        ThermalPopulation = 0.02,
        Efficiency = 0.6,
    };

    /// <summary>A qubit far above a filtered resonator, which a few photons ionise at some offset charges.</summary>
    public static readonly Measurements Filtered = new()
    {
        QubitFrequency = 6.316 * GHz,
        Anharmonicity = -340 * MHz,
        ResonatorFrequency = 4.754 * GHz,
        DispersiveShift = -15.8 * MHz,
        FilterFrequency = 4.756 * GHz,
        FilterLinewidth = 64 * MHz,
        FilterCoupling = 25 * MHz,
        T1 = 7600,
        Efficiency = 0.66,
    };

    public static void AssertClose(double expected, double actual, double share) =>
        Assert.Equal(1, actual / expected, share);
}
