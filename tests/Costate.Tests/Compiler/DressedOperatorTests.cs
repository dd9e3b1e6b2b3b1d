using Costate.Solving;
using Costate.Tests.Support;

namespace Costate.Tests.Compiler;

/// <summary>dressed_proj, lowering and frequency.</summary>
public sealed class DressedOperatorTests
{
    private const string Transmon = "kind = 'transmon', ec = '315 MHz', ej = '51 * 315 MHz'";
    private const string Coupled = "energy(q) + 7.2 GHz * n(a) + 150 MHz * charge(q) * (a + a')";

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void ADressedLevelReadsOneWhateverTheResonatorHolds(bool rwa)
    {
        var solution = Problems.Simulate(
            $$"""
            modes = { q = { {{Transmon}}, levels = 5 }, a = { kind = 'oscillator', levels = 9 } }
            system = { hamiltonian = "{{Coupled}}", rwa = {{(rwa ? "true" : "false")}} }
            time.duration = '0.1 ns'
            states = { e = 'dressed(q=1)', bright = 'dressed(q=1, a=4)', g = 'dressed(a=3)' }
            [results]
            bare = 'final(expect(e, proj(q, 1)))'
            own = '''final(expect(e, dressed_proj(q, 1)) * expect(bright, dressed_proj(q, 1))
                * expect(g, dressed_proj(q, 0)))'''
            other = 'final(expect(bright, dressed_proj(q, 0) + dressed_proj(q, 2)) + expect(g, dressed_proj(q, 1)))'
            joint = 'final(expect(bright, dressed_proj(q, 1) * dressed_proj(a, 4)))'
            """
        );

        Assert.Equal(0.98, solution.Result("bare"), 0.003);
        Assert.Equal(1, solution.Result("own"), 1e-7);
        Assert.Equal(0, solution.Result("other"), 1e-7);
        Assert.Equal(1, solution.Result("joint"), 1e-7);
    }

    /// <summary>The filter reaches the qubit only through the resonator, and so dresses it very little.</summary>
    [Theory]
    [InlineData(0, 1e-7)]
    [InlineData(30, 3e-4)]
    public void ALevelMayBeDressedBySomeModesOnly(double exchange, double difference)
    {
        var solution = Problems.Simulate(
            $$"""
            modes.q = { {{Transmon}}, levels = 4 }
            modes.a = { kind = 'oscillator', levels = 6 }
            modes.f = { kind = 'oscillator', levels = 4 }
            system.hamiltonian = "{{Coupled}} + 7.4 GHz * n(f) + {{exchange}} MHz * (a + a') * (f + f')"
            time.duration = '0.1 ns'
            states.e = 'dressed(q=1, a=2, f=1)'
            results.left = 'final(expect(e, dressed_proj(q, 1) - dressed_proj(q, 1, a)))'
            results.bare = 'final(expect(e, dressed_proj(q, 1, f) - proj(q, 1)))'
            """
        );

        Assert.InRange(solution.Result("left"), exchange == 0 ? -difference : difference / 100, difference);
        Assert.Equal(0, solution.Result("bare"), 1e-9);
    }

    [Fact]
    public void ADressedStateOfALargeBasisIsAnEigenstate()
    {
        var solution = Problems.Simulate(
            $$"""
            modes.q = { {{Transmon}}, levels = 6 }
            modes.a = { kind = 'oscillator', levels = 14 }
            modes.f = { kind = 'oscillator', levels = 14 }
            system.hamiltonian = "{{Coupled}} + 7.4 GHz * n(f) + 30 MHz * (a + a') * (f + f')"
            time.duration = '1 ns'
            solver.tolerance = 1e-11
            states.e = 'dressed(q=1, a=1)'
            results = { stays = 'final(overlap(e, dressed(q=1, a=1)))', bare = 'final(overlap(e, fock(q=1, a=1)))' }
            """
        );

        Assert.Equal(1, solution.Result("stays"), 1e-8);
        Assert.InRange(solution.Result("bare"), 0.85, 0.97);
    }

    [Fact]
    public void ALevelThatTheHamiltonianKeepsIsItsOwnUnderAConstantDrive()
    {
        var solution = Problems.Simulate(
            """
            modes = { q = { kind = "qubit" }, a = { kind = "oscillator" } }
            system = { hamiltonian = "(n(q) - 0.5) * n(a) + 0.8 * (a + a')" }
            jumps = { line = { operator = "a", rate = 1 }, decay = { operator = "q", rate = 0.1 } }
            time = { duration = 5 }
            states = { e = "fock(q=1)" }
            results = { stays = "final(expect(e, dressed_proj(q, 1)))" }
            """
        );

        Assert.Equal(Math.Exp(-0.5), solution.Result("stays"), 1e-3);
    }

    /// <summary>
    /// Far beyond the critical photon number of 6, where the bare level is nearly even, the upper Jaynes-Cummings
    /// ladder is one branch.
    /// </summary>
    [Fact]
    public void BranchesAreFollowedWhereOverlapsNoLongerTell()
    {
        const double Photons = 60;
        var solution = Problems.Simulate(
            $$"""
            modes = { q = { kind = 'qubit' }, a = { kind = 'oscillator', levels = 64 } }
            system.hamiltonian = "11 * n(q) + 10 * n(a) + 0.2 * (q' * a + q * a')"
            time.duration = 0.01
            states.s = 'fock(q=1, a={{Photons}})'
            results.upper = 'final(expect(s, dressed_proj(q, 1)))'
            """
        );

        Assert.Equal((1 + (1 / Math.Sqrt(1 + (4 * 0.04 * (Photons + 1))))) / 2, solution.Result("upper"), 1e-8);
    }

    /// <summary>
    /// Levels 1 and 4 cross near 20 photons, over a few, with one or with four photons between them. Far from there
    /// the bare level is the dressed one, but for a share of (coupling / detuning)², which is under 10%.
    /// </summary>
    [Theory]
    [InlineData("9.8 * proj(q, 4) + 0.004 * (ketbra(q, 4, 1) * a + ketbra(q, 1, 4) * a')")]
    [InlineData("39.8 * proj(q, 4) + 0.00004 * (ketbra(q, 4, 1) * a^4 + ketbra(q, 1, 4) * a'^4)")]
    public void ALevelKeepsItsNameThroughAWideCrossing(string crossing)
    {
        var solution = Problems.Simulate(
            $$"""
            modes = { q = { kind = 'oscillator', levels = 5 }, a = { kind = 'oscillator', levels = 64 } }
            system.hamiltonian = '''10 * n(a) - 3 * proj(q, 0) + 3 * proj(q, 2) + 6 * proj(q, 3)
                + 0.012 * proj(q, 4) * n(a) + {{crossing}} '''
            time.duration = 0.001
            states = { before = 'fock(q=1, a=4)', after = 'fock(q=1, a=50)', ionised = 'fock(q=4, a=48)' }
            [results]
            before = 'final(expect(before, dressed_proj(q, 1)))'
            after = 'final(expect(after, dressed_proj(q, 1)))'
            ionised = 'final(expect(ionised, dressed_proj(q, 4)))'
            """
        );

        Assert.InRange(solution.Result("before"), 0.98, 1);
        Assert.InRange(solution.Result("after"), 0.9, 1);
        Assert.InRange(solution.Result("ionised"), 0.9, 1);
    }

    /// <summary>Level 3 is in resonance with one photon in level 1, so each eigenstate holds half of it.</summary>
    [Fact]
    public void AHighLevelAtACrossingTakesOneOfItsEigenstates()
    {
        var solution = Problems.Simulate(
            """
            modes = { q = { kind = 'oscillator', levels = 4 }, a = { kind = 'oscillator', levels = 4 } }
            system.hamiltonian = "10 * n(a) + 5 * n(q) + 0.1 * (ketbra(q, 3, 1) * a + ketbra(q, 1, 3) * a')"
            time.duration = 0.1
            states.s = 'fock(q=3)'
            results = { own = 'final(expect(s, dressed_proj(q, 3)))', other = 'final(expect(s, dressed_proj(q, 1)))' }
            """
        );

        Assert.Equal(0.5, solution.Result("own"), 1e-7);
        Assert.Equal(0.5, solution.Result("other"), 1e-7);
    }

    [Theory]
    [InlineData("", "", true)]
    [InlineData("", "", false)]
    [InlineData(", f = { kind = 'oscillator' LEVELS }", " + 10.2 * n(f) + 0.4 * (a * f' + a' * f)", true)]
    public void ADisplacedFrameReadsTheSameAsAPlainBasis(string filter, string coupling, bool rwa)
    {
        string Text(string levels) =>
            Driven(filter, coupling, rwa).Replace(" LEVELS", levels, StringComparison.Ordinal);
        var (displaced, plain) = (
            Problems.Simulate(Text("")),
            Problems.Simulate(Text(filter == "" ? ", levels = 16" : ", levels = 10"))
        );

        Assert.Contains("a", displaced.Basis.Displaced);
        Assert.InRange(plain.Result("stays"), 0.5, 0.999);
        Assert.Equal(plain.Result("stays"), displaced.Result("stays"), 2e-5);
    }

    [Fact]
    public void ItsGradientFollowsTheFieldsAndTheDevice() =>
        Problems.AssertGradient(
            Problems.Parse(
                Driven(", f = { kind = 'oscillator' }", " + 10.2 * n(f) + 0.4 * (a * f' + a' * f)", true)
                    .Replace(" LEVELS", "", StringComparison.Ordinal)
                    + "\ncosts.c = '30 * (stays + at(drive, expect(e, dressed_proj(q, 0))))'"
            ),
            tolerance: 2e-4
        );

    /// <summary>QuTiP's steadystate gives 0.00825217 for the same model.</summary>
    [Fact]
    public void OnlyTheLoweringPartOfAJumpLeavesTheGroundStateCold()
    {
        double Excited(string jump) =>
            Problems
                .Simulate(
                    $$"""
                    modes = { q = { {{Transmon}}, levels = 4 }, a = { kind = 'oscillator', levels = 4 } }
                    system.hamiltonian = "{{Coupled}}"
                    jumps.loss = { operator = "{{jump}}", rate = '30 MHz' }
                    time.duration = '1 ns'
                    states.s = 'steady()'
                    results.excited = '1 - at(0, overlap(s, dressed()))'
                    """
                )
                .Result("excited");

        Assert.Equal(0.00825217, Excited("a"), 2e-8);
        Assert.Equal(0, Excited("lowering(a + a')"), 1e-9);
    }

    [Fact]
    public void GradientsReachEveryUseOfTheDressedLevels() =>
        Problems.AssertGradient(
            Problems.Parse(
                """
                [parameters]
                g = { value = 0.3, free = true }
                ej = { value = 9, free = true }
                [modes]
                q = { kind = 'transmon', ec = 0.4, ej = 'ej', levels = 3 }
                a = { kind = 'oscillator', levels = 3 }
                [pulses]
                u.envelope = '0.4 * sin(t)'
                u.carrier = 'frequency(dressed(q=1)) + frequency(fock(a=1) + g * fock(q=1)) / 50'
                [operators]
                down = 'lowering(charge(q))'
                [system]
                hamiltonian = "energy(q) + 6.5 * n(a) + g * charge(q) * (a + a') + (down + down') * u"
                [jumps]
                loss = { operator = "lowering(a + a')", rate = 0.3 }
                [time]
                duration = 2
                [states]
                s = "dressed(a=1) + down' * dressed()"
                [costs]
                c = "final(expect(s, dressed_proj(q, 1) + a' * dressed_proj(q, 0) * a)) + re(final(expect(s, down)))"
                """
            )
        );

    /// <summary>The paper's device, whose levels are known from exact diagonalisation.</summary>
    [Theory]
    [InlineData(true, 6.00703532, 1e-8)]
    [InlineData(false, 6.00703532 - 0.0019, 1e-4)]
    public void FrequenciesAreThoseOfTheDressedLevels(bool rwa, double expected, double tolerance)
    {
        var solution = Problems.Simulate(
            $$"""
            modes = { q = { {{Transmon}} }, a = { kind = 'oscillator' }, f = { kind = 'oscillator' } }
            system = { hamiltonian = "{{Coupled}} + 7.21 GHz * n(f) + 30 MHz * (a + a') * (f + f')", rwa = {{(
                rwa ? "true" : "false"
            )}} }
            time.duration = '1 ns'
            results.ge = 'frequency(dressed(q=1)) / 1 GHz'
            """
        );

        Assert.Equal(expected, solution.Result("ge"), tolerance);
    }

    [Theory]
    [InlineData("14 GHz")]
    [InlineData("20 GHz")]
    public void ACarrierFollowsTheDevice(string ej)
    {
        var problem = Problems.Parse(
            $$"""
            parameters = { ej = '{{ej}}', w = 'frequency(dressed(q=1))' }
            modes.q = { kind = 'transmon', ec = '250 MHz', ej = 'ej', levels = 2 }
            pulses.u = { envelope = '10 MHz', carrier = 'w' }
            operators.drive = "u * (q + q')"
            system = { hamiltonian = 'energy(q) + drive', rwa = true }
            time.duration = '50 ns'
            states.g = 'fock()'
            results.flipped = 'final(expect(g, n(q)))'
            """
        );

        Assert.Equal(1, Solver.Simulate(problem, Problems.OneThread).Result("flipped"), 1e-7);
    }

    [Fact]
    public void VerifyingWithoutRwaDoesNotRetuneSuchACarrierTwice()
    {
        var problem = Problems.Parse(
            """
            modes = { q = { kind = 'qubit' }, a = { kind = 'oscillator', levels = 3 } }
            pulses.u = { envelope = 0.05, carrier = 'frequency(dressed(q=1))' }
            system = { hamiltonian = "10 * n(q) + 30 * n(a) + 1 * (q + q') * (a + a') + u * (q + q')", rwa = true }
            time.duration = 'pi / 0.05'
            states.g = 'dressed()'
            results.flipped = 'final(overlap(g, dressed(q=1)))'
            """
        );

        Assert.Empty(Solver.Verify(problem, full: true, Problems.OneThread).Doubts);
    }

    [Theory]
    [InlineData("w * n(q)", "frequency(dressed(q=1))", "part of what defines them")]
    [InlineData("n(q) + w * dressed_proj(q, 1)", "1", "part of what defines them")]
    [InlineData("n(q) + n(a) + 0.1 * (q * a' + q' * a)", "frequency(dressed(q=1))", "ambiguous")]
    [InlineData("n(q)", "frequency(coherent(a=1))", "dressed or Fock states")]
    [InlineData("n(q)", "frequency(q)", "must be a ket")]
    public void IsRefused(string hamiltonian, string w, string cause)
    {
        var problem = Problems.Parse(
            $$"""
            parameters.w = '{{w}}'
            modes = { q = { kind = 'qubit' }, a = { kind = 'oscillator' } }
            system.hamiltonian = "{{hamiltonian}}"
            time.duration = 1
            """
        );

        Assert.Contains(
            cause,
            Assert.Throws<ProblemException>(() => new RunContext(problem.Definition, Problems.OneThread)).Cause,
            StringComparison.Ordinal
        );
    }

    private static string Driven(string filter, string coupling, bool rwa) =>
        $$"""
            parameters = { g = { value = 0.35, free = true }, drive = { value = 1.3, free = true } }
            modes = { q = { kind = 'oscillator', levels = 3 }, a = { kind = 'oscillator' LEVELS }{{filter}} }
            pulses.u = { envelope = 'drive', carrier = 10 }
            system.hamiltonian = '''8 * n(q) - 0.2 * n(q) * (n(q) - 1) + 10 * n(a)
                + g * (q + q') * (a + a') + u * (a + a'){{coupling}} '''
            system.rwa = {{(rwa ? "true" : "false")}}
            jumps.loss = { operator = 'a', rate = 0.4 }
            time.duration = 2
            states.e = 'dressed(q=1)'
            solver.accuracy = 1e-5
            results.stays = 'final(expect(e, dressed_proj(q, 1)))'
            """;
}
