using Costate.Backends.Distribution;
using Costate.Cli;

namespace Costate.Tests.Backends.Distribution;

/// <summary>Commands on ranks that are threads, which needs no MPI.</summary>
public sealed class SharingTests : RankTest
{
    [Theory]
    [InlineData(2, "", "")]
    [InlineData(3, "", "")]
    [InlineData(2, "", "time.sample = 0.125")]
    [InlineData(2, "--split-rows", "")]
    [InlineData(3, "--split-rows", "time.sample = 0.125")]
    [InlineData(2, "", "ensemble.values.scale = [0.9, 1, 1.1]")]
    // Members, and within each its states.
    [InlineData(5, "", "ensemble = { objective = 'worst', values.scale = [0.9, 1.1] }")]
    public void GradientsAgreeWithOneProcess(int ranks, string flag, string more)
    {
        var (_, network) = Compare(
            ranks,
            ["gradient", Write("problem.toml", Coupled + more), .. flag == "" ? Array.Empty<string>() : [flag]]
        );

        Assert.Equal(flag != "", network.Sent.ContainsKey((1, MessageChannel.Halo)));

        // A rank that has no answer sends only the head of the empty message that ends its service.
        var (channel, whenIdle) = flag == "" ? (MessageChannel.Messages, 2 * sizeof(int)) : (MessageChannel.Halo, 1000);
        Assert.All(Enumerable.Range(1, ranks - 1), rank =>
            Assert.True(network.Sent[(rank, channel)] > whenIdle, $"rank {rank} did nothing")
        );
    }

    [Theory]
    [InlineData("solver = { method = \"rouchon2\", step = 0.0125 }", "--split-rows")]
    // Solves of observables.
    [InlineData("costs = { sum = \"final(expect(x, n(a)) * expect(z, n(a)))\" }\nsolver.tolerance = 1e-9", "")]
    public void OtherSolversAgreeToo(string lines, string flag)
    {
        string[] replaced = [.. lines.Split('\n').Select(line => line.Split(' ', '.')[0])];
        string problem = string.Join(
            '\n',
            Coupled.Split('\n').Where(line => !replaced.Contains(line.Split(' ', '.')[0])).Append(lines)
        );

        Assert.Contains(
            (1, flag == "" ? MessageChannel.Messages : MessageChannel.Halo),
            Compare(
                2,
                ["gradient", Write("problem.toml", problem), .. flag == "" ? Array.Empty<string>() : [flag]]
            ).Network.Sent.Keys
        );
    }

    [Theory]
    [InlineData("gradient", "1e6", "1e-2")]
    // Only the second rank's state outlasts the implicit method's steps, and both go back to the explicit one.
    [InlineData("simulate", "0.5", "1.5")]
    public void TheLeadingRankChoosesTheMethodOfAStiffProblem(string command, string rate, string drive)
    {
        string problem = $$"""
            format = 1
            parameters.drive = { value = {{drive}}, free = true }
            modes = { q.kind = "qubit", a = { kind = "oscillator", levels = 4 } }
            system.hamiltonian = "drive * n(q) * (a + a') / 2"
            jumps.dephasing = { operator = "n(q)", rate = {{rate}} }
            time.duration = 3000
            states = { still = "fock()", moving = "fock(q=1)" }
            costs.sum = "at(2900, expect(still, n(a)) + expect(moving, n(a)))"
            """;

        Assert.Contains(
            (1, MessageChannel.Messages),
            Compare(2, [command, Write("stiff.toml", problem)]).Network.Sent.Keys
        );
    }

    [Theory]
    [InlineData("")]
    [InlineData("[ensemble]\nobjective = 'worst'\nvalues.w_cavity = ['4.999 GHz', '5.002 GHz']")]
    public void AConstrainedSearchInDisplacedFramesTakesTheSameSteps(string ensemble)
    {
        string file = Write(
            "problem.toml",
            Cavity.Replace("[results]", "other = \"coherent(a=1)\"\n[results]", StringComparison.Ordinal)
                + $"""

                apart = "abs(final(expect(other, a))) / 10"
                [constraints]
                few = "peak(expect(other, n(a))) <= 1.2"
                [optimizer]
                iterations = 2
                {ensemble}
                """
        );
        var alone = Run("optimize", file, "--out", Scratch("alone"), "--json", "--threads", "1");
        var (shared, network) = OnRanks(2, ["optimize", file, "--out", Out, "--json"]);

        Assert.Equal(alone.Code, shared.Code);
        Assert.Equal(alone.Number("cost"), shared.Number("cost"), 1e-7);
        Assert.Equal(Listing(Scratch("alone")), Listing(Out));
        Assert.True(network.Sent[(1, MessageChannel.Messages)] > 1000);
    }

    [Theory]
    [InlineData]
    [InlineData("--split-rows")]
    public void RecordedStatesAreTheSame(params string[] flags)
    {
        string file = Write("problem.toml", Coupled);
        Run("simulate", file, "--out", Scratch("alone"), "--threads", "1");
        var (outcome, _) = OnRanks(2, ["simulate", file, "--out", Out, .. flags]);

        Assert.Equal(0, outcome.Code);
        Assert.Equal(Listing(Scratch("alone")), Listing(Out));
        string[] tables = [.. Listing(Out).Where(name => name.StartsWith("states", StringComparison.Ordinal))];
        Assert.NotEmpty(tables);
        string Numbers(string folder, string name) =>
            $"[{string.Join(',', File.ReadLines(Path.Combine(folder, name)).Skip(1))}]";
        Assert.All(tables, name => AssertAgree(Numbers(Scratch("alone"), name), Numbers(Out, name), 1e-7));
    }

    [Fact]
    public void AMatrixTooLargeForOneRankIsSplit()
    {
        string file = Write(
            "problem.toml",
            """
            format = 1
            modes.a = { kind = "oscillator", levels = 300 }
            system.hamiltonian = "a + a'"
            time.duration = 0.01
            states.s = "fock(a=55)"
            solver.rank = "full"
            results.photons = "final(expect(s, n(a)))"
            """
        );
        string[] words = ["simulate", file, "--json", "--memory", "10MB"];
        var (outcome, _) = OnRanks(3, words);

        AssertRefused("needs at least", Run(words));
        Assert.Contains("on each of 3 ranks, which share the rows", outcome.Error);
        AssertAgree(Run(words[..3]).Output, outcome.Output);
        AssertRefused("on each of 2 ranks, and the limit is 3 MB", OnRanks(2, [.. words[..^1], "3MB"]).Outcome);
    }

    [Fact]
    public void AFaultOnOneRankIsToldAsOneProcessTellsIt()
    {
        // Only the second state, which is rank 1's, does not fit its levels.
        string[] words =
        [
            "gradient",
            Write("problem.toml", Coupled.Replace("fock(a=17)", "coherent(a=7)", StringComparison.Ordinal)),
            "--threads",
            "1",
        ];
        var (outcome, _) = OnRanks(2, words[..2]);

        AssertRefused("lies beyond the levels", outcome);
        Assert.Equal(Run(words), outcome);
    }

    [Theory]
    [InlineData("gradient")]
    [InlineData("gradient", "--split-rows")]
    [InlineData("sweep", "--over", "scale=1,2,3", "--out")]
    public void AnInterruptionEndsEveryRank(params string[] words)
    {
        string endless = Coupled
            .Replace("duration = 0.5", "duration = 2e4", StringComparison.Ordinal)
            .Replace("step = 0.25,", "step = 1e4,", StringComparison.Ordinal)
            .Replace(" + 0.2 * i * t", "", StringComparison.Ordinal);
        using var interruption = new CancellationTokenSource();
        var (code, _) = ThreadTransport.Run(2, team =>
        {
            ((ThreadTransport)team.Cluster.Transport).OnFirstSend = () => interruption.CancelAfter(100);
            return App.Run(
                [
                    words[0],
                    Write("problem.toml", endless),
                    .. words[1..],
                    .. words[0] == "sweep" ? [Out] : Array.Empty<string>(),
                ],
                new Host(TextWriter.Null, TextWriter.Null) { Team = team, Cancellation = interruption.Token }
            );
        });

        Assert.Equal(130, code);
    }

    [Theory]
    [InlineData(Rabi, "--over", "T=10 ns to 50 ns step 10 ns", "--series")]
    [InlineData(Cavity, "--over", "T=8 ns, 10 ns, 12 ns", "--first", "T=10 ns", "--optimize", "--iterations", "2")]
    public void SweepsGiveTheSameFolder(string problem, params string[] options)
    {
        string[] words = ["sweep", Write("problem.toml", problem), .. options, "--json", "--out"];
        var alone = Run([.. words, Scratch("alone"), "--threads", "1"]);
        var (shared, network) = OnRanks(2, [.. words, Out]);

        Assert.Equal(alone.Code, shared.Code);
        AssertAgree(alone.Output, shared.Output, 0);
        Assert.Equal(Listing(Scratch("alone")), Listing(Out));
        Assert.True(network.Sent[(1, MessageChannel.Messages)] > 1000);
    }

    private static (Outcome Outcome, ThreadTransport.SimulatedNetwork Network) OnRanks(int ranks, string[] words) =>
        ThreadTransport.Run(ranks, team =>
        {
            using StringWriter output = new(),
                error = new();
            int code = App.Run([.. words, "--threads", "1"], new Host(output, error) { Team = team });
            return new Outcome(code, output.ToString(), error.ToString());
        });

    private static (Outcome Outcome, ThreadTransport.SimulatedNetwork Network) Compare(int ranks, string[] words)
    {
        var (alone, shared) = (Run([.. words, "--json", "--threads", "1"]), OnRanks(ranks, [.. words, "--json"]));

        Assert.True((alone.Code, shared.Outcome.Code) == (0, 0), alone.Error + shared.Outcome.Error);
        AssertAgree(alone.Output, shared.Outcome.Output);
        return shared;
    }
}
