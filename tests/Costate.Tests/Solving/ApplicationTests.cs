using Costate.Tests.Support;
using Costate.Workflows;
using static Costate.Physics;

namespace Costate.Tests.Solving;

/// <summary>The examples of docs/applications.md.</summary>
public sealed class ApplicationTests
{
    [SlowTheory]
    [InlineData("cat-state", "fidelity", 0.8436, 0.915, 1)]
    [InlineData("error-correction", "gain", 0.7426, 2.5, 3)]
    [InlineData("leakage-reduction", "left_leaked", 0.0705, -1e-5, 1e-4)]
    [InlineData("cooling", "phonons_left", 0.0397, 0, 0.006)]
    [InlineData("flux-cz", "fidelity", 0.9757, 0.9993, 0.9996)]
    public void GainsOnItsBaseline(string name, string result, double baseline, double least, double most)
    {
        var outcome = Solver.Optimize(Example(name), Problems.OneThread);

        Assert.Empty(outcome.Doubts);
        Assert.Equal(1, outcome.Start.Result(result) / baseline, 3e-3);
        Assert.InRange(outcome.Optimum.Result(result), least, most);
    }

    [SlowTheory(longest: true)]
    [InlineData("sqrt-iswap", "fidelity", 0.3439, 0.977, 0.99)]
    [InlineData("readout-offset-charge", "assignment_error", 9.71e-4, 1.4e-4, 2e-4)]
    public void GainsOnItsBaselineInMinutes(string name, string result, double baseline, double least, double most) =>
        GainsOnItsBaseline(name, result, baseline, least, most);

    /// <summary>The krotov package's documentation gives 0.344.</summary>
    [Fact]
    public void TheSqrtISwapsGuessHasItsPublishedFidelity() =>
        Assert.Equal(0.344, Solver.Simulate(Example("sqrt-iswap")).Result("fidelity"), 5e-4);

    [SlowTheory]
    [InlineData(8)]
    public void AShortReadoutWithoutRwaGainsAtEveryOffsetCharge(double duration)
    {
        var whole = ProblemFile
            .Load(Problems.CasePath("readout-over-offset-charge.toml"))
            .WithParameter("T", Nanoseconds(duration))
            .Definition;

        // The case's samples, 1 ns apart, would leave the SNR of so short a readout 3% off.
        var shortened = whole with
        {
            Sample = Literal.Nanoseconds(duration / 40).ToSyntax(),
            Optimizer = whole.Optimizer with { Iterations = 2 },
        };
        var outcome = Solver.Optimize(new(shortened));

        Assert.Empty(outcome.Doubts);
        Assert.Equal(3, outcome.Optimum.Ensemble!.Members.Count);
        Assert.All(outcome.Start.Ensemble!.Members.Zip(outcome.Optimum.Ensemble.Members), member =>
            Assert.InRange(member.Second.Solution.Result("snr") / member.First.Solution.Result("snr"), 1.15, 2)
        );
    }

    private static Problem Example(string name) =>
        ProblemFile.Load(Path.Combine(Problems.Root, "examples", $"{name}.toml"));
}
