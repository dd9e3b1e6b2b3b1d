using Costate.Accuracy;
using Costate.Solving;
using Costate.Tests.Support;
using Costate.Tests.Workflows.Calibration;
using Xunit.Abstractions;
using static Costate.Tests.Accuracy.IonisedReadout;

namespace Costate.Tests.Accuracy;

/// <summary>The reduced model behind [ionisation].</summary>
public sealed class IonisationTests(ITestOutputHelper output)
{
    private const string Filter = "f = { kind = 'oscillator', levels = 4 }";

    /// <summary>Here e meets a crossing of over 100 MHz.</summary>
    [SlowTheory]
    [InlineData(0)]
    public void ItIsWhatTheMasterEquationGives(double offsetCharge) =>
        AssertAsMasterEquation(Text(), offsetCharge, "[solver]\ntolerance = 1e-7");

    [SlowTheory(longest: true)]
    [InlineData(0.21)]
    public void ItIsWhatTheMasterEquationGivesAtANarrowCrossing(double offsetCharge) =>
        ItIsWhatTheMasterEquationGives(offsetCharge);

    [SlowTheory(longest: true)]
    [InlineData(0)]
    public void ItIsWhatTheMasterEquationGivesBehindAFilter(double offsetCharge) =>
        AssertAsMasterEquation(
            Filtered(linewidth: 200, exchange: 44, amplitude: 160),
            offsetCharge,
            "[solver]\nrank = 32\ntolerance = 1e-6"
        );

    [Fact]
    public void ABroadFilterIsALoss()
    {
        // The resonator loses 4J²/κ, and feels 2J/κ of the drive.
        double direct = At(Text(), 0)[1];
        double filtered = At(Filtered(linewidth: 1600, exchange: 120, amplitude: 70 * 1600 / 240.0), 0)[1];

        Assert.InRange(direct, 1e-3, 0.1);
        Assert.Equal(1, filtered / direct, 0.1);
    }

    [Fact]
    public void TheQuadratureOfTheCouplingDoesNotMatter()
    {
        string turned = Text().Replace("(a + a')", "i * (a' - a)", StringComparison.Ordinal);

        Assert.Equal(1, At(turned, 0.1)[1] / At(Text(), 0.1)[1], 1e-4);
    }

    [Fact]
    public void ItDoesNotDependOnTheFilesOwnLevelsOrOffsetCharge()
    {
        string other = Text()
            .With("levels = 14", "levels = 3")
            .With("levels = 17", "levels = 2")
            .With("ng = 0", "ng = 0.3");

        Assert.Equal(1, At(other, 0.1)[1] / At(Text(), 0.1)[1], 1e-6);
    }

    /// <summary>Here g with a photon lies among the states of e, which decays to it.</summary>
    [Fact]
    public void PurcellDecayIsNoIonisation()
    {
        const string Near = """
            modes = { q = { kind = 'transmon', ec = '250 MHz', ej = '20 GHz' }, a = { kind = 'oscillator' } }
            pulses.probe = { carrier = '6.81 GHz', envelope = '20 MHz' }
            system.hamiltonian = "energy(q) + 6.8 GHz * n(a) + 60 MHz * charge(q) * (a + a') + probe * (a + a')"
            jumps.line = { operator = 'a', rate = '20 MHz' }
            time.duration = '20 ns'
            states.e = 'dressed(q=1)'
            ionisation.q.limit = 0.01
            """;

        Assert.All(At(Near, 0), probability => Assert.InRange(probability, 0, 1e-5));
    }

    [Fact]
    public void AScanResolvesANarrowPeak()
    {
        var e = Scan(Text()).Run()[1];
        double[] around = [.. Enumerable.Range(-4, 9).Select(k => At(Text(), e.WorstOffsetCharge + (k / 1000.0))[1])];

        Assert.Equal((0, 0.5), (e.OffsetCharges[0], e.OffsetCharges[^1]));
        Assert.InRange(around.Max() / e.Worst, 0.999, 1.1);
        Assert.InRange(e.WorstOffsetCharge, 0.1, 0.2);
        Assert.InRange(e.Mean / e.Worst, 0.05, 0.3);
        Assert.InRange(e.Probabilities[^1] / e.Worst, 0, 1e-3);
    }

    [Theory]
    [InlineData("there is no such mode", "[ionisation.q]", "[ionisation.p]")]
    [InlineData("no transmon", "[ionisation.q]", "[ionisation.a]")]
    [InlineData("rwa = true hides it", "rwa = 'search'", "rwa = true")]
    [InlineData("its limit is no probability", "limit = 0.01", "limit = 1")]
    [InlineData("'limit' is missing", "limit = 0.01", "levels = [0]")]
    [InlineData("levels from 0 to 5", "limit = 0.01", "limit = 0.01\nlevels = []")]
    [InlineData("levels from 0 to 5", "limit = 0.01", "limit = 0.01\nlevels = [0, -1]")]
    [InlineData("a list of levels", "limit = 0.01", "limit = 0.01\nlevels = 2")]
    [InlineData("no coupling to a resonator", "212.3 MHz", "0 MHz")]
    [InlineData("no pulse drives an oscillator", "probe * (a + a')", "probe * charge(q)")]
    [InlineData("without a carrier", "carrier = '4.746 GHz', ", "")]
    [InlineData("no carrier is near", "4.746 GHz", "9 GHz")]
    [InlineData("has no loss", "'36 MHz'", "0")]
    [InlineData("a jump changes in time", "'36 MHz'", "'36 MHz * t / duration'")]
    public void ACheckThatCannotBeMadeIsRefusedBeforeAnySolve(string cause, string written, string instead)
    {
        string text =
            Text().With(written, instead).With("ng = 0", "ng = 0\nx = { value = 1, free = true }")
            + "[costs]\nmiss = 'x^2'";

        var faults = new[]
        {
            Assert.Throws<ProblemException>(() => Solver.Verify(Problems.Parse(text))),
            Assert.Throws<ProblemException>(() => Problems.Optimize(text)),
        };

        Assert.All(faults, fault => Assert.Contains(cause, fault.Cause, StringComparison.Ordinal));
    }

    private static string Filtered(double linewidth, double exchange, double amplitude) =>
        Text()
            .With("[pulses]", $"{Filter}\n[pulses]")
            .With(
                "probe * (a + a')",
                FormattableString.Invariant(
                    $"4.75 GHz * n(f) + {exchange} MHz * (a + a') * (f + f') + probe * (f + f')"
                )
            )
            .With("'a', rate = '36 MHz'", FormattableString.Invariant($"'f', rate = '{linewidth} MHz'"))
            .With("'70 MHz'", FormattableString.Invariant($"'{amplitude} MHz'"));

    private static IonisationScan Scan(string text)
    {
        var run = new RunContext(Problems.Parse(text).Definition, Problems.OneThread);
        return IonisationScan.Of(run, run.Problem.Start).Single();
    }

    private static double[] At(string text, double offsetCharge) => Scan(text).At(offsetCharge);

    private void AssertAsMasterEquation(string text, double offsetCharge, string solver)
    {
        string emptied = text.With("ng = 0", FormattableString.Invariant($"ng = {offsetCharge}"))
            .With("duration = '30 ns'", "duration = '50 ns'");
        const string Beyond =
            "[results]\nbeyond = 'final(expect(e, 1 - dressed_proj(q, 0, a) - dressed_proj(q, 1, a)))'";

        double exact = Problems.Simulate($"{emptied}\n{Beyond}\n{solver}").Result("beyond");
        double reduced = At(text, offsetCharge)[1];
        output.WriteLine(FormattableString.Invariant($"master equation {exact:g3}, reduced model {reduced:g3}"));

        Assert.InRange(reduced / exact, 0.7, 1.4);
    }
}
