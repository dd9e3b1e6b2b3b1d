using Costate.Accuracy;
using Costate.Compiler.Lowering;
using Costate.Solving;
using Costate.Tests.Support;

namespace Costate.Tests.Accuracy;

/// <summary>Long runs of the full model among its dressed states.</summary>
public sealed class AveragingTests
{
    private const string Results = """
        [results]
        snr = 'sqrt(2 * 20 MHz * integral(abs(expect(e, a) - expect(g, a))^2))'
        photons = 'final(expect(e, n(a)))'
        level = 'final(expect(e, n(q)))'
        """;

    [Fact]
    public void AnAveragedReadoutIsTheOneThatFollowsEveryPeriod()
    {
        var averaged = Problems.Simulate(Readout() + Results);
        var exact = Problems.Simulate(Readout("solver = { tolerance = 1e-7, accuracy = 3e-3 }") + Results);

        Assert.Equal((true, false), (averaged.Basis.IsAveraged, exact.Basis.IsAveraged));
        AssertAgree(exact, averaged);
    }

    /// <summary>The second tone is resonant with nothing, and only shifts the qubit's levels.</summary>
    [SlowTheory]
    [InlineData("pulses.tone = { carrier = '9 GHz', envelope = '100 MHz * sin(pi * t / duration)^2' }")]
    public void AFastTermThatMattersIsNotAveragedAway(string tone)
    {
        const string Phase =
            "results.phase = 'arg(final(expect(plus, q)) * exp(i * frequency(dressed(q=1)) * duration))'";
        string Text(string solver) =>
            Readout($"{tone}\n{solver}\n{Phase}", " + tone * charge(q)", "plus = 'dressed(q=0) + dressed(q=1)'");
        List<string> notices = [];
        var options = Problems.OneThread with { OnNotice = notice => notices.Add(notice.Text) };

        var chosen = Solver.Simulate(Problems.Parse(Text("")), options);

        Assert.Contains(notices, notice => notice.StartsWith("faster terms are taken in", StringComparison.Ordinal));
        AssertAgree(Problems.Simulate(Text("solver.tolerance = 1e-7")), chosen);
    }

    [Theory]
    [InlineData("", "", 2)]
    [InlineData("f = { kind = 'oscillator' }, ", " + 7.1 GHz * n(f) + 20 MHz * (a + a') * (f + f')", 0)]
    public void OnlyOneFieldIsWorthAveraging(string filter, string coupling, int bands)
    {
        string text = Readout(drive: coupling).Replace("modes = { ", $"modes = {{ {filter}", StringComparison.Ordinal);
        var run = new RunContext(Problems.Parse(text + Results).Definition, Problems.OneThread);

        Assert.Equal(
            bands,
            new Averaging(run, run.Problem.Start).Bands(new BasisSizes(run).First(run.Problem.Start)).Count
        );
    }

    /// <summary>High levels mix, so their eigenstates get the numbers of whatever bare states are left.</summary>
    [Fact]
    public void AJumpsFirstLineIsThatOfTheLowLevelsHoweverManyThereAre()
    {
        const string Strong = """
            modes.q = { kind = 'transmon', ec = '197.5 MHz', ej = '24.28 GHz', levels = 14 }
            modes.a = { kind = 'oscillator', levels = 41 }
            pulses.probe = { carrier = '4.698 GHz', envelope = '20 MHz' }
            system.hamiltonian = "energy(q) + 4.715 GHz * n(a) + 94.86 MHz * charge(q) * (a + a') + probe * (a + a')"
            jumps.heating = { operator = "q'", rate = '1 / 2000 us' }
            time.duration = '300 ns'
            states.e = 'dressed(q=1)'
            """;
        var run = new RunContext(Problems.Parse(Strong).Definition, Problems.OneThread);
        var truncation = new Truncation([14, 41], []) { Rank = 4, Averaging = new(Band: 2.5, Unlikely: 1e-3) };

        var line = run.Nominal.Lower(truncation, []).System([]).Averaged!.Jumps[0].Line;

        Assert.InRange(line.Frequency / Math.Tau, 5.7, 6.1);
    }

    [Fact]
    public void ItsGradientIsThatOfItsCost()
    {
        var problem = Problems.Parse(
            Readout("costs.signal = '1e3 * final(abs(expect(e, a) - expect(g, a))^2)'")
                .Replace("'6.99 GHz'", "{ value = '6.99 GHz', free = true }", StringComparison.Ordinal)
        );
        var run = new RunContext(problem.Definition, Problems.OneThread);
        var averaging = new Averaging(run, run.Problem.Start);

        Problems.AssertGradient(problem, tolerance: 1e-3, step: 1e-4, adjust: first =>
            averaging.Within(averaging.Bands(first)[0], first).WithRank(8)
        );
    }

    private static void AssertAgree(Solution exact, Solution solved) =>
        Assert.All(exact.Results.Keys, name =>
            Assert.Equal(exact.Result(name), solved.Result(name), exact.Errors[name].Total + solved.Errors[name].Total)
        );

    private static string Readout(
        string more = "",
        string drive = "",
        string states = "g = 'dressed(q=0)', e = 'dressed(q=1)'"
    ) =>
        $$"""
            parameters.w = '6.99 GHz'
            modes = { q = { kind = 'transmon', ec = '250 MHz', ej = '15 GHz' }, a = { kind = 'oscillator' } }
            pulses.probe = { carrier = 'w', envelope = '25 MHz', basis = 'pixels', step = '20 ns' }
            jumps = { line = { operator = 'a', rate = '20 MHz' }, decay = { operator = 'q', rate = '1 / 30 us' } }
            time = { duration = '60 ns', sample = '2 ns' }
            states = { {{states}} }
            {{more}}
            [system]
            hamiltonian = "energy(q) + 6.98 GHz * n(a) + 120 MHz * charge(q) * (a + a') + probe * (a + a'){{drive}}"
            rwa = 'search'

            """;
}
