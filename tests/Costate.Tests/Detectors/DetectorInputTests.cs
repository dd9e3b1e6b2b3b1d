using Costate.IO.Problems;
using Costate.Tests.Support;
using static Costate.Physics;
using static Costate.Tests.Detectors.DetectorProblems;

namespace Costate.Tests.Detectors;

public sealed class DetectorInputTests
{
    [Theory]
    [InlineData(2, "jump = \"line\"", "jump = \"lime\"", "'lime' is not a jump")]
    [InlineData(2, "efficiency = 0.5", "efficiency = 1.1", "efficiency of 'd' must be above 0 and at most 1")]
    [InlineData(2, "efficiency = 0.5", "efficiency = 0", "efficiency of 'd' must be above 0")]
    [InlineData(2, "efficiency = 0.5", "efficiency = \"t / 9\"", "must not depend on time")]
    [InlineData(2, "efficiency = 0.5", "", "'efficiency' is missing")]
    [InlineData(3, "efficiency = 0.5", "efficiency = 0.6", "at most 0.5")]
    [InlineData(2, "[\"s0\", \"s1\"]", "[\"s0\"]", "at least two states")]
    [InlineData(2, "[\"s0\", \"s1\"]", "[\"s0\", \"s0\"]", "'s0' twice")]
    [InlineData(2, "[\"s0\", \"s1\"]", "[\"s0\", \"x\"]", "'x' is not a state")]
    [InlineData(2, "[\"s0\", \"s1\"]", "[0, 1]", "must hold names")]
    [InlineData(2, "[\"s0\", \"s1\"]", "\"s0\"", "must be a list")]
    [InlineData(2, "[results]", "threshold = \"mean\"\n[results]", "unknown threshold")]
    [InlineData(3, "[results]", "threshold = \"middle\"\n[results]", "regions and no threshold")]
    [InlineData(5, "[results]", "[results]", "more than 4 states")]
    [InlineData(2, "[results]", "weights = \"error\"\n[results]", "through itself")]
    [InlineData(2, "[results]", "weights = \"a\"\n[results]", "must be a number")]
    [InlineData(2, "[results]", "weights = 0\n[results]", "same signal")]
    [InlineData(2, "[results]", "weights = \"i\"\n[results]", "same signal")]
    [InlineData(2, "(n(q) - 0.5)", "0.5", "'s0' and 's1' give the same signal")]
    [InlineData(3, "(n(q) - 0.5)", "(n(q) - 1)^2", "'s0' and 's2' give the same signal")]
    [InlineData(2, "drive = 0.8", "drive = 0", "same signal")]
    [InlineData(2, "rate = 1", "rate = 0", "same signal")]
    [InlineData(2, "readout_error(d)", "readout_error(e)", "'e' is not a detector")]
    [InlineData(2, "readout_error(d)", "assigned(d, s0, a)", "'a' is not a state of the detector")]
    public void AnImpossibleDetectorIsRefusedWithItsPlace(int states, string old, string replacement, string cause)
    {
        string text = Dispersive(states: states).Replace(old, replacement, StringComparison.Ordinal);

        var fault = Assert.Throws<ProblemException>(() => Problems.Simulate(text));
        Assert.Contains(cause, fault.Cause, StringComparison.Ordinal);
        Assert.NotNull(fault.Position);
    }

    [Fact]
    public void TheBuilderAndItsFileSayTheSame()
    {
        var builder = new ProblemBuilder { Duration = DetectorProblems.Duration };
        var (q, a) = (builder.Qubit("q"), builder.Oscillator("a"));
        builder.Hamiltonian = ((q.Number - 0.5) * a.Number) + (0.8 * (a + a.Dagger));
        builder.Jump("line", a, 1);
        var (g, e) = (builder.State("g", Fock(q[0])), builder.State("e", Fock(q[1])));
        var detector = builder.Detector("d", "line", 0.5, [g, e], weights: 1, DetectorThreshold.Middle);
        builder.Result("error", detector.ReadoutError);
        builder.Result("right", detector.Assigned(e, e));
        var built = builder.Build();
        var read = ProblemFile.Parse(
            DefinitionWriter.Write(built.Definition, new Dictionary<string, string>()),
            "t.toml"
        );

        double signal = DetectorProblems.Integral(t => (Field(1, t) - Field(0, t)).Real);
        double expected = Tail(Math.Sqrt(0.5 / DetectorProblems.Duration) * Math.Abs(signal));
        Assert.Equal(DetectorThreshold.Middle, read.Definition.Detectors[0].Threshold);
        Assert.All([built, read], problem =>
        {
            var solution = Solver.Simulate(problem, Problems.OneThread);
            AssertClose(expected, solution.Result("error"), 1e-4);
            AssertClose(1 - expected, solution.Result("right"), 1e-5);
        });
    }
}
