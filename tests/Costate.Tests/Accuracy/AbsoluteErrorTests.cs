using Costate.IO.Problems;
using Costate.Solving;
using Costate.Tests.Support;

namespace Costate.Tests.Accuracy;

public sealed class AbsoluteErrorTests
{
    private const string Decay = """
        modes.q = { kind = 'qubit' }
        system.hamiltonian = '1 GHz * n(q)'
        jumps.decay = { operator = 'q', rate = '1 / 1 ns' }
        time.duration = '14 ns'
        states.e = 'fock(q=1)'

        """;

    [Fact]
    public void ItLoosensASmallResultAndABoundOnIt()
    {
        var definition = Problems
            .Parse(
                Decay
                    + """
                    results.left = { value = 'final(expect(e, n(q)))', absolute = 1e-3 }
                    results.twice = '2 * left'
                    constraints = { bounded = 'left <= 1e-4', other = 'twice <= 1e-4' }
                    """
            )
            .Definition;
        var saved = ProblemFile.Parse(DefinitionWriter.Write(definition, new Dictionary<string, string>())).Definition;
        var outputs = new RunContext(saved, Problems.OneThread).Outputs;
        double[] values = [1e-6, 2e-6, 1e-6, 2e-6, 1e-4, 1e-4];

        Assert.Equal(
            [1e-3, 2e-8, 1e-3, 1e-6],
            [.. Enumerable.Range(0, 4).Select(k => Math.Round(outputs.Allowed(k, values), 12))]
        );
    }

    [Fact]
    public void AResultWithAUnitIsRefused()
    {
        var fault = Assert.Throws<ProblemException>(() =>
            Problems.Simulate(Decay + "results.time = { value = 'integral(expect(e, n(q)))', absolute = 1e-3 }")
        );

        Assert.Contains("has a unit", fault.Cause, StringComparison.Ordinal);
    }
}
