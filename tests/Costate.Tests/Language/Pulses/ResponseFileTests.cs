using System.Numerics;
using Costate.Tests.Support;

namespace Costate.Tests.Language.Pulses;

public sealed class ResponseFileTests : Lines
{
    private const string Pulse = "envelope = '10 MHz'; ramp = '8 ns'; stop = '20 ns'; carrier = '5 GHz'";

    [Theory]
    [InlineData("!Analyser\n!Date: today\n\nBEGIN CH1_DATA\nFreq(Hz),S21(DB),S21(DEG)", "{0:e9},{1},{2}", "\nEND")]
    [InlineData("Freq(Hz),S21(REAL),S21(IMAG)", "{0},{3},{4}", "")]
    [InlineData("Phase [rad]\tMagnitude\tfrequency_Hz", "{5}\t{6}\t{0}", "")]
    [InlineData("offset (MHz),dB,phase (degrees)", "{7},{1},{2}", "")]
    public void EveryWayOfWritingASweepGivesTheSameLine(string header, string row, string footer)
    {
        var rows = Table(header, 501, k =>
        {
            var (frequency, gain) = (5.5 - (0.002 * k), Resonance(5.5 - (0.002 * k)));
            return System.Runtime.CompilerServices.FormattableStringFactory.Create(
                row,
                1e9 * frequency,
                20 * Math.Log10(gain.Magnitude),
                gain.Phase * 180 / Math.PI,
                gain.Real,
                gain.Imaginary,
                gain.Phase,
                gain.Magnitude,
                1e3 * (frequency - 5)
            );
        });
        var (expected, actual) = (
            Envelope(Load(Pulse, Sweep(Resonance, 4.5, 5.5))),
            Envelope(Load(Pulse, rows + footer))
        );

        Assert.All([5.0, 12, 19], time => Assert.InRange((expected(time) - actual(time)).Magnitude, 0, 1e-7));
    }

    [Theory]
    [InlineData("frequency (GHz),gain (dB)\n4,0\n6,0", "no 'phase' column")]
    [InlineData("frequency (GHz),gain (dB),phase\n4,0,0\n6,0,0", "the phase needs its unit")]
    [InlineData("frequency (GHz),gain,phase (deg)\n4,-3,0\n6,-3,0", "this gain is negative")]
    [InlineData("frequency (GHz),gain (W),phase (deg)\n4,1,0\n6,1,0", "not a unit of gain")]
    [InlineData("frequency (GHz),re,phase (deg)\n4,1,0\n6,1,0", "does not go with the others")]
    [InlineData("frequency (GHz),re (dB),im\n4,1,0\n6,1,0", "have no unit")]
    [InlineData("frequency,re,im\n4,1,0\n6,1,0", "have no unit")]
    [InlineData("frequency (mHz),re,im\n4,1,0\n6,1,0", "unknown unit 'mHz'")]
    [InlineData("frequency (MHz),re,im\n4,1,0\n6,1,0", "covers 4 MHz to 6 MHz, which leaves out its carrier")]
    [InlineData("frequency (GHz),re,im\n4,1,0\n4,1,0\n6,1,0", "two rows have this frequency")]
    [InlineData("frequency (GHz),re,im\n4,0,0\n6,0,0", "zero throughout")]
    [InlineData("frequency (GHz),time (ns),re\n4,1,0\n6,1,0", "exclude each other")]
    [InlineData("time (ns),impulse\n0,1", "at least two rows")]
    [InlineData("time (ns),impulse\n0,1\n1,0\n3,0", "not evenly spaced")]
    [InlineData("time (ns),impulse (ns)\n0,1\n1,0", "not a unit of an impulse response")]
    public void ABadFileIsRefusedWithItsCause(string line, string cause) =>
        Assert.Contains(
            cause,
            Assert.Throws<ProblemException>(() => Envelope(Load(Pulse, line))).Cause,
            StringComparison.Ordinal
        );

    [Theory]
    [InlineData("envelope = '1 MHz'", "frequency (GHz),re,im\n4,1,0\n6,1,0", "", "leaves out zero")]
    [InlineData("envelope = '1 MHz'", "time (ps),impulse\n0,1\n0.001,0", "", "so wide in band")]
    [InlineData(Pulse, "frequency (GHz),re,im\n4,1,0\n6,1,0", "7 GHz", "no gain at its reference")]
    public void ALineThatDoesNotFitItsPulseIsRefused(string pulse, string line, string reference, string cause) =>
        Assert.Contains(
            cause,
            Assert.Throws<ProblemException>(() => Envelope(Load(pulse, line, reference: reference))).Cause,
            StringComparison.Ordinal
        );

    [Fact]
    public void ALineThatIsKnownTooPoorlyGetsAWarning()
    {
        void Warns(string text, string pulse, string line) =>
            Assert.Contains(Warnings(Load(pulse, line)), warning => warning.Contains(text, StringComparison.Ordinal));

        Warns("outside the band", Pulse, Sweep(Resonance, 4.99, 5.01));
        Warns("answers before it is driven", Pulse, Sweep(frequency => Complex.Conjugate(Resonance(frequency))));
        Warns(
            "to before the run",
            "envelope = '10 MHz'; stop = '20 ns'; carrier = '5 GHz'",
            Sweep(frequency => Math.Exp(-Math.Pow((frequency - 5) / 0.2, 2)))
        );
        Warns("cut off", "envelope = '10 MHz'; ramp = '4 ns'; carrier = '5 GHz'", Sweep(Resonance));
        Assert.Empty(Warnings(Load(Pulse.Replace("20 ns", "16 ns", StringComparison.Ordinal), Sweep(Resonance))));
    }

    [Fact]
    public void TheLibraryTakesAResponseToo()
    {
        var model = new ProblemBuilder { Duration = Physics.Nanoseconds(30) };
        var q = model.Qubit("q");
        var settings = new PulseSettings
        {
            ResponseFile = Write("half.csv", "time (ns),impulse\n0,0.5\n1,0"),
            Ramp = Physics.Nanoseconds(5),
        };
        model.Hamiltonian = model.Pulse("u", Physics.MHz(10), settings) * (q.Sx / 2);
        model.Result("excited", Physics.Final(model.State("g", Physics.Fock(q[0])).Overlap(Physics.Fock(q[1]))));

        Assert.Equal(
            Math.Pow(Math.Sin(Math.PI * 0.005 * 25), 2),
            Solver.Simulate(model.Build(), Problems.OneThread).Result("excited"),
            1e-7
        );
    }
}
