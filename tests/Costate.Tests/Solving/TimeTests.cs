using System.Numerics;
using Costate.Tests.Support;

namespace Costate.Tests.Solving;

/// <summary>Pulses are never stepped over, and states do not depend on when they are read.</summary>
public sealed class TimeTests
{
    /// <summary>Envelopes of unit area, each brief and late in a run of 1000.</summary>
    private static readonly string[] Brief =
    [
        "window(900, 900.001) / 0.001",
        "exp(-(t - 777.7)^2 / 1e-6) / sqrt(pi * 1e-6)",
        "(tanh((t - 950) / 1e-3) - tanh((t - 950.01) / 1e-3)) / 0.02",
        "(erf((t - 123) / 1e-3) + erfc((t - 123.002) / 1e-3) - 1) / 0.004",
        "relu(1 - abs(t - 613) / 0.002) / 0.002",
        "max(0, min((t - 400) / 0.01, (400.02 - t) / 0.01)) / 0.01",
        "2 / (pi * 1e-3) / (1 + ((t - 841) / 1e-3)^2)^2",
        "sin(pi * t / 1000)^2000000 / (1000 / sqrt(pi * 1000000))",
    ];

    public static TheoryData<string, string> BriefPulses
    {
        get
        {
            var data = new TheoryData<string, string>();
            foreach (string method in new[] { "", "method = 'dopri5'", "method = 'rouchon2', step = 5" })
            {
                Array.ForEach(Brief, envelope => data.Add(envelope, method));
            }

            return data;
        }
    }

    [Theory]
    [MemberData(nameof(BriefPulses))]
    public void NoPulseIsSteppedOver(string envelope, string solver)
    {
        var solution = Problems.Gradient(Rabi($"envelope = 'A * ({envelope})'", 0.6, solver));
        double tolerance = solver.Contains("rouchon", StringComparison.Ordinal) ? 5e-3 : 1e-6;

        Assert.Equal(Math.Sin(1.2), solution.Cost, tolerance);
        Assert.Equal(2 * Math.Cos(1.2), solution.Gradient!.Parameters["A"].Value, tolerance);
    }

    [Theory]
    [InlineData("envelope = 'A * exp(-(t - 777.7)^2 / 1e-6) / sqrt(pi * 1e-6)'")]
    [InlineData("envelope = 'A * relu(1 - abs(t - 613) / 0.002) / 0.002'")]
    [InlineData("envelope = 'A * 100'\nstart = 800\nstop = 800.01\nfilter = 50")]
    [InlineData("envelope = ['A * 100']\nstart = 800\nstop = 800.01\nfilter = 50")]
    public void APulseOfZeroAmplitudeStillHasItsDerivative(string pulse) =>
        Assert.Equal(2, Problems.Gradient(Rabi(pulse, 0, "")).Gradient!.Parameters["A"].Value, 1e-5);

    [Fact]
    public void AnOffResonantCarrierAtZeroAmplitudeHasItsDerivative() =>
        Assert.Equal(
            2 * Math.Sin(3.3 * 1000) / 3.3,
            Problems.Gradient(Rabi("envelope = 'A'\ncarrier = 3.3", 0, "")).Gradient!.Parameters["A"].Value,
            1e-4
        );

    [Theory]
    [InlineData("")]
    [InlineData("method = 'dopri5'")]
    [InlineData("method = 'rouchon2', step = 0.013")]
    public void TheStateDoesNotDependOnTheOutputGrid(string solver)
    {
        double Final(string sample) =>
            Problems
                .Simulate(
                    $$"""
                    solver = { {{solver}} }
                    modes.a = { kind = "oscillator", levels = 6 }
                    system.hamiltonian = "n(a) + cos(t) * (a + a')"
                    jumps.loss = { operator = "a", rate = 0.3 }
                    states.s = "fock(a=0)"
                    results = { last = "final(expect(s, n(a)))", area = "integral(expect(s, n(a)))" }
                    [time]
                    duration = 3
                    {{sample}}
                    """
                )
                .Result("last");

        Assert.Equal(Final(""), Final("sample = 0.007"));
        Assert.Equal(Final(""), Final("sample = 1.1"));
    }

    [Fact]
    public void PeaksConvergeAndSoDoIntegralsUnlessTheyFollowTheSampleGrid()
    {
        static Solution Solve(string sample) =>
            Problems.Simulate(
                $$"""
                modes.a = { kind = "oscillator", levels = 14 }
                system.hamiltonian = "7 GHz * n(a)"
                jumps.loss = { operator = "a", rate = "1 / 4 ns" }
                states.s = "coherent(a=1)"
                [results]
                area = "integral(expect(s, n(a)))"
                fast = "integral(re(expect(s, a))^2)"
                hump = "peak(t * expect(s, n(a)))"
                brief = "integral(exp(-((t - 7 ns) / 1 ps)^2) * expect(s, n(a)))"
                [time]
                duration = "10 ns"
                {{sample}}
                """
            );

        var converged = Solve("");
        double fast = new Complex(0.25, 28 * Math.PI) is var z ? ((1 - Complex.Exp(-10 * z)) / z).Real : 0;
        Assert.Equal(4 * (1 - Math.Exp(-2.5)), converged.Result("area"), 1e-7);
        Assert.Equal((converged.Result("area") + fast) / 2, converged.Result("fast"), 1e-7);
        Assert.Equal(4 / Math.E, converged.Result("hump"), 1e-7);
        Assert.Equal(1e-3 * Math.Sqrt(Math.PI) * Math.Exp(-1.75), converged.Result("brief"), 1e-10);

        // The grid is 0, 6 and 10: the partial last interval is kept.
        var sampled = Solve("sample = '6 ns'");
        Assert.Equal(
            (3 * (1 + Math.Exp(-1.5))) + (2 * (Math.Exp(-1.5) + Math.Exp(-2.5))),
            sampled.Result("area"),
            1e-7
        );
        Assert.Equal(4 / Math.E, sampled.Result("hump"), 1e-7);
    }

    [Fact]
    public void AFilteredFormulaMatchesThePapersFilteredPixels()
    {
        var solution = Problems.Simulate(
            """
            modes.q.kind = "qubit"
            pulses.pixels.basis = "pixels"
            pulses.pixels.step = "1 ns"
            pulses.pixels.filter = "250 MHz"
            pulses.pixels.envelope = "30 MHz * window(2 ns, 5 ns)"
            pulses.formula = { filter = "250 MHz", envelope = "30 MHz * window(2 ns, 5 ns)" }
            system.hamiltonian = "0"
            time.duration = "8 ns"
            results.pixels = "re(at(2.3 ns, envelope(pixels))) / 30 MHz"
            results.formula = "at(2.3 ns, envelope(formula)) / 30 MHz"
            """
        );
        double half = Math.Tau * 0.25 / Math.Sqrt(Math.Log(2) / 2) / 2;
        double expected =
            (MathNet.Numerics.SpecialFunctions.Erf(half * 0.3) - MathNet.Numerics.SpecialFunctions.Erf(half * -2.7))
            / 2;

        Assert.Equal(expected, solution.Result("pixels"), 1e-13);
        Assert.Equal(expected, solution.Result("formula"), 1e-12);
    }

    [Theory]
    [InlineData("integral(1 / t)")]
    [InlineData("integral(t^-1.1)")]
    [InlineData("peak(1 / (t - 0.7))")]
    public void APoleIsNotReportedAsANumber(string result) =>
        Assert.Contains(
            "pole",
            Assert
                .Throws<NumericalException>(() =>
                    Problems.Simulate(
                        $"modes.q.kind = 'qubit'\nsystem.hamiltonian = '0'\ntime.duration = 2\nresults.r = '{result}'"
                    )
                )
                .Message,
            StringComparison.Ordinal
        );

    [Fact]
    public void AStiffProblemEndsWithItsCauseUnderAnExplicitMethod() =>
        Assert.Contains(
            "stiff",
            Assert
                .Throws<NumericalException>(() =>
                    Problems.Simulate(
                        """
                        modes.q.kind = "qubit"
                        system.hamiltonian = "sx(q)"
                        jumps.loss = { operator = "q", rate = 1e12 }
                        solver.method = "dop853"
                        time.duration = 1
                        states.s = "fock(q=1)"
                        results.last = "final(expect(s, n(q)))"
                        """
                    )
                )
                .Message,
            StringComparison.Ordinal
        );

    private static string Rabi(string pulse, double area, string solver) =>
        FormattableString.Invariant(
            $$"""
            solver = { {{solver}} }
            parameters.A = { value = {{area}}, free = true }
            modes.q.kind = "qubit"
            system.hamiltonian = "-u * sx(q)"
            time.duration = 1000
            states.s = "fock(q=0)"
            costs.y = "final(expect(s, sy(q)))"
            [pulses.u]
            {{pulse}}
            """
        );
}
