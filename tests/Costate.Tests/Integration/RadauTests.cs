using System.Numerics;
using Costate.Accuracy;
using Costate.Integration.Steppers;
using Costate.Solving;
using Costate.Tests.Support;

namespace Costate.Tests.Integration;

public sealed class RadauTests
{
    [Fact]
    public void TheNodesIntegratePolynomialsUpToDegreeTen() =>
        Assert.All(Enumerable.Range(0, 11), degree =>
            Assert.Equal(
                1.0 / (degree + 1),
                RadauTableau.Nodes.Zip(RadauTableau.Weights, (node, weight) => weight * Math.Pow(node, degree)).Sum(),
                1e-13
            )
        );

    [Fact]
    public void TheShiftsAreEigenvaluesOfTheSlopes()
    {
        foreach (var (pair, shift) in RadauTableau.Shifts.Index())
        {
            Complex[] vector =
            [
                .. RadauTableau.FromModes.Select(row => new Complex(row[2 * pair], -row[(2 * pair) + 1])),
            ];
            foreach (var (slopes, own) in RadauTableau.Slopes.Zip(vector))
            {
                var image = slopes.Zip(vector, (weight, each) => weight * each).Aggregate(Complex.Add);
                Assert.InRange((image - (shift * own)).Magnitude, 0, 1e-11 * vector.Max(each => each.Magnitude));
            }
        }

        Assert.Equal(RadauTableau.Stages / 2, RadauTableau.Shifts.Length);
    }

    [Fact]
    public void ItHasItsDeclaredOrder()
    {
        double[] exact = Solve("method = 'dop853', step = 0.01");
        double Error(string step) =>
            Math.Sqrt(Solve($"method = 'radau', step = {step}").Zip(exact, (x, y) => (x - y) * (x - y)).Sum());

        int order = StepMethod.Of(IntegrationMethod.Radau11).Order;
        Assert.InRange(Math.Log2(Error("1") / Error("0.5")), order - 0.7, order + 0.7);
    }

    private static double[] Solve(string solver)
    {
        string text = $$"""
            solver = { {{solver}} }
            modes.q.kind = "qubit"
            system.hamiltonian = "n(q) + (0.7 + 0.1 * t) * sx(q)"
            jumps.loss = { operator = "q", rate = "0.3 + 0.02 * t^2" }
            time.duration = 4
            states.s = "fock()"
            results = { x = "final(expect(s, sx(q)))", y = "final(expect(s, sy(q)))", z = "final(expect(s, sz(q)))" }
            """;
        var run = new RunContext(Problems.Parse(text).Definition, Problems.OneThread);
        return run.Evaluate(new BasisSizes(run).First([]).WithTolerance(1e-14), [], EvaluationFlags.Results).Values;
    }
}
