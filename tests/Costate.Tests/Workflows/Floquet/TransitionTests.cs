using Costate.Tests.Support;
using Costate.Workflows.Floquet;

namespace Costate.Tests.Workflows.Floquet;

public sealed class TransitionTests
{
    private const double Megahertz = Math.Tau * 1e-3;
    private const string Dumas = "kind = 'transmon', ec = '220 MHz', ej = '24.2 GHz'";
    private const string Paper = "kind = 'transmon', ec = '315 MHz', ej = '51 * 315 MHz'";
    private const string Charge = "charge(q) * (a + a')";

    /// <summary>
    /// The two states differ by four photons, which bounds the agreement in place. Such a gap grows as n².
    /// </summary>
    [Fact]
    public void AWideCrossingIsThatOfTheQuantisedResonator()
    {
        var crossing = Crossings(Device(Dumas, 7.5, $"120 MHz * {Charge}"), 90).Single(each => each.From == 1);
        var ladder = LadderModel.Transmon(0.22, 24.2, 0, 0.12, 7.5) with { Levels = 20, Reach = 12 };
        var (photons, gap) = ladder.Least(crossing, quantised: true);

        Assert.Equal(7, crossing.To);
        Assert.Equal(photons, crossing.Photons, 4.0);
        Assert.Equal(gap, crossing.Gap * Math.Pow(photons / crossing.Photons, 2), 0.03 * gap);
    }

    /// <summary>The first is 0.06 photons wide. The second has its resonator below the qubit.</summary>
    [Theory]
    [InlineData(0.315, 16.065, 0.25, 0.15, 7.2, 20)]
    [InlineData(0.21, 23, 0.3, 0.1, 4.7, 8)]
    public void ATransmonAgreesWithALadder(double ec, double ej, double offset, double g, double carrier, int photons)
    {
        string mode = FormattableString.Invariant(
            $"kind = 'transmon', ec = '{ec} GHz', ej = '{ej} GHz', offset_charge = {offset}"
        );
        var found = Crossings(Device(mode, carrier, FormattableString.Invariant($"{g} GHz * {Charge}")), photons);

        AssertAgrees(LadderModel.Transmon(ec, ej, offset, g, carrier) with { Reach = 10 }, found[0]);
    }

    [Theory]
    [InlineData(true, 0.5, 7.3, 150, 22)]
    [InlineData(true, 0.45, 6.8, 15, 14)]
    [InlineData(false, 0.45, 6.8, 15, 14)]
    public void AFluxoniumAgreesWithALadder(bool byCharge, double flux, double carrier, int photons, int levels)
    {
        string mode = FormattableString.Invariant(
            $"kind = 'fluxonium', ec = '1 GHz', ej = '4 GHz', el = '1 GHz', flux = {flux}"
        );
        string coupling = byCharge ? "100 MHz * charge(q) * i * (a' - a)" : "100 MHz * phi(q) * (a + a')";
        var found = Crossings(Device(mode, carrier, coupling), photons);

        AssertAgrees(LadderModel.Fluxonium((1, 4, 1, flux), byCharge, 0.1, carrier) with { Levels = levels }, found[0]);
    }

    /// <summary>Below 40 photons no two branches swap. The one crossing is far too narrow for that.</summary>
    [Theory]
    [InlineData(0, 0)]
    [InlineData(0.25, 1)]
    [InlineData(0.5, 0)]
    public void ThePapersQubitMeetsNoWideCrossingBelowFortyPhotons(double offsetCharge, int narrow)
    {
        var found = Crossings(Device(Paper, 7.2, $"150 MHz * {Charge}"), 40, offsetCharge).FindAll(c => c.From < 2);

        Assert.Equal(narrow, found.Count);
        Assert.All(found, each => Assert.InRange(each.Gap / each.Slope, 0, 0.2));
    }

    [Fact]
    public void AnotherOffsetChargeIsAsIfItWereWritten()
    {
        var chosen = Crossings(Device($"{Paper}, offset_charge = -1.1", 7.2, $"150 MHz * {Charge}"), 20, 0.75);
        var written = Crossings(Device($"{Paper}, offset_charge = 0.25", 7.2, $"150 MHz * {Charge}"), 20);

        Assert.Equal(Assert.Single(written).Photons, Assert.Single(chosen).Photons, 1e-5);
        Assert.Equal(written[0].Gap, chosen[0].Gap, 1e-7);
    }

    [Fact]
    public void TheFirstCrossingIsFoundBetweenTheScannedOffsetCharges()
    {
        var problem = Device(Paper, 7.2, $"150 MHz * {Charge}");
        var settings = new TransitionSettings { Photons = 16, MinGap = 0.3 * Megahertz };
        var found = Transitions.Of(problem, settings, Problems.OneThread);
        var finder = found.Converged.Smaller;
        double dense = Enumerable
            .Range(0, 51)
            .SelectMany(k => finder.Scan(k / 100.0, 9, CrossingFinder.Computational))
            .Min(each => each.Photons);

        Assert.InRange(found.First!.Photons, 0.8 * dense, 1.02 * dense);
        Assert.True(found.First.Photons < found.OverOffsetCharge.Where(c => c.From < 2).Min(c => c.Photons));
        Assert.Equal(found.First.Photons, Transitions.FirstOf(problem, settings, default)!.Photons, 1e-9);
    }

    private static void AssertAgrees(LadderModel ladder, AvoidedCrossing crossing)
    {
        var (photons, gap) = ladder.Least(crossing, quantised: false);
        Assert.Equal(photons, crossing.Photons, 0.01 * photons);
        Assert.Equal(gap, crossing.Gap, 0.03 * gap);
    }

    private static List<AvoidedCrossing> Crossings(Problem problem, double photons, double? offsetCharge = null)
    {
        var settings = new TransitionSettings { Photons = photons, OffsetCharge = offsetCharge };
        var converged = new ConvergedCrossings(new(problem.Definition, settings), settings, default);
        Assert.All(converged.Moving, moving => Assert.True(converged.IsBeyondIonisation(moving)));
        return converged.Crossings;
    }

    private static Problem Device(string mode, double carrier, string coupling) =>
        Problems.Parse(
            FormattableString.Invariant(
                $$"""
                modes = { q = { {{mode}}, levels = 3 }, a = { kind = 'oscillator' } }
                pulses.probe = { carrier = '{{carrier}} GHz', envelope = '10 MHz' }
                system.hamiltonian = "energy(q) + {{carrier}} GHz * n(a) + {{coupling}} + probe * (a + a')"
                system.rwa = true
                time.duration = '1 ns'
                """
            )
        );
}
