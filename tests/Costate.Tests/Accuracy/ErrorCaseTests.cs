using System.Text.Json.Nodes;
using Costate.Tests.Support;

namespace Costate.Tests.Accuracy;

/// <summary>Reference cases on which small bases or low ranks agree with each other and are wrong.</summary>
public sealed class ErrorCaseTests
{
    private static readonly JsonArray Hard = JsonNode.Parse(File.ReadAllText(PathOf("hard.json")))!.AsArray();

    public static TheoryData<int> HardCases => [.. Enumerable.Range(0, Hard.Count)];

    [Theory]
    [MemberData(nameof(HardCases))]
    public void AHardCaseLiesWithinItsStatedError(int index)
    {
        var known = Hard[index]!;
        var solution = Problems.Simulate(((string)known["problem"]!)["format = 1".Length..]);

        Assert.Equal(
            (double)known["value"]!,
            solution.Result("y"),
            solution.Errors["y"].Total + (double)known["doubt"]!
        );
        Assert.InRange(solution.Errors["y"].Total, 0, 0.01 * Math.Abs(solution.Result("y")));
    }

    // The last argument is the reference's own doubt.
    [Theory]
    [InlineData("cat-bit-flips", "flips_per_s", 0.755287, 1e-4)] // an eigenvalue of the Liouvillian
    [InlineData("kerr-bistable", "n", 8.15618, 1e-5)] // QuTiP's Liouvillian in 89 and 125 levels
    [InlineData("floor-hz", "emission", 1.88793e-8, 1e-13)] // 40 explicit levels
    [InlineData("rydberg-ring", "density", 0.471658863, 1e-8)] // QuTiP's sesolve
    public void AResultLiesWithinItsStatedError(string name, string result, double value, double doubt)
    {
        var solution = Solver.Simulate(ProblemFile.Load(PathOf($"{name}.toml")));

        Assert.Equal(value, solution.Result(result), solution.Errors[result].Total + doubt);
        Assert.InRange(solution.Errors[result].Total, 0, 0.01 * value);
    }

    [SlowTheory]
    [InlineData("stray-branch", "snr", 6.512, 0.003)] // 1950 dense states, and trajectories
    [InlineData("readout-no-rwa", "snr", 2.8344, 0.02)] // the fields that Goutte and Savona stored
    public void ALargeReadoutDoesToo(string name, string result, double value, double doubt) =>
        AResultLiesWithinItsStatedError(name, result, value, doubt);

    [Fact]
    public void AClosedGateHasTheGradientOfItsDensityMatrices()
    {
        var solution = Solver.Gradient(ProblemFile.Load(PathOf("closed-gate.toml")));

        Assert.Equal(0.8204017, solution.Cost, 1e-5);
        Assert.Equal(-0.00193941, solution.Gradient!.Pulses["drive"].Re[300], 4e-6);
    }

    [Theory]
    [InlineData(1e-2)]
    [InlineData(1e-4)]
    [InlineData(1e-6)]
    public void ARatioOfTinyPopulationsHasItsRelativeAccuracy(double drive)
    {
        var solution = Problems.Simulate(
            FormattableString.Invariant(
                $"""
                modes.a.kind = "oscillator"
                system.hamiltonian = "0.2 * n(a) + 1.5 * a'^2 * a^2 + {drive} * (a + a')"
                jumps.loss.operator = "a"
                time.duration = 30
                states.s = "fock()"
                results.g2 = "final(expect(s, a'^2 * a^2) / expect(s, n(a))^2)"
                """
            )
        );

        // For a weak drive it is |Δ − iκ/2|² / |Δ + U − iκ/2|², up to a share of about the photon number.
        const double Weak = (0.04 + 0.25) / ((1.7 * 1.7) + 0.25);
        Assert.Equal(Weak, solution.Result("g2"), solution.Errors["g2"].Total + (10 * drive * drive));
        Assert.InRange(solution.Errors["g2"].Total, 0, 0.01 * Weak);
    }

    [Fact]
    public void ALooseToleranceDoesNotHideARareBranch()
    {
        var known = Hard[14]!;
        var solution = Problems.Simulate(
            ((string)known["problem"]!)["format = 1".Length..] + "[solver]\ntolerance = 1e-4"
        );

        Assert.Equal((double)known["value"]!, solution.Result("y"), 0.01 * solution.Result("y"));
    }

    [Theory]
    [InlineData(0.3)]
    [InlineData(0.5)]
    [InlineData(0.9)]
    [InlineData(1.4)]
    public void TheTailOfACatCountsThoughItsEdgeIsEmpty(double alpha)
    {
        var solution = Problems.Simulate(
            FormattableString.Invariant(
                $"""
                modes.a.kind = "oscillator"
                system.hamiltonian = "n(a)"
                time.duration = 1
                states.s = "coherent(a={alpha}) + coherent(a=-{alpha})"
                results.n = "final(expect(s, n(a)))"
                """
            )
        );

        double photons = alpha * alpha * Math.Tanh(alpha * alpha);
        Assert.Equal(photons, solution.Result("n"), solution.Errors["n"].Total + 1e-11);
    }

    [Fact]
    public void AResultThatIsZeroPassesBelowABillionthOfItsScale()
    {
        var solution = Problems.Simulate(
            """
            modes.a.kind = "oscillator"
            system.hamiltonian = "0.3 * (a^2 + a'^2) + 0.1 * a'^2 * a^2"
            jumps.loss.operator = "a"
            time.duration = 5
            states.s = "fock()"
            results.field = "1000 * re(final(expect(s, a)))"
            """
        );

        Assert.InRange(Math.Abs(solution.Result("field")) + solution.Errors["field"].Total, 0, 1e-6);
    }

    [Fact]
    public void AResultThatRoundingSwampsIsRefused()
    {
        // It is 1e-8 of the cosine and sine that it is the difference of, and asks for eight digits.
        var fault = Assert.Throws<NumericalException>(() =>
            Problems.Simulate(
                """
                modes.q.kind = "qubit"
                system.hamiltonian = "sx(q)"
                jumps.loss = { operator = "q", rate = 1e-8 }
                time.duration = 30
                states.s = "fock()"
                results.lost = { value = "final(expect(s, n(q))) - sin(30)^2", accuracy = 1e-8 }
                """
            )
        );

        Assert.Contains("the shortest time steps", fault.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void VerifyGivesUpTheFrameAndDoublesTheLevels()
    {
        var verification = Solver.Verify(
            Problems.Parse(
                """
                modes.a.kind = "oscillator"
                system.hamiltonian = "2 * (a + a') + 0.01 * a'^2 * a^2"
                jumps.loss.operator = "a"
                time.duration = 4
                states.s = "fock()"
                results.n = "final(expect(s, n(a)))"
                """
            )
        );

        string check = verification.Checks.Single().Description;
        Assert.Equal(["a"], verification.Solution.Basis.Displaced);
        Assert.DoesNotContain("displaced", check, StringComparison.Ordinal);
        Assert.True(int.Parse(check.Split(' ')[3], null) > 2 * verification.Solution.Basis.Dimension);
        Assert.Empty(verification.Doubts);
    }

    private static string PathOf(string name) => Problems.CasePath(Path.Combine("Accuracy", name));
}
