using Costate.Accuracy;
using Costate.Solving;
using Costate.Tests.Support;
using static Costate.Tests.Support.SteadyProblems;

namespace Costate.Tests.Solving;

/// <summary>An automatic basis holds every branch of a steady state, and nothing that is none.</summary>
public sealed class SteadyBranchTests
{
    private const string Qubit = "q = { kind = 'qubit' }";
    private const string LossOfB = "other = { operator = 'b', rate = 1 }";

    public static TheoryData<int> Seeds => [.. Enumerable.Range(0, 6)];

    /// <summary>Each drive lies near where the weight passes from the dim branch to the bright one.</summary>
    [Theory]
    [MemberData(nameof(Seeds))]
    public void ABistableOscillatorFollowsItsClosedForm(int seed)
    {
        var random = new Random(seed);
        double detuning = (seed % 2 == 0 ? 1 : -1) * (3 + (15 * random.NextDouble()));
        double quanta = 8 + (14 * random.NextDouble());
        double kerr = -detuning / (2 * quanta);
        double drive = Math.Abs(detuning) * Math.Sqrt(quanta) * 0.05;
        while (KerrMoment(detuning, kerr, drive) < quanta / 2)
        {
            drive *= 1.01;
        }

        drive *= 0.95 + (0.1 * random.NextDouble());

        double found = Problems.Simulate(Text(Oscillator("a"), Kerr(detuning, kerr, drive), Loss)).Result("x");

        Assert.Equal(1, found / KerrMoment(detuning, kerr, drive), 1e-3);
    }

    [Fact]
    public void ALinearCavityStartsWithItsPhotons() =>
        Assert.InRange(FirstLevels(Oscillator("a"), "15 * (a + a')", Loss)[0], 900 + 90, 900 + 150);

    /// <summary>The vacuum is stable too. The bright pair has 2Un = Δ + √(4G² − κ²/4).</summary>
    [Fact]
    public void AParametricOscillatorHoldsItsBrightPair() =>
        Assert.InRange(
            FirstLevels(Oscillator("a"), "-6 * n(a) + 0.1 * a'^2 * a^2 + 1.5 * (a^2 + a'^2)", Loss)[0],
            45 + 20,
            150
        );

    /// <summary>On the upper ladder a photon is resonant at n = (g / 2Δ)², which is 39 here.</summary>
    [Theory]
    [InlineData("")]
    [InlineData(", decay = { operator = 'q', rate = 0.1 }")]
    public void ABlockadeHoldsTheBranchOnWhichItBreaksDown(string decay)
    {
        const string Hamiltonian = "-2 * (n(a) + n(q)) + 25 * (a' * q + q' * a) + 6 * (a + a')";

        Assert.InRange(FirstLevels($"{Oscillator("a")}, {Qubit}", Hamiltonian, Loss + decay)[0], 39 + 25, 200);
    }

    /// <summary>The drive reaches the bistable mode only through the other one.</summary>
    [Fact]
    public void TwoModesHoldABranchThatOnlyOneIsBrightOn()
    {
        const string Hamiltonian = "-10 * n(a) + 0.25 * a'^2 * a^2 + 40 * n(b) + 8 * (a' * b + b' * a) + 60 * (b + b')";

        var levels = FirstLevels($"{Oscillator("a")}, {Oscillator("b")}", Hamiltonian, $"{Loss}, {LossOfB}");

        Assert.InRange(levels[0], 45, 200);
        Assert.InRange(levels[1], 5, levels[0]);
    }

    /// <summary>Gain of pairs makes a turning ring near 30 quanta, while the vacuum stays stable.</summary>
    [Fact]
    public void ARingWithoutAFixedPhaseIsHeld()
    {
        const string Jumps =
            Loss + """, gain = { operator = "a'^2", rate = 0.05 }, limit = { operator = 'a^3', rate = 0.00074 }""";

        Assert.InRange(FirstLevels(Oscillator("a"), "3 * n(a)", Jumps)[0], 30 + 15, 100);
    }

    [Theory]
    [InlineData("n(a) * (100 - 100 * n(q)) + 10 * (a + a')")] // The resonant level of the qubit is never reached.
    [InlineData("n(q) + 5 * n(a) - 1e-3 * (a + a')^4")] // The top of a barrier is no branch.
    [InlineData("5 * n(q) + 6 * n(a) + 0.1 * sx(q) * (a + a')")]
    public void NoLevelsGoToWhatHoldsNoWeight(string hamiltonian)
    {
        const string Jumps = Loss + ", decay = { operator = 'q', rate = 0.1 }";

        Assert.InRange(FirstLevels($"{Oscillator("a")}, {Qubit}", hamiltonian, Jumps)[0], 3, 6);
    }

    [Fact]
    public void ABranchBeyondMemoryIsNamed()
    {
        var fault = Assert.Throws<NumericalException>(() => FirstLevels(Oscillator("a"), Kerr(-10, 5e-5, 300), Loss));

        Assert.Contains("quanta", fault.Cause, StringComparison.Ordinal);
    }

    private static IReadOnlyList<int> FirstLevels(string modes, string hamiltonian, string jumps)
    {
        var options = Problems.OneThread with { MemoryBytes = 8_000_000_000 };
        var run = new RunContext(Problems.Parse(Text(modes, hamiltonian, jumps)).Definition, options);
        return new BasisSizes(run).Smallest(run.Problem.Start).Truncation.Levels;
    }
}
