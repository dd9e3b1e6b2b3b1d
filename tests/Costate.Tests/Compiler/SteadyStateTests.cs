using Costate.Compiler.Lowering;
using Costate.Compiler.SteadyStates;
using Costate.Numerics.LinearAlgebra;
using Costate.Solving;
using Costate.Tests.Support;
using static Costate.Tests.Support.SteadyProblems;

namespace Costate.Tests.Compiler;

/// <summary>The steady state in a given basis, its derivatives and its faults.</summary>
public sealed class SteadyStateTests
{
    private const string Qubit = "q = { kind = 'qubit' }";

    /// <summary>A qubit that flips slowly, and shifts a driven cavity far from the drive or onto it.</summary>
    [Theory]
    [InlineData("1e-8")]
    [InlineData("1e-12")]
    [InlineData("1e-15")]
    [InlineData("1e-20")]
    public void TheSlowestRateSetsTheStateAndItsDerivative(string slow)
    {
        string jumps =
            $$"""{{Loss}}, down = { operator = 'q', rate = '3 * {{slow}}' }, """
            + $$"""up = { operator = "q'", rate = 'x * {{slow}}' }""";
        string text = Text(
            $"{Qubit}, {Oscillator("a", 8)}",
            "2 * n(q) * n(a) + 0.3 * (a + a')",
            jumps,
            "expect(s, n(q))"
        );

        var solution = Problems.Gradient(text + "parameters.x = { value = 1, free = true }");

        Assert.Equal(1.0 / 4, solution.Result("x"), 1e-8);
        Assert.Equal(3.0 / 16, solution.Gradient!.Parameters["x"].Value, 1e-7);
    }

    /// <summary>At this drive both branches hold weight, so it is their rare switching that sets the state.</summary>
    [Fact]
    public void TheDerivativeFollowsTheWeightsOfTwoBranches()
    {
        const double Drive = 13.8,
            Step = 1e-5;
        string text = Text(Oscillator("a", 120), Kerr(-10, 0.125, "x"), Loss);
        double slope = (KerrMoment(-10, 0.125, Drive + Step) - KerrMoment(-10, 0.125, Drive - Step)) / (2 * Step);

        var solution = Problems.Gradient(
            text + FormattableString.Invariant($"parameters.x = {{ value = {Drive}, free = true }}")
        );

        Assert.InRange(solution.Result("x"), 5, 45);
        Assert.Equal(1, solution.Result("x") / KerrMoment(-10, 0.125, Drive), 1e-6);
        Assert.Equal(1, solution.Gradient!.Parameters["x"].Value / slope, 1e-6);
    }

    [Theory]
    [InlineData(5e-5, 2)]
    [InlineData(5e-5, 3)]
    [InlineData(1e-7, 4)]
    public void FaintLightKeepsItsRelativeAccuracy(double drive, int order)
    {
        string reading = $"expect(s, a'^{order} * a^{order}) / expect(s, n(a))^{order}";
        double expected = KerrMoment(0.2, 1.5, drive, order) / Math.Pow(KerrMoment(0.2, 1.5, drive), order);

        double found = Problems.Simulate(Text(Oscillator("a", 9), Kerr(0.2, 1.5, drive), Loss, reading)).Result("x");

        Assert.Equal(1, found / expected, 1e-10);
    }

    /// <summary>Its sign flips at below 1e-24 of the fastest rate, but symmetry gives both signs one weight.</summary>
    [Fact]
    public void ALargeCatNeedsNoFlip()
    {
        string Cat(string hamiltonian) =>
            Text(Oscillator("a", 115), hamiltonian, $"{Loss}, pairs = {{ operator = 'a^2 - 30', rate = 1 }}");

        // The loss of single photons lowers α² by half of the ratio of the rates.
        Assert.Equal(29.5, Problems.Simulate(Cat("0")).Result("x"), 0.01);
        Assert.Throws<NumericalException>(() =>
            Problems.Gradient(Cat("x * i * (a' - a)") + "parameters.x = { value = 0, free = true }")
        );
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void EveryPreconditionerGivesTheSameState(int seed)
    {
        var random = new Random(seed);
        string Any() => FormattableString.Invariant($"{0.2 + random.NextDouble():f3}");
        string hamiltonian =
            $"x * n(a) + {Any()} * n(q) + {Any()} * a'^2 * a^2 + "
            + $"{Any()} * (a' * q + q' * a) + {Any()} * (a + a') + {Any()} * sy(q)";
        string jumps =
            "loss = { operator = 'a + i * x * q', rate = 1 }, "
            + $$"""phase = { operator = 'n(q)', rate = {{Any()}} }, """
            + """heat = { operator = "a'", rate = 'x / 5' }""";
        var lowered = Lower(
            Text($"{Qubit}, {Oscillator("a", 7)}", hamiltonian, jumps) + "parameters.x = { value = 0.4, free = true }"
        );
        var equation = new UndrivenEquation(lowered).Liouvillian;
        var steady = new SteadyState(lowered, null);
        static double Distance(SparseMatrix a, SparseMatrix b) =>
            SparseMatrix.Sum(a.Dimension, [(1, a), (-1, b)]).NormBound;

        var direct = steady.Solve(DirectPlan.Of(equation, double.PositiveInfinity, Allowance.Unlimited)!.Factorise())!;

        IPreconditioner[] others =
        [
            new IncompleteInverse(equation),
            new SecularInverse(equation, lowered.Kets.Dressed.Whole(null)),
        ];
        Assert.Null(steady.Solve(others[0], mostSteps: 5));
        foreach (var other in others.Select(inverse => steady.Solve(inverse)))
        {
            Assert.Equal(0, Distance(direct.Matrix, other!.Matrix), 1e-14);
            Assert.Equal(0, Distance(direct.Tangents.Values.Single(), other.Tangents.Values.Single()), 1e-14);
        }
    }

    [Fact]
    public void GradientsReachDevicesAndJumps() =>
        Problems.AssertGradient(
            Problems.Parse(
                Text(
                    $"q = {{ kind = 'transmon', ec = '0.3 * c', ej = '15 * j', levels = 3 }}, {Oscillator("a", 3)}",
                    "energy(q) + 6 * n(a) + g * i * charge(q) * (a' - a)",
                    """loss = { operator = "lowering(a + a')", rate = 'k' }, """
                        + "noise = { operator = 'charge(q) + i * m * a', rate = 0.1 }",
                    "expect(s, n(a) + proj(q, 1))"
                ) + string.Concat("cjgkm".Select(name => $"parameters.{name} = {{ value = 0.9, free = true }}\n"))
            )
        );

    [Theory]
    [InlineData("0", "x = { operator = 'a^2 - 2', rate = 1 }, y = { operator = 'q', rate = 1 }")]
    [InlineData("n(a) + n(q)", "x = { operator = 'n(a)', rate = 1 }, y = { operator = 'q', rate = 1 }")]
    [InlineData("a + a'", Loss + ", y = { operator = 'sx(q)', rate = 1e-9 }")]
    [InlineData("a + a' + 0.3 * sx(q) * n(a)", Loss)]
    [InlineData("a + a'", Loss + ", y = { operator = 'q', rate = 0 }")]
    [InlineData("a + a'", "")]
    public void WhatConservesSomethingIsRefused(string hamiltonian, string jumps)
    {
        var fault = Assert.Throws<ProblemException>(() =>
            Problems.Simulate(Text($"{Qubit}, {Oscillator("a", 12)}", hamiltonian, jumps))
        );

        Assert.Contains("no single steady state", fault.Cause, StringComparison.Ordinal);
    }

    [Fact]
    public void AUniqueStateBeyondAllDigitsIsNotCalledAmbiguous()
    {
        string jumps = $"{Loss}, slow = {{ operator = 'q', rate = 1e-40 }}";

        var fault = Assert.Throws<NumericalException>(() =>
            Problems.Simulate(Text($"{Qubit}, {Oscillator("a", 5)}", "0.2 * (a + a')", jumps))
        );

        Assert.Contains("is unique, but did not converge", fault.Cause, StringComparison.Ordinal);
    }

    [Fact]
    public void ASolveKeepsToItsAllowance()
    {
        string text = Text(Oscillator("a", 30), "a + a'", Loss);
        MatrixState Within(double bytes, bool isStopped = false) =>
            SteadyState.Of(Lower(text, new(bytes, new(isStopped))), null);

        // The least memory leaves no room for a factorisation.
        Assert.Equal(Math.Exp(-4), Within(SteadyState.LeastBytes(30)).Matrix.Elements[0].Value.Real, 1e-12);
        Assert.Contains("memory", Assert.Throws<ProblemException>(() => Within(1e5)).Cause, StringComparison.Ordinal);
        Assert.Throws<OperationCanceledException>(() => Within(1e9, isStopped: true));
    }

    private static LoweredProblem Lower(string text, Allowance? allowance = null)
    {
        var problem = new RunContext(Problems.Parse(text).Definition, Problems.OneThread).Problem;
        var truncation = new Truncation([.. problem.Modes.Select(mode => mode.Levels!.Value)], []);
        return new CompiledProblem(problem).Lower(truncation, problem.At(problem.Start), allowance);
    }
}
