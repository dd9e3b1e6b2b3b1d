using System.Numerics;

namespace Costate.Workflows.Devices;

/// <summary>The fields of the dressed resonator and of its filter, in the frame of the carrier.</summary>
internal readonly record struct Fields(Complex Resonator, Complex Filter)
{
    public double Photons => (Resonator * Complex.Conjugate(Resonator)).Real;

    public static Fields operator +(Fields x, Fields y) => new(x.Resonator + y.Resonator, x.Filter + y.Filter);

    public static Fields operator *(double factor, Fields x) => new(factor * x.Resonator, factor * x.Filter);
}

/// <summary>The classical equations of those fields, while the qubit stays in one level.</summary>
internal sealed class CoherentFields(BareDevice device, DressedResonator resonator, double carrier)
{
    private static readonly Complex I = Complex.ImaginaryOne;

    private readonly double _frame = carrier + device.ExchangeShift;

    public DressedResonator Resonator => resonator;

    /// <summary>A bound on how fast the fields turn or decay.</summary>
    public double FastestRate =>
        Math.Abs(resonator.Frequency[0] - carrier)
        + device.Kappa
        + (device.HasFilter ? Math.Abs(device.Filter - carrier) + device.Exchange : 0);

    /// <summary>The field in the output line, with the root of its rate.</summary>
    public Complex Output(Fields x) =>
        Math.Sqrt(device.Kappa) * (device.HasFilter ? x.Filter : resonator.Output[x.Photons] * x.Resonator);

    /// <summary>One step under a pulse of constant height.</summary>
    public Fields Advance(Fields x, double height, double step) =>
        RungeKutta(x, step, y => Linear(y, y.Photons) + Source(y.Photons, -I * height / 2, resonator.Drive));

    /// <summary>
    /// The variance of a signal with the given weights, over that of a coherent field. The Kerr effect squeezes the
    /// output, and the linearised equations carry the weights back to the vacuum that enters the line.
    /// </summary>
    public double Squeezing(Fields[] path, Complex[] weights, double step)
    {
        Fields adjoint = default;
        double variance = 0,
            coherent = 0;
        for (int k = path.Length - 1; k > 0; k--)
        {
            var (x, weight) = (0.5 * (path[k] + path[k - 1]), (weights[k] + weights[k - 1]) / 2);
            var kerr = -I * resonator.Frequency.Slope(x.Photons);
            Fields Rate(Fields y)
            {
                var mirrored = Conjugate(y);
                var squeezed = kerr * ((x.Resonator * x.Resonator * mirrored.Resonator) - (x.Photons * y.Resonator));
                return Conjugate(Linear(mirrored, x.Photons))
                    + new Fields(squeezed, 0)
                    + Source(x.Photons, Math.Sqrt(device.Kappa) * weight, resonator.Output);
            }

            var (later, earlier) = (adjoint, adjoint = RungeKutta(adjoint, step, Rate));
            var middle = 0.5 * (later + earlier);
            var emitted = device.HasFilter ? middle.Filter : resonator.Output[x.Photons] * middle.Resonator;
            variance += step * Math.Pow((weight - (Math.Sqrt(device.Kappa) * emitted)).Magnitude, 2);
            coherent += step * Math.Pow(weight.Magnitude, 2);
        }

        return (variance + adjoint.Photons + Math.Pow(adjoint.Filter.Magnitude, 2)) / coherent;
    }

    private static Fields Conjugate(Fields x) => new(Complex.Conjugate(x.Resonator), Complex.Conjugate(x.Filter));

    private static Fields RungeKutta(Fields x, double step, Func<Fields, Fields> rate)
    {
        var first = rate(x);
        var second = rate(x + (step / 2 * first));
        var third = rate(x + (step / 2 * second));
        return x + (step / 6 * (first + (2 * (second + third)) + rate(x + (step * third))));
    }

    /// <summary>What enters through the line.</summary>
    private Fields Source(double photons, Complex strength, PoissonMean element) =>
        device.HasFilter ? new(0, strength) : new(strength * element[photons], 0);

    /// <summary>The undriven equations at a photon number. Their matrix is symmetric.</summary>
    private Fields Linear(Fields x, double photons)
    {
        var turning = -I * (resonator.Frequency[photons] - _frame) * x.Resonator;
        if (!device.HasFilter)
        {
            double output = resonator.Output[photons];
            return new(turning - (device.Kappa * output * output / 2 * x.Resonator), 0);
        }

        var exchange = -I * device.Exchange * resonator.Drive[photons];
        var filter = new Complex(-device.Kappa / 2, _frame - device.Filter);
        return new(turning + (exchange * x.Filter), (filter * x.Filter) + (exchange * x.Resonator));
    }
}
