using Costate.Optimizing.Stages;
using Costate.Solving;
using Costate.Tests.IO;
using Costate.Tests.Support;
using static Costate.Tests.Detectors.DetectorProblems;

namespace Costate.Tests.Detectors;

public sealed class StandInTests
{
    private const string Decay = "decay = { operator = \"q\", rate = 0.004 }";
    private const string Cost = "[costs]\nlog_error = \"log(error)\"\n";

    [Theory]
    [InlineData("")]
    [InlineData("weights = \"(1 + 0.3 * i) * t\"")]
    public void OfGaussianStatesItIsExact(string weights)
    {
        string text = Dispersive(
            weights,
            more: $"right = \"assigned(d, s1, s1)\"\nwrong = \"assigned(d, s0, s1)\"\n{Cost}"
        );

        var (truth, standIn) = (Problems.Simulate(text), SimulateStandIn(text));

        Assert.All(truth.Results.Keys, name => AssertClose(truth.Result(name), standIn.Result(name), 1e-4));
    }

    [Fact]
    public void OfThreeStatesItIsTheSumOverTheirPairs()
    {
        double Overlap(int first, int second) => Tail(Distance(first, second) / 2);

        var standIn = SimulateStandIn(Dispersive(states: 3, more: Cost));

        AssertClose(2 * (Overlap(0, 1) + Overlap(0, 2) + Overlap(1, 2)) / 3, standIn.Result("error"), 1e-4);
    }

    [Fact]
    public void ItCountsOnlyTheDecaysThatSpoilAShot()
    {
        string text = Dispersive(drive: 1.6, jumps: Decay, more: Cost);
        double overlap = Tail(Distance(0, 1, 1.6) / 2);

        double truth = Problems.Simulate(text).Result("error");

        Assert.InRange(truth / overlap, 5, 50);
        AssertClose(truth, SimulateStandIn(text).Result("error"), 0.4);
    }

    [Fact]
    public void ItFollowsAStateThatIsShelved()
    {
        var run = new RunContext(Problems.Parse(Shelving("")).Definition, Problems.OneThread);

        Assert.Equal([0, 2], MainLevels.Of(run, run.Problem.Definition)["d"]);
    }

    [Fact]
    public void TheTrueErrorIsReportedAndFinalIterationsLowerIt()
    {
        Optimization Optimize(int final) =>
            Solver.Optimize(Problems.Parse(Shelving($"final_iterations = {final}")), Problems.OneThread);

        var (without, with) = (Optimize(0), Optimize(4));

        Assert.All([without, with], outcome =>
        {
            Assert.Empty(outcome.Doubts);
            AssertClose(Solver.Simulate(outcome.Problem).Result("error"), outcome.Optimum.Result("error"), 1e-6);
        });
        Assert.InRange(without.Optimum.Result("error"), 0, 0.8 * without.Start.Result("error"));
        Assert.InRange(with.History.Count - without.History.Count, 1, 4);
        Assert.InRange(with.Optimum.Result("error"), 0, without.Optimum.Result("error"));
        Assert.Equal(with.Optimum.Cost, with.History[^1].Cost, 0.03);
    }

    [Theory]
    [InlineData(2)]
    [InlineData(7)]
    public void ASearchThatIsInterruptedInEitherStageEndsTheSame(int iteration)
    {
        var problem = Problems.Parse(Shelving("final_iterations = 3"));
        using var folder = new ScratchFolder();
        using var cancellation = new CancellationTokenSource();
        var interrupted = Problems.OneThread with
        {
            Cancellation = cancellation.Token,
            OnIteration = each => (each.Number == iteration ? cancellation : null)?.Cancel(),
        };
        var resume = new RunFolderSettings { Existing = ExistingRun.Resume };

        Assert.ThrowsAny<OperationCanceledException>(() =>
            RunFolder.Optimize(problem, folder.Root, resume, interrupted)
        );
        var resumed = RunFolder.Optimize(problem, folder.Root, resume, Problems.OneThread);

        var whole = Solver.Optimize(problem, Problems.OneThread);
        Assert.Equal(whole.History.Select(each => each.Cost), resumed.History.Select(each => each.Cost));
        Assert.Equal(whole.Optimum.Cost, resumed.Optimum.Cost);
    }

    /// <summary>The stand-in gains a little signal from a setting whose noise it does not see.</summary>
    [Fact]
    public void AStandInThatMisleadsNeverLeavesAWorsePulse()
    {
        string text = $$"""
            parameters = { gain = { value = 0, free = true, max = 1 } }
            modes = { q = { kind = "qubit" }, a = { kind = "oscillator", levels = 12 } }
            system = { hamiltonian = "(n(q) - 0.5) * n(a) + (0.5 + 0.01 * gain) * (a + a')" }
            jumps = { line = { operator = "a", rate = 1 }, heat = { operator = "a'", rate = "0.01 + 0.2 * gain^2" } }
            time = { duration = 5 }
            states = { g = "fock(q=0)", e = "fock(q=1)" }
            detectors.d = { jump = "line", efficiency = 0.5, states = ["g", "e"] }
            results = { error = "readout_error(d)" }
            optimizer = { iterations = 4, final_iterations = 0 }
            {{Cost}}
            """;

        var outcome = Problems.Optimize(text);

        Assert.True(outcome.History[^1].Cost < outcome.History[0].Cost - 0.05);
        Assert.InRange(outcome.Optimum.Cost, double.NegativeInfinity, outcome.Start.Cost);
    }

    private static string Shelving(string optimizer) =>
        $$"""
            parameters = { shelf = { value = 2.2, free = true }, detuning = { value = 0.3, free = true } }
            modes = { q = { kind = "oscillator", levels = 3 }, a = { kind = "oscillator", levels = 7 } }
            operators = { ef = "proj(q, 1) * q / sqrt(2)", free = "(0.8 * n(q) - detuning) * n(a)" }
            system = { hamiltonian = "free + 0.6 * (a + a') + shelf * window(0, 0.5) * (ef + ef')" }
            jumps = { line = { operator = "a", rate = 2 }, {{Decay}} }
            time = { duration = 8 }
            states = { g = "fock(q=0)", e = "fock(q=1)" }
            detectors.d = { jump = "line", efficiency = 1, states = ["g", "e"] }
            results = { error = "readout_error(d)" }
            solver = { rank = 4, accuracy = 0.03 }
            {{Cost}}
            [optimizer]
            iterations = 6
            {{optimizer}}
            """;

    private static Solution SimulateStandIn(string text)
    {
        var run = new RunContext(Problems.Parse(text).Definition, Problems.OneThread);
        var definition = run.Problem.Definition;
        return Solver.Simulate(
            new(DetectorStandIn.Replace(definition, run.Problem, MainLevels.Of(run, definition))),
            Problems.OneThread
        );
    }
}
