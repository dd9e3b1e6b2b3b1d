using Costate.Tests.Support;
using Xunit.Abstractions;

namespace Costate.Tests.Workflows.Fitting;

public sealed class OtherStartTests(ITestOutputHelper output) : FitTest
{
    [Theory]
    [InlineData("0 MHz", true)]
    [InlineData("0.3 MHz", false)]
    [InlineData("3.1 MHz", true)]
    [InlineData("9 MHz", false)]
    public void APoorStartForAFrequencyGetsOthers(string start, bool sigma)
    {
        Measure(Fringe, sigma: sigma);

        var fit = Fitted(Ramsey(start));

        Assert.Empty(fit.Doubts);
        double sign = start == "0 MHz" ? Math.Sign(fit.Parameters["detuning"].Value) : 1;
        AssertFinds(fit, "detuning", sign * Detuning);
        AssertFinds(fit, "T2", Lifetime);
    }

    [SlowTheory]
    [InlineData(60)]
    public void AFringeIsFoundFromAnyStart(int count)
    {
        var random = new Random(5);
        double Between(double low, double high) => low + ((high - low) * random.NextDouble());
        Assert.All(Enumerable.Range(0, count), seed =>
        {
            var (frequency, phase, start) = (2e-3 * Math.PI * Between(0.5, 9), Between(-3, 3), Between(0.1, 10));
            Measure(
                time => 0.3 + (0.5 * Math.Exp(-time / Lifetime) * Math.Cos((frequency * time) + phase)),
                seed,
                seed % 2 == 0
            );

            var fit = Fitted(
                Ramsey(
                    FormattableString.Invariant($"{start} MHz"),
                    "middle + 2 * swing * re(exp(i * phase) * expect(plus, q))",
                    "phase = { value = 0, free = true }"
                )
            );

            output.WriteLine($"starts: {fit.Json.Starts}");
            Assert.Empty(fit.Doubts);
            AssertFinds(fit, "detuning", Math.CopySign(frequency, fit.Parameters["detuning"].Value));
        });
    }

    [Fact]
    public void TwoFrequenciesMayBothStartInTheWrongFringe()
    {
        Measure(time => 0.2 + ((Fringe(time) - 0.2) * Math.Cos(0.004 * time)));

        var fit = Fitted(
            Ramsey(
                "4.5 MHz",
                "middle + swing * expect(plus, sx(q)) * cos(beat * t)",
                """beat = { value = "0.1 MHz", free = true }"""
            )
        );

        // The two may change places and signs.
        double[] found =
        [
            .. fit.Parameters.Values.Where(each => each.TimePower == -1).Select(each => Math.Abs(each.Value)).Order(),
        ];
        Assert.Empty(fit.Doubts);
        Assert.Equal(0.004, found[0], 1e-4);
        Assert.Equal(Detuning, found[1], 1e-4);
    }

    [Fact]
    public void AFrequencyIsFoundBesideItsCarrier()
    {
        Measure(Fringe);

        var fit = Fitted(Ramsey("5.007 GHz", hamiltonian: "(detuning - 5 GHz) * n(q)"));

        AssertFinds(fit, "detuning", (2 * Math.PI * 5) + Detuning);
        Assert.Contains(fit.Warnings, warning => warning.Contains("detuning = 4.998 GHz fits the data as well"));
    }
}
