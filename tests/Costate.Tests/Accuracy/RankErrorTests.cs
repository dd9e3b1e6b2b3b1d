using Costate.Tests.Support;

namespace Costate.Tests.Accuracy;

/// <summary>The rank that the solver chooses, against density matrices, where a rare jump decides a result.</summary>
public sealed class RankErrorTests
{
    // An empty automatic mode makes the basis large enough for a low rank, and the reference does without it.
    private const string Spectator = "modes.z.kind = 'oscillator'\n";

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    [InlineData(4)]
    [InlineData(5)]
    public void EachResultLiesWithinItsStatedError(int seed)
    {
        string problem = Draw(seed);
        var low = Problems.Simulate(Spectator + problem);
        var whole = Problems.Simulate(problem + "solver.rank = 'full'");

        Assert.NotNull(low.Basis.Rank);
        Assert.All(whole.Results.Keys, name =>
            Assert.Equal(whole.Result(name), low.Result(name), low.Errors[name].Total + whole.Errors[name].Total)
        );
    }

    private static string Draw(int seed)
    {
        var random = new Random(seed);
        double Between(double low, double high) => low + ((high - low) * random.NextDouble());
        double rare = Math.Pow(10, Between(-3.5, -2));
        FormattableString decay = $$"""
            modes.q = { kind = "oscillator", levels = 3 }
            modes.a = { kind = "oscillator", levels = 30 }
            system.hamiltonian = "2 * n(q) - 0.3 * n(q)^2 + {{Between(0.1, 0.4)}} * (q' * a + a' * q) + (a + a') / 2"
            jumps = { loss = { operator = "a", rate = 0.3 }, decay = { operator = "q", rate = {{rare}} } }
            time.duration = {{Between(6, 14)}}
            states.s = "fock(q=1)"
            results = { photons = "final(expect(s, n(a)))", decayed = "final(expect(s, proj(q, 0)))" }

            """;
        FormattableString cat = $$"""
            modes.q.kind = "qubit"
            modes.a = { kind = "oscillator", levels = 36 }
            system.hamiltonian = "{{Between(0, 0.1)}} * (a + a') + {{Between(0, 0.1)}} * sx(q) * n(a)"
            jumps.two = { operator = "a^2 - {{Between(2, 5)}}", rate = {{Between(0.02, 0.1)}} }
            jumps.one = { operator = "a", rate = {{rare}} }
            time.duration = {{Between(4, 10)}}
            states.s = "fock()"
            results = { parity = "final(re(expect(s, exp(i * pi * n(a)))))", vacuum = "final(overlap(s, fock()))" }

            """;
        return FormattableString.Invariant(seed % 2 == 0 ? decay : cat);
    }
}
