using Costate.Accuracy;
using Costate.Solving;
using Costate.Tests.Support;
using static Costate.Tests.Detectors.DetectorProblems;

namespace Costate.Tests.Detectors;

/// <summary>Total derivatives of probabilities, against differences.</summary>
public sealed class ShotGradientTests
{
    private const string Two = "states = [\"g\", \"e\"]";

    [Theory]
    [InlineData("\"full\"", Two)]
    [InlineData("6", Two)]
    [InlineData("\"full\"", $"{Two}\nthreshold = \"middle\"\nweights = \"window(edge, duration) * exp(i * turn * t)\"")]
    [InlineData("6", $"{Two}\nthreshold = \"middle\"\nweights = \"window(edge, duration) * exp(i * turn * t)\"")]
    public void EverythingFreeIsFollowed(string rank, string detector) =>
        AssertGradient(
            $$"""
            [parameters]
            T = { value = 2, free = true }
            kappa = { value = 1.2, free = true }
            gamma = { value = 0.1, free = true }
            eta = { value = 0.4, free = true }
            leak = { value = 0.2, free = true }
            angle = { value = 0.3, free = true }
            edge = { value = 0.35, free = true }
            turn = { value = 0.4, free = true }
            [modes]
            q = { kind = "qubit" }
            a = { kind = "oscillator", levels = 3 }
            [pulses.u]
            basis = "pixels"
            step = "duration / 2"
            envelope = "0.7 + 0.2 * i * t"
            [system]
            hamiltonian = "(2 * n(q) - 0.7) * n(a) + u * a' + conj(u) * a + 0.2 * sx(q)"
            [jumps]
            line = { operator = "a + leak * q + 0.3 * leak", rate = "kappa" }
            decay = { operator = "q", rate = "gamma" }
            [time]
            duration = "T"
            [states]
            g = "fock(q=0) + angle * fock(q=1)"
            e = "fock(q=1)"
            [detectors.d]
            jump = "line"
            efficiency = "eta"
            {{detector}}
            [costs]
            wrong = "assigned(d, e, g) + 0.5 * readout_error(d)^2"
            [solver]
            rank = {{rank}}
            """
        );

    [Theory]
    [InlineData("\"full\"")]
    [InlineData("4")]
    public void AnEnsembleInADisplacedFrameHasTheGaussianSlope(string rank)
    {
        string text = Dispersive(
                more: $"[costs]\nwrong = \"error\"\n[solver]\nrank = {rank}\n[ensemble.values]\ngain = [0.9, 1.2]"
            )
            .Replace("drive = 0.8", "drive = { value = 0.8, free = true }\ngain = 1")
            .Replace("+ drive *", "+ gain * drive *");
        var solution = Problems.Gradient(text);

        static double Error(double drive) =>
            (Tail(Distance(0, 1, 0.9 * drive) / 2) + Tail(Distance(0, 1, 1.2 * drive) / 2)) / 2;
        Assert.Contains("a", solution.Basis.Displaced);
        AssertClose(Error(0.8), solution.Cost, 1e-3);
        AssertClose((Error(0.8001) - Error(0.7999)) / 2e-4, solution.Gradient!.Parameters["drive"].Value, 1e-3);
    }

    [Fact]
    public void TheBordersOfThreeStatesMoveWithThem()
    {
        string text = Dispersive(states: 3, more: "[costs]\nwrong = \"assigned(d, s2, s1)\"\n[solver]\nrank = 4")
            .Replace("drive = 0.8", "drive = { value = 0.8, free = true }");

        double expected = (NearestMean(2, 1, 0.8001) - NearestMean(2, 1, 0.7999)) / 2e-4;
        AssertClose(expected, Problems.Gradient(text).Gradient!.Parameters["drive"].Value, 2e-3);
    }

    [Fact]
    public void ASearchMeetsABoundOnTheError()
    {
        string text = Dispersive(
                more: "[costs]\npower = \"drive^2\"\n[constraints]\nwrong = \"error <= 0.01\"\n[solver]\nrank = 4"
            )
            .Replace("drive = 0.8", "drive = { value = 0.8, free = true }");
        var optimization = Problems.Optimize(text);

        Assert.Empty(optimization.Doubts);
        AssertClose(0.01, Tail(Distance(0, 1, optimization.Parameters["drive"].Value) / 2), 0.02);
    }

    private static void AssertGradient(string text)
    {
        var run = new RunContext(Problems.Parse(text).Definition, Problems.OneThread);
        var start = run.Problem.Start;
        var model = new BasisSizes(run).First(start).WithTolerance(1e-7);
        double[] gradient = run.Evaluate(model, start, EvaluationFlags.Gradient).Gradient!;
        double Cost(int index, double change) =>
            run.Evaluate(model, [.. start.Select((x, k) => k == index ? x + change : x)], default).Objective;

        const double Step = 5e-3;
        Assert.All(gradient, (derivative, index) =>
            Assert.Equal(
                (Cost(index, Step) - Cost(index, -Step)) / (2 * Step),
                derivative,
                1e-3 * (0.1 + Math.Abs(derivative))
            )
        );
    }
}
