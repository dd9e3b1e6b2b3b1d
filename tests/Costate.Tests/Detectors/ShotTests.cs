using System.Numerics;
using Costate.Tests.Support;
using MathNet.Numerics;
using static Costate.Tests.Detectors.DetectorProblems;

namespace Costate.Tests.Detectors;

/// <summary>Readout errors and histograms against closed forms.</summary>
public sealed class ShotTests
{
    [Theory]
    [InlineData("\"full\"", 0.8)]
    [InlineData("4", 0.8)]
    [InlineData("\"full\"", 2.2)]
    public void CoherentFieldsGiveTheGaussianError(string rank, double drive)
    {
        var solution = Problems.Simulate(Dispersive(drive: drive, more: $"[solver]\nrank = {rank}"));

        double expected = Tail(Distance(0, 1, drive) / 2);
        Assert.Equal(expected, solution.Result("error"), solution.Errors["error"].Total);
        Assert.InRange(solution.Errors["error"].Total, 0, 0.01 * expected);
    }

    [Fact]
    public void GivenWeightsTakeTheirPartOfTheSignal()
    {
        static Complex Weight(double time) => new(1 - Math.Exp(-time), 0.3 * time);
        var solution = Problems.Simulate(Dispersive("weights = \"7 * (1 - exp(-t) + 0.3 * i * t)\""));

        double signal = Integral(t => (Weight(t).Conjugate() * (Field(1, t) - Field(0, t))).Real);
        double noise = Math.Sqrt(Integral(t => Weight(t).MagnitudeSquared()));
        AssertClose(Tail(Math.Sqrt(0.5) * Math.Abs(signal) / noise), solution.Result("error"), 1e-4);
    }

    [Theory]
    [InlineData("\"full\"")]
    [InlineData("4")]
    public void TheLaboratoryFrameChangesNothing(string rank)
    {
        string text = Dispersive(more: $"[solver]\nrank = {rank}")
            .Replace("drive * (a + a')", "40 * n(a) + drive * (exp(40 * i * t) * a + exp(-40 * i * t) * a')");

        AssertClose(Tail(Distance(0, 1) / 2), Problems.Simulate(text).Result("error"), 1e-3);
    }

    /// <summary>Half a photon has the density (1 − η/2 + ηx²/2 ± √η·x) times the vacuum's.</summary>
    [Theory]
    [InlineData("\"full\"", 1)]
    [InlineData("2", 1)]
    [InlineData("2", 0.4)]
    public void HalfAPhotonHasItsOwnHistogram(string rank, double efficiency)
    {
        var shots = WithShots(
            FormattableString.Invariant(
                $$"""
                modes = { q = { kind = "qubit" } }
                system = { hamiltonian = "3 * n(q)" }
                jumps = { line = { operator = "q", rate = 1 } }
                time = { duration = 3 }
                states = { minus = "fock(q=0) - fock(q=1)", plus = "fock(q=0) + fock(q=1)" }
                detectors.d = { jump = "line", efficiency = {{efficiency}}, states = ["minus", "plus"] }
                results = { error = "readout_error(d)" }
                solver = { rank = {{rank}} }
                """
            )
        ).Detectors["d"];

        double eta = efficiency * (1 - Math.Exp(-3));
        AssertClose(0.5 - Math.Sqrt(eta / Math.Tau), shots.ReadoutError, 1e-4);
        Assert.All(shots.Axes[0].Zip(shots.Histograms[1]), point =>
        {
            var (x, density) = point;
            double vacuum = Math.Exp(-x * x / 2) / Math.Sqrt(Math.Tau);
            Assert.Equal(vacuum * (1 - (eta / 2) + (eta * x * x / 2) + (Math.Sqrt(eta) * x)), density, 1e-4);
        });
    }

    [SlowTheory]
    [InlineData("\"full\"")]
    public void WholeGaussianStatesGoToTheNearestMean(string rank) => GaussianStatesGoToTheNearestMean(rank);

    [Theory]
    [InlineData("4")]
    public void GaussianStatesGoToTheNearestMean(string rank)
    {
        var shots = WithShots(Dispersive(states: 3, more: $"[solver]\nrank = {rank}")).Detectors["d"];

        for (int entry = 0; entry < 9; entry++)
        {
            AssertClose(NearestMean(entry / 3, entry % 3), shots.Assignment[entry / 3][entry % 3], 2e-3);
        }

        Assert.Equal([-1, 0, 1, 2], shots.Regions.Distinct().Order());
    }

    [SlowTheory]
    [InlineData(4)]
    public void FourStatesAgreeWithSampledShots(int states)
    {
        var shots = WithShots(Dispersive(states: states, more: "[solver]\nrank = 4")).Detectors["d"];

        var means = shots.Means;
        double Squared(IEnumerable<double> x, int state) => x.Zip(means[state], (a, b) => (a - b) * (a - b)).Sum();
        AssertClose(Distance(1, 3), Math.Sqrt(Squared(means[1], 3)), 1e-4);
        var noise = new MathNet.Numerics.Distributions.Normal(new Random(5));
        bool IsWrong(int shot)
        {
            double[] x = [.. means[shot % states].Select(mean => mean + noise.Sample())];
            return Enumerable.Range(0, states).MinBy(state => Squared(x, state)) != shot % states;
        }

        const int Shots = 400_000;
        double sampled = Enumerable.Range(0, Shots).Count(IsWrong) / (double)Shots;
        Assert.Equal(sampled, shots.ReadoutError, 4 * Math.Sqrt(sampled / Shots));
    }

    [Theory]
    [InlineData("\"full\"")]
    [InlineData("8")]
    public void TheBudgetTellsDecayFromOverlap(string rank)
    {
        const string Jumps = """
            decay = { operator = "q", rate = 0.01 }
            dephasing = { operator = "n(q)", rate = 0.3 }
            """;
        var solution = WithShots(
            Dispersive("threshold = \"middle\"", drive: 0.5, jumps: Jumps, more: $"[solver]\nrank = {rank}")
        );

        var shots = solution.Detectors["d"];
        AssertClose(solution.Result("error"), shots.ReadoutError, 1e-4);
        Assert.Equal((shots.Means[0][0] + shots.Means[1][0]) / 2, Assert.Single(shots.Thresholds), 1e-9);
        Assert.Equal(1, shots.Survival[0], 1e-4);
        Assert.Equal(Math.Exp(-0.05), shots.Survival[1], 1e-4);

        // A shot that decays at a time follows the field of level 0 from there on.
        static Complex After(double decay, double t) =>
            t < decay
                ? Field(1, t, 0.5)
                : Field(0, t, 0.5)
                    + (
                        (Field(1, decay, 0.5) - Field(0, decay, 0.5))
                        * Complex.Exp(new Complex(-0.5, 0.5) * (t - decay))
                    );
        static Complex Weight(double t) => Field(1, t, 0.5) - Field(0, t, 0.5);
        double Mean(double decay) =>
            Math.Sqrt(2)
            * Integral(t => (Weight(t).Conjugate() * After(decay, t)).Real)
            / Math.Sqrt(Integral(t => Weight(t).MagnitudeSquared()));
        double wrong = Integral(decay => 0.01 * Math.Exp(-0.01 * decay) * Tail(Mean(decay) - shots.Thresholds[0]));
        AssertClose(wrong / 2, shots.Budget.Decay, 0.01);
        Assert.InRange(Math.Abs(shots.Budget.Transitions), 0, 1e-3 * shots.Budget.Overlap);
    }

    /// <summary>Whole matrices of twice the levels would suit its size, but a detector solves a hundred.</summary>
    [Fact]
    public void TheCheckOfADetectorKeepsItsLowRank()
    {
        var problem = Problems.Parse(Dispersive(drive: 2, jumps: "decay = { operator = \"q\", rate = 0.002 }"));
        var verification = Solver.Verify(problem, options: Problems.OneThread);

        Assert.Empty(verification.Doubts);
        Assert.Contains("rank", verification.Checks[0].Description, StringComparison.Ordinal);
    }

    [Fact]
    public void ThreadsChangeNoBit()
    {
        var problem = Problems.Parse(
            Dispersive(more: "[costs]\nwrong = \"error\"")
                .Replace("drive = 0.8", "drive = { value = 0.8, free = true }")
        );
        (double, double) With(int threads) =>
            Solver.Gradient(problem, new() { Threads = threads }) is var solution
                ? (solution.Cost, solution.Gradient!.Parameters["drive"].Value)
                : default;

        Assert.Equal(With(1), With(3));
    }

    [Fact]
    public void DisplacedKetsGiveTheSurvivalOfDressedLevelsAsAPlainBasisDoes()
    {
        static DetectorShots Shots(string levels, string rank) =>
            WithShots(
                $$"""
                modes = { q = { kind = "qubit" }, a = { kind = "oscillator"{{levels}} } }
                system = { hamiltonian = "28 * n(q) + 20 * n(a) + 1.5 * (q' * a + a' * q) + tone + tone'" }
                operators = { tone = "0.9 * exp(20 * i * t) * a" }
                jumps = { line = { operator = "a", rate = 1 } }
                time = { duration = 4 }
                states = { g = "dressed(q=0)", e = "dressed(q=1)" }
                detectors.d = { jump = "line", efficiency = 0.5, states = ["g", "e"] }
                results = { error = "readout_error(d)" }
                solver = { rank = {{rank}}, accuracy = 1e-3 }
                """
            ).Detectors["d"];

        var (displaced, plain) = (Shots("", "12"), Shots(", levels = 16", "\"full\""));

        Assert.InRange(plain.Survival[1], 0.8, 0.95);
        Assert.All([0, 1], state => Assert.Equal(plain.Survival[state], displaced.Survival[state], 1e-3));
    }
}
