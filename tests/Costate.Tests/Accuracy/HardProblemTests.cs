using Costate.Tests.Support;
using Xunit.Abstractions;

namespace Costate.Tests.Accuracy;

/// <summary>Automatic bases against large explicit ones, on problems that are hard on a basis.</summary>
public sealed class HardProblemTests(ITestOutputHelper output)
{
    [Fact]
    public void OneOfEachFamilyLiesWithinItsStatedError() => Check(0, HardProblems.Families);

    [SlowTheory(longest: true)]
    [InlineData(500)]
    public void ManyLieWithinTheirStatedErrors(int draws) => Check(HardProblems.Families, draws);

    private static Outcome? Solve(int seed)
    {
        var problem = new HardProblems(seed).Draw();
        double exact = Problems.Simulate(problem.Reference).Result("y");
        try
        {
            var solution = Problems.Simulate(problem.Automatic);
            double value = solution.Result("y");
            return new(seed, value, Math.Abs(value - exact), solution.Errors["y"].Total);
        }
        catch (NumericalException)
        {
            return null;
        }
    }

    private void Check(int first, int draws)
    {
        var solved = Enumerable.Range(first, draws).AsParallel().Select(Solve).OfType<Outcome>().ToList();
        double vagueness = solved.Select(outcome => outcome.Vagueness).Order().ElementAt(solved.Count / 2);
        var closest = solved.MaxBy(outcome => outcome.Closeness);
        output.WriteLine($"{solved.Count} solved; median vagueness {vagueness:g2}; closest {closest}");

        Assert.DoesNotContain(solved, outcome => outcome.Closeness > 1);
        Assert.DoesNotContain(solved, outcome => outcome.Stated > outcome.Allowed * (1 + 1e-12));
        Assert.InRange(solved.Count, 0.95 * draws, draws);
        Assert.InRange(vagueness, 0, 1);
    }

    private sealed record Outcome(int Seed, double Value, double Error, double Stated)
    {
        public double Allowed => Math.Abs(Value) < 1e-9 ? 1e-9 : 0.01 * Math.Abs(Value);

        // The reference has the error of its own time steps.
        public double Closeness => Error / (Stated + (1e-8 * Math.Abs(Value)));

        /// <summary>The stated error over ten times the true one or a third of the allowed one.</summary>
        public double Vagueness => Stated / Math.Max(10 * Error, Allowed / 3);
    }
}
