using Costate.Tests.Support;

namespace Costate.Tests.Solving;

/// <summary>
/// Automatic bases agree with large explicit ones within their own stated errors, whether or not a displacement helps.
/// </summary>
public sealed class AutomaticBasisTests
{
    [Fact]
    public void AFieldThatASmallBranchSplitsIsWithinTheStatedError()
    {
        // 1.5% of the qubit is in e, for which the drive has the opposite sign: the fields end at -4i and +4i.
        var solution = Problems.Simulate(
            """
            modes = { q.kind = "qubit", a.kind = "oscillator" }
            system.hamiltonian = "2 * sz(q) * (a + a')"
            jumps.loss = { operator = "a", rate = 1 }
            time.duration = 30
            states.s = "sqrt(0.985) * fock(q=0) + sqrt(0.015) * fock(q=1)"
            results.field = "im(final(expect(s, a)))"
            """
        );

        Assert.Equal(-4 * 0.97, solution.Result("field"), solution.Errors["field"].Total);
    }

    [Theory]
    [InlineData("3 * (a + a') + 0.02 * a'^2 * a^2", "fock(a=0)", "n(a)", 70)]
    [InlineData("0.5 * a'^2 * a^2", "coherent(a=2.5)", "a + a'", 40)]
    [InlineData("2 * sz(q) * (a + a')", "fock(q=0) + fock(q=1)", "n(a)", 45)]
    [InlineData("1.5 * sz(q) * n(a) + 3 * (a + a')", "fock(q=0) + 2 * fock(q=1)", "sx(q) + n(a)", 60)]
    [InlineData("a + a'", "thermal(a=2)", "n(a)^2", 90)]
    [InlineData("2 * (a + a') + 3 * proj(a, 2)", "fock(a=0)", "n(a)", 45)]
    [InlineData("2 * (a + a')", "fock(a=3)", "proj(a, 5)", 60)]
    [InlineData("0.3 * (a^2 + a'^2)", "coherent(a=2 * i) + coherent(a=-2 * i)", "n(a)", 120)]
    [InlineData("0.1 * (a^4 + a'^4) + 0.5 * a'^2 * a^2", "fock(a=0)", "n(a)", 40)]
    [InlineData("n(a) + sx(q) * (a + a') + 8 * window(1, 1.2) * (a + a')", "dressed(q=0) + fock(q=1)", "n(a)", 45)]
    public void StaysWithinItsStatedError(string hamiltonian, string state, string observable, int levels)
    {
        Solution Solve(string size) =>
            Problems.Simulate(
                $$"""
                modes = { q.kind = "qubit", a = { kind = "oscillator"{{size}} } }
                system.hamiltonian = "{{hamiltonian}} + 0.37 * n(q)"
                jumps.loss = { operator = "a", rate = 0.3 }
                time.duration = 2
                states.s = "{{state}}"
                results.x = "final(expect(s, {{observable}}))"
                """
            );

        var (automatic, exact) = (Solve(""), Solve($", levels = {levels}").Result("x"));

        Assert.Equal(exact, automatic.Result("x"), automatic.Errors["x"].Total + (2e-6 * Math.Abs(exact)));
        Assert.InRange(automatic.Errors["x"].Total, 0, Math.Max(2e-5, 0.016 * Math.Abs(exact)));
    }

    [Fact]
    public void ABrightFieldNeedsOnlyAFewLevels()
    {
        var solution = Solver.Simulate(ProblemFile.Load(Problems.CasePath("bright-cavity.toml")), Problems.OneThread);

        Assert.Equal(["a"], solution.Basis.Displaced);
        Assert.InRange(solution.Basis.Dimension, 3, 10);
    }

    [Fact]
    public void AResultMayAskForItsOwnAccuracy()
    {
        static Solution Solve(string accuracy) =>
            Problems.Simulate(
                $$"""
                modes.a.kind = "oscillator"
                system.hamiltonian = "0"
                time.duration = 1
                states.s = "thermal(a=3)"
                results.n = { value = "final(expect(s, n(a)))"{{accuracy}} }
                """
            );

        Assert.Equal(3, Solve("").Result("n"), 3e-2);
        Assert.Equal(3, Solve(", accuracy = 1e-5").Result("n"), 3e-5);
        Assert.True(Solve("").Basis.Dimension < Solve(", accuracy = 1e-5").Basis.Dimension);
    }

    [Fact]
    public void TransmonLevelsAreChosenToo()
    {
        static Solution Solve(string levels) =>
            Problems.Simulate(
                $$"""
                modes.q = { kind = "transmon", ec = "200 MHz", ej = "20 GHz"{{levels}} }
                pulses.u = { carrier = "5.2 GHz", envelope = "350 MHz" }
                system = { hamiltonian = "energy(q) + u * charge(q)", rwa = true }
                time.duration = "5 ns"
                states.s = "fock(q=0)"
                results.x = "mean(expect(s, n(q)))"
                """
            );

        var automatic = Solve("");

        Assert.Equal(Solve(", levels = 24").Result("x"), automatic.Result("x"), automatic.Errors["x"].Total + 1e-6);
        Assert.True(Math.Abs(Solve(", levels = 4").Result("x") - automatic.Result("x")) > 0.1);
    }

    [Fact]
    public void TheResetCaseSolvesWithoutItsLevels()
    {
        // With next to no floor inside its logarithms, the first, long steps must not end the run.
        string text = File.ReadAllText(Problems.CasePath("transmon-reset.toml"))
            .Replace(", levels = 4", "", StringComparison.Ordinal)
            .Replace("1e-4", "1e-9", StringComparison.Ordinal);
        var solution = Solver.Simulate(ProblemFile.Parse(text), Problems.OneThread);

        Assert.Equal(6.7947926e-05, solution.Result("residual_g"), 1e-5);
        Assert.Equal(0.72022427, solution.Result("residual_f"), 1e-3);
    }

    [Fact]
    public void ABasisThatCannotConvergeInMemoryIsNotReported() =>
        Assert.Contains(
            "has not converged",
            Assert
                .Throws<NumericalException>(() =>
                    Problems.Simulate(
                        """
                        modes.a.kind = "oscillator"
                        system.hamiltonian = "a^2 + a'^2"
                        time.duration = 3
                        states.s = "fock(a=0)"
                        results.n = "final(expect(s, n(a)))"
                        solver = { memory = "1 MB", rank = "full" }
                        """
                    )
                )
                .Message,
            StringComparison.Ordinal
        );

    [Theory]
    [InlineData("method = 'rouchon2', step = 0.02")]
    [InlineData("method = 'dopri5', step = 0.2")]
    [InlineData("tolerance = 1e-4")]
    [InlineData("")]
    public void TheStepErrorCoversTheTrueOne(string solver)
    {
        var solution = Problems.Simulate(
            $$"""
            solver = { {{solver}} }
            modes.q.kind = "qubit"
            system.hamiltonian = "sx(q)"
            time.duration = 20
            states.s = "fock(q=0)"
            results.z = "final(expect(s, sz(q)))"
            """
        );
        double error = Math.Abs(solution.Result("z") - Math.Cos(40));

        Assert.InRange(solution.Errors["z"].Stepping, error, 1e3 * error);
        Assert.Null(solution.Errors["z"].Truncation);
    }
}
