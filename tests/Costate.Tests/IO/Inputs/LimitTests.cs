using Costate.IO.Tables;
using Costate.IO.Toml;
using Costate.Tests.Support;

namespace Costate.Tests.IO.Inputs;

/// <summary>What is too large or too fast ends with its cause, after little work.</summary>
public sealed class LimitTests
{
    private const string Qubit = "kind = 'qubit'";

    [Theory]
    [InlineData("", "\n", 500_000, "words, signs and lines")]
    [InlineData("", "a.", 250_000, "words, signs and lines")]
    [InlineData("x = [", "0.5,", 200_001, "list is longer")]
    [InlineData("x = ", "[", 17, "nested deeper")]
    [InlineData("x = ", "{a=", 17, "nested deeper")]
    [InlineData("parameters.x = '''", "1+", 250_001, "numbers, names and signs")]
    [InlineData("parameters.x = '''", "y", 201, "name is longer")]
    public void ALongOrDeepFileIsRefused(string start, string repeated, int count, string cause)
    {
        string end = start.EndsWith('\'') ? "'''" : "";
        string text = Text("0") + start + string.Concat(Enumerable.Repeat(repeated, count)) + end;
        var fault = Assert.Throws<ProblemException>(() => Problems.Parse(text));
        Assert.Contains(cause, fault.Cause, StringComparison.Ordinal);
        Assert.NotNull(fault.Position);
    }

    [Fact]
    public void BracketsInTextsAndCommentsAreNotCounted()
    {
        string open = new('[', 20);
        Assert.Equal($"\"{open}'", Problems.Parse($"{Text("0")}# {open}\ntitle = \"\\\"{open}'\"").Title);
    }

    [Theory]
    [InlineData("0,1\n", 200_001, "more rows")]
    [InlineData("1,", 100_001, "line is longer")]
    [InlineData("\n", 4_000_000, "more lines")]
    public void ALargePulseFileIsRefused(string repeated, int count, string cause) =>
        Assert.Contains(
            cause,
            Assert
                .Throws<ProblemException>(() =>
                    PulseCsvReader.Read(
                        new Source($"time,re\n{string.Concat(Enumerable.Repeat(repeated, count))}", "p.csv")
                    )
                )
                .Cause,
            StringComparison.Ordinal
        );

    [Theory]
    [InlineData("parameters.p{0} = 'p{1}'", 300, "defined through one another")]
    [InlineData("operators.p{0} = 'p{1} * p{1}'", 60, "more factors")]
    public void ALongChainOfNamesIsRefused(string link, int length, string cause)
    {
        var links = Enumerable.Range(0, length).Select(k => string.Format(null, link, k, k + 1));
        string last = link.StartsWith("operators", StringComparison.Ordinal)
            ? $"operators.p{length} = 'n(q)'"
            : $"parameters.p{length} = 1";
        Assert.Contains(
            cause,
            Assert
                .Throws<ProblemException>(() => Problems.Simulate($"{Text("0")}{string.Join('\n', links)}\n{last}"))
                .Cause,
            StringComparison.Ordinal
        );
    }

    [Theory]
    [InlineData(100, 0, "more than 100 modes")]
    [InlineData(11, 11, "more than 2000 parts")]
    public void TooManyModesOrPartsOfAMixtureAreRefused(int modes, int mixed, string cause)
    {
        string declared = string.Concat(Enumerable.Range(0, modes).Select(k => $"modes.m{k}.kind = 'qubit'\n"));
        string product = string.Concat(
            Enumerable.Range(0, mixed).Select(k => $" * mix(1, fock(m{k}=0), 1, fock(m{k}=1))")
        );

        Assert.Contains(
            cause,
            Assert
                .Throws<ProblemException>(() =>
                    Problems.Simulate($"{Text("0")}{declared}states.many = 'fock(q=1){product}'")
                )
                .Cause,
            StringComparison.Ordinal
        );
    }

    [Theory]
    [InlineData("1e15 GHz * n(q)", "0")]
    [InlineData("0", "1e300 GHz")]
    public void APhaseThatRoundingWouldDecideIsRefused(string hamiltonian, string rate) =>
        Assert.Contains(
            "rounding",
            Assert.Throws<ProblemException>(() => Problems.Simulate(Text(hamiltonian, rate))).Cause,
            StringComparison.Ordinal
        );

    [Theory]
    [InlineData("stiff", "10 MHz * sx(q)", "1e9 GHz", "20 ns", "solver.method = 'dop853'")]
    [InlineData("stiff", "10 MHz * sx(q)", "1 MHz * exp(t / 0.5 ns)", "20 ns", "solver.method = 'dop853'")]
    [InlineData("very fast", "10 MHz * exp(t / 0.5 ns) * sx(q)", "0")]
    [InlineData("very fast", "5 GHz * n(q) + 100 MHz * cos(5 GHz * t) * sx(q)", "0", "10 ms")]
    [InlineData("cannot pass t = 0 ", "sx(q) / t", "0")]
    [InlineData("cannot pass t = 7 (35% of the run)", "sx(q) / (t - 7 ns)", "0")]
    [InlineData("cannot pass t = 7.85", "10 MHz * tan(t / 5 ns) * sx(q)", "0")]
    [InlineData("diverged", "5 GHz * sx(q)", "0", "20 ns", "solver.step = '5 ns'")]
    [InlineData("trace", "5 GHz * sx(q)", "0", "20 ns", "solver = { method = 'rouchon2', step = '5 ns' }")]
    [InlineData("trace", "0", "5 GHz", "20 ns", "solver = { method = 'rouchon2', step = '5 ns' }")]
    [InlineData("oscillates too fast", "0", "0", "20 ns", "results.m = 'mean(expect(s, n(q)) * cos(1e9 GHz * t))'")]
    [InlineData(
        "changes too fast",
        "u * sx(q)",
        "0",
        "20 ns",
        "pulses.u = { envelope = '1 MHz * sin(1e9 GHz * t)', filter = '1 GHz' }"
    )]
    public void AStiffOrDivergingProblemEndsWithItsCause(
        string cause,
        string hamiltonian,
        string rate,
        string duration = "20 ns",
        string more = ""
    ) =>
        Assert.Contains(
            cause,
            Assert.Throws<NumericalException>(() => Problems.Simulate(Text(hamiltonian, rate, duration) + more)).Cause,
            StringComparison.Ordinal
        );

    [Fact]
    public void AFastStartDoesNotCondemnALongQuietRun()
    {
        // 400 Rabi periods leave the qubit excited, and then it decays for one lifetime.
        var solution = Problems.Simulate(Text("2 GHz * window(0, 100 ns) * sx(q)", "1 / 1 s", "1 s"));
        Assert.Equal(1 / Math.E, solution.Result("r"), 1e-4);
    }

    [Fact]
    public void AStateThatGrowsWithoutBoundIsNotFollowedForEver() =>
        Assert.Contains(
            "grow without bound",
            Assert
                .Throws<NumericalException>(() =>
                    Problems.Simulate(Text("500 MHz * (q^2 + q'^2)", "0", "0.6 ns", "kind = 'oscillator'"))
                )
                .Cause,
            StringComparison.Ordinal
        );

    private static string Text(string hamiltonian, string rate = "0", string duration = "20 ns", string mode = Qubit) =>
        $$"""
            modes.q = { {{mode}} }
            system.hamiltonian = "{{hamiltonian}}"
            jumps.j = { operator = 'q', rate = '{{rate}}' }
            time.duration = '{{duration}}'
            states.s = 'fock(q=1)'
            results.r = 'final(expect(s, n(q)))'

            """;
}
