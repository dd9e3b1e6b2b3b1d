using MathNet.Numerics.Distributions;

namespace Costate.Workflows.Devices;

/// <summary>
/// The resonator with the qubit in g or in e, as a function of the mean photon number of a coherent state. It holds the
/// dispersive shift and the Kerr effect to all orders in the coupling.
/// </summary>
/// <param name="Frequency">The energy of one more photon.</param>
/// <param name="Drive">The element of a + a† between neighbouring rungs, over that of a bare resonator.</param>
/// <param name="Output">The same of the output's operator.</param>
/// <param name="Photons">⟨a†a⟩ of the bare resonator.</param>
/// <param name="Jumps">The rate at which the qubit changes to the other level.</param>
internal sealed record DressedResonator(
    PoissonMean Frequency,
    PoissonMean Drive,
    PoissonMean Output,
    PoissonMean Photons,
    PoissonMean Jumps
)
{
    /// <summary>For g and for e, up to somewhat beyond a number of photons.</summary>
    public static DressedResonator[] Of(BareDevice device, double photons)
    {
        double most = (1.5 * photons) + 1;
        int rungs = PoissonMean.Rungs(most);
        PhotonLadder[] ladders = [new(device, 0, rungs), new(device, 1, rungs)];
        PoissonMean Mean(Func<int, double> ofRung) => new(ofRung, most);

        // A filter stands between the resonator and the output.
        double admixture = device.HasFilter ? 0 : device.PurcellCancellation;
        double Emission(LadderElements elements) => elements.Resonator + (admixture * elements.Qubit);

        // Photons change the elements through which the measured rates act.
        LadderElements Decay(int n) => ladders[1].Elements(n, ladders[0], n);
        double Own(int n) => Math.Pow(Decay(n).Qubit / Decay(0).Qubit, 2) / device.Given.T1 ?? 0;
        double Purcell(int n) =>
            Math.Pow(Emission(Decay(n)), 2)
            * (device.HasFilter ? device.Purcell / Math.Pow(Decay(0).Resonator, 2) : device.Kappa);
        double ownShare = 1 - device.Thermal - (device.Purcell * device.Given.T1 ?? 0);

        DressedResonator With(PhotonLadder ladder, Func<int, double> jumps) =>
            new(
                Mean(n => ladder.Energy(n + 1) - ladder.Energy(n)),
                Mean(n => ladder.Elements(n + 1, ladder, n).Quadrature / Math.Sqrt(n + 1)),
                Mean(n => Emission(ladder.Elements(n + 1, ladder, n)) / Math.Sqrt(n + 1)),
                Mean(ladder.BarePhotons),
                Mean(jumps)
            );
        return
        [
            With(ladders[0], n => device.Thermal * Own(n)),
            With(ladders[1], n => (ownShare * Own(n)) + Purcell(n)),
        ];
    }
}

/// <summary>The mean of a function of the photon number in a coherent state, from a table.</summary>
internal sealed class PoissonMean
{
    private const int Intervals = 64;

    private readonly double _spacing;
    private readonly double[] _means;

    public PoissonMean(Func<int, double> ofRung, double most)
    {
        double[] values = [.. Enumerable.Range(0, Rungs(most)).Select(ofRung)];

        // Counted from the first, so that the weight beyond the last rung is not missed in a large value.
        double Mean(double photons) =>
            values[0] + values.Select((value, n) => Poisson.PMF(photons, n) * (value - values[0])).Sum();
        _spacing = most / Intervals;
        _means = [values[0], .. Enumerable.Range(1, Intervals).Select(k => Mean(k * _spacing))];
    }

    public double this[double photons] =>
        _means[Interval(photons)] + ((photons - (Interval(photons) * _spacing)) * Slope(photons));

    /// <summary>How many photon numbers hold a coherent state.</summary>
    public static int Rungs(double photons) => (int)(photons + (5 * Math.Sqrt(photons)) + 5);

    public double Slope(double photons) => (_means[Interval(photons) + 1] - _means[Interval(photons)]) / _spacing;

    private int Interval(double photons) => (int)Math.Min(photons / _spacing, Intervals - 1);
}
