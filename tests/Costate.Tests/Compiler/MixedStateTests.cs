using Costate.Tests.Support;

namespace Costate.Tests.Compiler;

/// <summary>mix, gibbs, steady, density and temperatures.</summary>
public sealed class MixedStateTests
{
    // h·5 GHz over k_B·50 mK.
    private const double Coldness = 6.62607015e-34 * 5e9 / (1.380649e-23 * 0.05);

    [Theory]
    [InlineData("gibbs(50 mK)")]
    [InlineData("gibbs(0.05 K)")]
    [InlineData("thermal(a=nbar(5 GHz, 50mK))")]
    [InlineData("steady()")]
    [InlineData("density(exp(-5 GHz / 50 mK * n(a)))")]
    public void EveryWayToThermalEquilibriumFollowsPlanck(string state)
    {
        var solution = Problems.Simulate(
            $$"""
            parameters.nth = 'nbar(5 GHz, 50 mK)'
            modes.a = { kind = 'oscillator' }
            system.hamiltonian = '5 GHz * n(a)'
            jumps.down = { operator = 'a', rate = '(1 + nth) / 1 ms' }
            jumps.up = { operator = "a'", rate = 'nth / 1 ms' }
            time.duration = '1 ns'
            states.s = '{{state}}'
            results.n = '1000 * final(expect(s, n(a)))'
            solver.accuracy = 1e-6
            """
        );

        Assert.Equal(1000 / (Math.Exp(Coldness) - 1), solution.Result("n"), 1e-5);
    }

    [Fact]
    public void ZeroTemperatureIsTheDressedGroundState() =>
        Assert.Equal(1, Read("gibbs(0)", "overlap(s, dressed()) + nbar(1, 0)"), 1e-8);

    [Fact]
    public void AMixtureWeighsNormalisedStatesAndMultipliesOtherModes()
    {
        const string State = "mix(3, 5 * fock(q=0), 1, mix(1, fock(q=0), 1, fock(q=1))) * coherent(a=0.5)";

        Assert.Equal(0.125, Read(State, "expect(s, n(q))"), 1e-9);
        Assert.Equal(0.5, Read(State, "re(expect(s, a))"), 1e-6);
        Assert.Equal((0.125 * 0.125) + (0.875 * 0.875), Read(State, "purity(s)"), 1e-9);
    }

    [Fact]
    public void ComponentsWithDifferentFieldsShareAFrame() =>
        Assert.Equal(
            (4 + 1 + 0.2) / 3,
            Read("mix(1, coherent(a=2), 1, fock(a=1), 1, thermal(a=0.2))", "expect(s, n(a))"),
            1e-4
        );

    /// <summary>Resonance fluorescence.</summary>
    [Fact]
    public void ASteadyStateHoldsAConstantDrive()
    {
        const double Rabi = 0.3,
            Decay = 1,
            Detuning = 0.2;
        var solution = Problems.Simulate(
            $$"""
            modes.q = { kind = 'qubit' }
            pulses.kick = { envelope = '5 * window(1, 2)', real = true }
            system.hamiltonian = '{{Detuning}} * n(q) + ({{Rabi}} / 2 + kick) * sx(q)'
            jumps.decay = { operator = 'q', rate = {{Decay}} }
            time.duration = 2
            states.s = 'steady()'
            results.before = 'at(1, expect(s, n(q)))'
            """
        );

        Assert.Equal(
            Rabi * Rabi / 4 / ((Detuning * Detuning) + (Decay * Decay / 4) + (Rabi * Rabi / 2)),
            solution.Result("before"),
            1e-8
        );
    }

    [Theory]
    [InlineData("mix(x, dressed(q=1), y^2, coherent(a=x / 2), 0.3, thermal(a=y / 9))")]
    [InlineData("gibbs(2 * y)")]
    [InlineData("steady()")]
    [InlineData("density(exp(-x * n(a)) * (2 + y * sx(q)))")]
    public void GradientsReachTheStart(string state) =>
        Problems.AssertGradient(
            Problems.Parse(
                $$"""
                parameters = { x = { value = 0.6, free = true }, y = { value = 0.8, free = true } }
                modes = { q = { kind = 'qubit' }, a = { kind = 'oscillator', levels = 4 } }
                system.hamiltonian = "2 * x * n(q) + 2.5 * n(a) + y / 3 * sx(q) * (a + a') + 0.2 * sy(q) + t * sx(q)"
                jumps = { loss = { operator = 'a + x / 2 * q', rate = 'y' }, heat = { operator = "q'", rate = 0.1 } }
                time.duration = 1
                states.s = '{{state}}'
                costs.c = 'final(expect(s, n(q) + sy(q)) + purity(s))'
                """
            )
        );

    [Theory]
    [InlineData("steady()", "no single steady state")]
    [InlineData("mix(-0.1, fock(), 1.1, fock(q=1))", "negative")]
    [InlineData("mix(0, fock())", "every weight")]
    [InlineData("mix(fock(), fock(q=1))", "must be a number")]
    [InlineData("mix(1, fock(), 2)", "wrong arguments")]
    [InlineData("0.5 * gibbs(1) + 0.5 * fock()", "cannot be scaled")]
    [InlineData("gibbs(1) * fock(q=1)", "covers every mode")]
    [InlineData("gibbs(-1)", "negative")]
    [InlineData("density(sz(q) + 0.5)", "not positive")]
    [InlineData("density(1 + q)", "not Hermitian")]
    [InlineData("a * thermal(a=1)", "mixed state")]
    public void IsRefused(string state, string cause) =>
        Assert.Contains(
            cause,
            Assert.Throws<ProblemException>(() => Read(state, "purity(s)", "n(q) + 2 * n(a)")).Cause,
            StringComparison.Ordinal
        );

    [Theory]
    [InlineData("nbar(20 mK, 5 GHz)", "is a temperature")]
    [InlineData("nbar(5 GHz, 0.02)", "must be in kelvin")]
    [InlineData("nbar(0, 20 mK)", "must be positive")]
    public void AWrongTemperatureIsRefused(string value, string cause) =>
        Assert.Contains(
            cause,
            Assert
                .Throws<ProblemException>(() =>
                    Problems.Simulate(
                        $"modes.q.kind = 'qubit'\nsystem.hamiltonian = 0\ntime.duration = '1 ns'\nresults.n = '{value}'"
                    )
                )
                .Cause,
            StringComparison.Ordinal
        );

    private static double Read(
        string state,
        string series,
        string hamiltonian = "n(q) + 2 * n(a) + 0.2 * sx(q) * (a + a')"
    ) =>
        Problems
            .Simulate(
                $$"""
                modes = { q = { kind = 'qubit' }, a = { kind = 'oscillator' } }
                system.hamiltonian = "{{hamiltonian}}"
                jumps.loss = { operator = 'a', rate = 0.5 }
                time.duration = 0.1
                states.s = '{{state}}'
                results.x = 'at(0, {{series}})'
                solver.accuracy = 1e-5
                """
            )
            .Result("x");
}
