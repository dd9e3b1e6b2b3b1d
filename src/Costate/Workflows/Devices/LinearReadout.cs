using System.Numerics;
using Costate.Workflows.Calibration;

namespace Costate.Workflows.Devices;

/// <summary>A stretch of a pulse at one height.</summary>
internal readonly record struct Step(double Height, double Length);

/// <summary>What a pulse does to a linear readout. Each number goes as the square of the pulse.</summary>
/// <param name="Signal">κ ∫ |output from e − output from g|².</param>
/// <param name="Peak">The resonator's most photons.</param>
/// <param name="Left">The photons at the end, in resonator and filter together.</param>
internal readonly record struct Response(double Signal, double Peak, double Left);

/// <summary>
/// A readout as linear response sees it, with the carrier midway between the lines for g and e. It gives every first
/// guess.
/// </summary>
internal sealed class LinearReadout
{
    private const double NegligibleError = 1e-4;
    private const int Intervals = 200;

    private readonly FittedDevice _device;
    private readonly Line _line;

    // For g and for e: each line's rate in the frame of the carrier, and its part in the resonator's field and in the
    // output's.
    private readonly (Complex Rate, Complex Resonator, Complex Output)[][] _modes;

    public LinearReadout(FittedDevice device)
    {
        (_device, _line) = (device, device.Observed.Probed);
        _modes =
        [
            Modes([.. device.Observed.Lines.Select(line => line.G)]),
            Modes([.. device.Observed.Lines.Select(line => line.E)]),
        ];
    }

    public double Carrier => _line.Middle;

    /// <summary>
    /// The fastest rate at which the fields turn or settle. A line that is far wider than its distance only follows the
    /// pulse.
    /// </summary>
    public double FastestRate =>
        _device
            .Observed.Lines.Where(line => line == _line || Math.Abs(line.Middle - Carrier) > line.Width / 2)
            .Max(line => Rate(line.G).Magnitude);

    public Response To(params IReadOnlyList<Step> steps)
    {
        double longest = steps.Sum(step => step.Length) / Intervals,
            signal = 0,
            peak = 0,
            left = 0;
        var fields = Array.ConvertAll(_modes, modes => new Complex[modes.Length]);
        foreach (var (height, length) in steps.Where(step => step.Length > 0))
        {
            int count = (int)Math.Ceiling(length / longest);
            var decays = Array.ConvertAll(_modes, modes =>
                Array.ConvertAll(modes, mode => Complex.Exp(-mode.Rate * length / count))
            );
            (Complex Resonator, Complex Output) Advance(int state)
            {
                Complex resonator = 0,
                    output = 0;
                foreach (var (k, mode) in _modes[state].Index())
                {
                    var steady = height / (2 * mode.Rate);
                    var field = steady + ((fields[state][k] - steady) * decays[state][k]);
                    fields[state][k] = field;
                    resonator += mode.Resonator * field;
                    output += mode.Output * field;
                }

                return (resonator, output);
            }

            for (int k = 0; k < count; k++)
            {
                var (g, e) = (Advance(0), Advance(1));
                double photons = Math.Max(Squared(g.Resonator), Squared(e.Resonator));
                signal += Squared(e.Output - g.Output) * length / count;
                peak = Math.Max(peak, photons);
                left = photons + (_device.Bare.HasFilter ? Math.Max(Squared(g.Output), Squared(e.Output)) : 0);
            }
        }

        return new(_device.Bare.Kappa * signal, peak, left);
    }

    /// <summary>Where a square pulse's assignment error is lowest, or first negligible.</summary>
    public double Duration(double photons, double efficiency)
    {
        double Error(double time)
        {
            var (signal, peak, _) = To(new Step(1, time));
            double snr = Math.Sqrt(2 * efficiency * photons * signal / peak);
            return Math.Max(NegligibleError, SnrFit.LikelyError(snr, time, _device.Observed.Qubit.Lifetime));
        }

        return Enumerable.Range(0, 200).Select(k => Math.Pow(1.04, k) / _line.Width).MinBy(Error);
    }

    /// <summary>How long the line takes to lose all but a share of its photons by itself.</summary>
    public double Wait(double share) => -Math.Log(share) / _line.Width;

    /// <summary>
    /// A pulse with two more steps, which bring the line's fields for g and for e to zero. Around this carrier those
    /// are each other's conjugates, so two real heights suffice.
    /// </summary>
    public Step[] Emptied(Step[] steps, double length)
    {
        var rate = Rate(_line.G);
        Complex After(params Step[] pulse) =>
            pulse.Aggregate(Complex.Zero, (field, step) =>
                step.Height + ((field - step.Height) * Complex.Exp(-rate * step.Length))
            );
        static double Cross(Complex x, Complex y) => (Complex.Conjugate(x) * y).Imaginary;
        Complex left = After([.. steps, new(0, 2 * length)]),
            first = After(new(1, length), new(0, length)),
            second = After(new Step(1, length));
        return
        [
            .. steps,
            new(-Cross(left, second) / Cross(first, second), length),
            new(Cross(left, first) / Cross(first, second), length),
        ];
    }

    private static double Squared(Complex value) => (value.Real * value.Real) + (value.Imaginary * value.Imaginary);

    private Complex Rate(Complex pole) => Complex.ImaginaryOne * (pole - Carrier);

    // Driven through the filter, the resonator answers as J / ((z − z₁)(z − z₂)), and the filter as
    // (z − resonator) over the same.
    private (Complex Rate, Complex Resonator, Complex Output)[] Modes(Complex[] poles)
    {
        if (poles is not [var first, var second])
        {
            return [(Rate(poles[0]), 1, 1)];
        }

        var filter = new Complex(_device.Bare.Filter, -_device.Bare.Kappa / 2);
        (Complex, Complex, Complex) Mode(Complex pole, Complex other) =>
            (Rate(pole), _device.Bare.Exchange / (pole - other), (filter - other) / (pole - other));
        return [Mode(first, second), Mode(second, first)];
    }
}
