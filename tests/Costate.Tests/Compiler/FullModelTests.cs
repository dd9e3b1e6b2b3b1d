using Costate.Tests.Support;
using static Costate.Tests.Workflows.Calibration.Devices;

namespace Costate.Tests.Compiler;

/// <summary><c>rwa = "search"</c>: its jumps, its stand-in, and searches through that.</summary>
public sealed class FullModelTests
{
    private const string Transmon = "kind = 'transmon', ec = '315 MHz', ej = '51 * 315 MHz'";
    private const string Coupled = "energy(q) + 7.2 GHz * n(a) + 150 MHz * charge(q) * (a + a')";

    [Fact]
    public void ALossDoesNotHeatTheGroundState()
    {
        double Heated(string rwa) =>
            Problems
                .Simulate(
                    $$"""
                    modes = { q = { {{Transmon}}, levels = 4 }, a = { kind = 'oscillator', levels = 3 } }
                    system = { hamiltonian = "{{Coupled}}", rwa = {{rwa}} }
                    jumps = { line = { operator = 'a', rate = '30 MHz' } }
                    time.duration = '20 ns'
                    states.g = 'dressed(q=0)'
                    results.heated = '1 - final(overlap(g, dressed(q=0)))'
                    """
                )
                .Result("heated");

        // As written the rate is κ (g / (ω_a + ω_q))², with an element of 164 MHz.
        Assert.Equal(1, Heated("false") / (20 * 30 * MHz * Math.Pow(164 / 13_230.0, 2)), 0.1);
        Assert.InRange(Heated("'search'"), -1e-8, 0.01 * Heated("false"));
    }

    [Fact]
    public void DephasingDoesNotFlipAQubitUnderPhotons()
    {
        double Flipped(string rwa) =>
            Problems
                .Simulate(
                    $$"""
                    modes = { q = { {{Transmon}}, levels = 4 }, a = { kind = 'oscillator', levels = 4 } }
                    system.hamiltonian = "energy(q) + 7.2 GHz * n(a) + 60 MHz * charge(q) * (a + a')"
                    system.rwa = {{rwa}}
                    jumps = { noise = { operator = 'n(q)', rate = '1 / 100 ns' } }
                    time.duration = '10 ns'
                    states.g = 'dressed(a=2)'
                    results.flipped = '1 - final(expect(g, dressed_proj(q, 0)))'
                    """
                )
                .Result("flipped");

        Assert.Equal(1, Flipped("false") / (0.1 * 2 * Math.Pow(65.7 / 1170, 2)), 0.1);
        Assert.InRange(Flipped("'search'"), -1e-8, 0.01 * Flipped("false"));
    }

    [Fact]
    public void TheStandInHasTheFullModelsTransitions()
    {
        var (full, standIn, plain) = InThreeModels(
            $$"""
            modes = { q = { {{Transmon}} }, a = { kind = 'oscillator' }, f = { kind = 'oscillator' } }
            system = { hamiltonian = "{{Coupled}} + 7.3 GHz * n(f) + 30 MHz * (a + a') * (f + f')", rwa = 'search' }
            time.duration = '0.1 ns'
            states.g = 'fock(q=0)'
            [results]
            idle = 'final(expect(g, proj(q, 0)))'
            ge = 'frequency(dressed(q=1))'
            gf = 'frequency(dressed(q=2))'
            line = 'frequency(dressed(a=1))'
            shifted = 'frequency(dressed(q=2, a=1))'
            """
        );

        Assert.All(["ge", "gf", "line", "shifted"], name =>
        {
            Assert.InRange(Math.Abs(plain.Result(name) - full.Result(name)), 0.5 * MHz, 10 * MHz);
            Assert.Equal(full.Result(name), standIn.Result(name), 0.1 * MHz);
        });
    }

    /// <summary>The Bloch-Siegert shift of this drive adds up to half a radian.</summary>
    [Fact]
    public void TheStandInHasTheShiftOfAStrongDrive()
    {
        var (full, standIn, plain) = InThreeModels(
            """
            modes.q = { kind = 'qubit' }
            pulses.drive = { carrier = '4.5 GHz', envelope = '200 MHz * sin(pi * t / duration)^2' }
            system = { hamiltonian = "5 GHz * n(q) + drive * (q + q')", rwa = 'search' }
            time.duration = '100 ns'
            states.plus = 'fock(q=0) + fock(q=1)'
            results.phase = 'arg(final(expect(plus, q)))'
            """
        );

        double Miss(Solution other) =>
            Math.Abs(Math.IEEERemainder(other.Result("phase") - full.Result("phase"), 2 * Math.PI));
        Assert.InRange(Miss(plain), 0.4, 0.6);
        Assert.InRange(Miss(standIn), 0, 0.02);
    }

    [Fact]
    public void ASearchWithRwaIsReportedInTheFullModel()
    {
        var (outcome, notices) = Optimize("drive * charge(q)");

        Assert.Contains(notices, notice => notice.Contains("stand-in, with rwa", StringComparison.Ordinal));
        Assert.Empty(outcome.Doubts);
        Assert.InRange(outcome.Optimum.Cost, 0, 3e-5);
        Assert.Equal(Solver.Simulate(outcome.Problem, Problems.OneThread).Cost, outcome.Optimum.Cost, 1e-9);
        Assert.Equal(
            (false, true),
            (outcome.Problem.Definition.RotatingWave, outcome.Problem.Definition.RotatingWaveSearch)
        );
    }

    /// <summary>The constant force makes the true photons ripple by a tenth, which the stand-in does not see.</summary>
    [Fact]
    public void ABoundThatTheStandInMissesCostsNoMoreThanItMust()
    {
        const string Text = """
            modes.a = { kind = 'oscillator' }
            pulses.probe = { carrier = '1 GHz', envelope = '20 MHz', basis = 'pixels', step = '4 ns', max = '200 MHz' }
            system = { hamiltonian = "1 GHz * n(a) + 50 MHz * (a + a') + probe * (a + a')", rwa = 'search' }
            jumps.line = { operator = 'a', rate = '30 MHz' }
            time = { duration = '40 ns', sample = '0.1 ns' }
            states.s = 'fock(a=0)'
            costs.signal = '-log(mean(expect(s, n(a))))'
            constraints.photons = 'peak(expect(s, n(a))) <= 1'
            optimizer = { iterations = 25, final_iterations = 0 }
            """;

        var outcome = Problems.Optimize(Text);

        Assert.Empty(outcome.Doubts);
        Assert.InRange(Math.Exp(-outcome.Optimum.Cost), 0.7, 0.95);
    }

    [Fact]
    public void ASearchStaysInTheFullModelIfRwaWouldDeleteATerm()
    {
        var (outcome, notices) = Optimize("drive * charge(q) + 1 MHz * charge(q)");

        Assert.Contains(notices, notice => notice.Contains("stays in the full model", StringComparison.Ordinal));
        Assert.InRange(outcome.Optimum.Cost, 0, 3e-5);
    }

    private static (Optimization Outcome, List<string> Notices) Optimize(string drive)
    {
        List<string> notices = [];
        var problem = Problems.Parse(
            $$"""
            parameters = { w = { value = '6.02 GHz', free = true }, height = { value = '40 MHz', free = true } }
            modes.q = { {{Transmon}}, levels = 5 }
            pulses.drive = { carrier = 'w', envelope = 'height * sin(pi * t / duration)^2' }
            system = { hamiltonian = "energy(q) + {{drive}}", rwa = 'search' }
            time.duration = '20 ns'
            states.g = 'fock(q=0)'
            costs.miss = '1 - final(expect(g, proj(q, 1)))'
            optimizer = { iterations = 30, final_iterations = 0 }
            """
        );
        var options = Problems.OneThread with { OnNotice = notice => notices.Add(notice.Text) };
        return (Solver.Optimize(problem, options), notices);
    }

    private static (Solution Full, Solution StandIn, Solution Plain) InThreeModels(string text)
    {
        var full = Problems.Parse(text).Definition;
        Solution Solve(bool rotating, bool search) =>
            Solver.Simulate(
                new(full with { RotatingWave = rotating, RotatingWaveSearch = search }),
                Problems.OneThread
            );
        return (Solve(false, true), Solve(true, true), Solve(true, false));
    }
}
