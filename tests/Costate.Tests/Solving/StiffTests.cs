using Costate.Accuracy;
using Costate.Numerics.Faults;
using Costate.Solving;
using Costate.Solving.Histories;
using Costate.Tests.Support;
using static System.FormattableString;

namespace Costate.Tests.Solving;

/// <summary>Problems with rates far apart: their values, their gradients and the choice of their method.</summary>
public sealed class StiffTests
{
    private const string Announced = "the problem is stiff, and is solved by the implicit method radau";

    // Level 0 is pumped through level 1 into level 2, in the laboratory frame. Times are in lifetimes of level 1.
    private const string Pumping = """
        parameters.drive = { value = 1e-4, free = true }
        parameters.branch = { value = 0.3, free = true }
        parameters.detuning = { value = 0.4, free = true }
        parameters.moment = { value = 0.4, free = true }
        modes.q = { kind = "oscillator", levels = 3 }
        pulses.u = { envelope = "2 * drive", carrier = "50 - detuning" }
        system.hamiltonian = "50 * proj(q, 1) + 7 * proj(q, 2) + u * (ketbra(q, 1, 0) + ketbra(q, 0, 1))"
        system.rwa = true
        jumps.back = { operator = "ketbra(q, 0, 1)", rate = "1 - branch" }
        jumps.on = { operator = "ketbra(q, 2, 1)", rate = "branch" }
        time.duration = 1e8
        states.s = "fock()"

        """;

    private static readonly string[] Pulses =
    [
        "envelope = 'x * exp(-(t - y)^2 / 0.3)'\ncarrier = '40 * z'",
        "envelope = 'x * window(y / 3, 1.1 * z) + 0.2 * i'\ncarrier = 40",
        "basis = 'pixels'\nstep = 'duration / 3'\nenvelope = '0.4 + 0.3 * i * t'\ncarrier = '40 + x'",
        "basis = 'spline'\nstep = 'duration / 2'\nenvelope = '0.5 * t'\ncarrier = '41 * y'",
    ];

    private static readonly string[] Costs =
    [
        "final(expect(s, n(q))) + final(purity(r))",
        "at(y, expect(r, n(a))) * k + at(z / 2, overlap(s, fock(q=1)))",
        "k * integral(expect(r, n(a))) + mean(expect(s, n(q))^2)",
        "peak(expect(s, n(q)) * sin(t)) + abs(final(expect(r, q)))",
    ];

    [Fact]
    public void OpticalPumpingHasItsRateEquationsValuesAndDerivatives()
    {
        string text =
            Pumping
            + """
                results.upper = "1e8 * at(1e8 * moment, expect(s, proj(q, 1)))"
                results.scattered = "integral(expect(s, proj(q, 1)))"
                results.highest = "1e8 * peak(expect(s, proj(q, 1)) * window(1e3, duration))"
                costs.sum = "final(expect(s, proj(q, 2))) + upper + scattered"
                """;
        var (solution, notices) = Solve(text, Solver.Simulate);

        static double Rate(double[] p) => 1e8 * p[0] * p[0] / (0.25 + (p[2] * p[2]));
        static double Pumped(double[] p) => 1 - Math.Exp(-p[1] * Rate(p));
        static double Upper(double[] p) => Rate(p) * Math.Exp(-p[1] * Rate(p) * p[3]);
        static double Cost(double[] p) => Pumped(p) + Upper(p) + (Pumped(p) / p[1]);
        double[] point = [1e-4, 0.3, 0.4, 0.4];
        Assert.Contains(Announced, notices);
        Assert.Equal(Upper(point), solution.Result("upper"), 1e-6);
        Assert.Equal(Pumped(point) / 0.3, solution.Result("scattered"), 1e-6);
        Assert.Equal(Rate(point), solution.Result("highest"), 1e-4);

        double[] gradient = Evaluate(text).Gradient!;
        foreach (var (index, value) in point.Index())
        {
            double At(double factor) => Cost([.. point.Select((each, k) => k == index ? factor * each : each)]);
            Assert.Equal((At(1 + 1e-5) - At(1 - 1e-5)) / 2e-5, value * gradient[index], 1e-5);
        }
    }

    [Fact]
    public void ADerivativeThatComesFromTheFirstBillionthOfTheRunIsFound()
    {
        string text = Pumping
            .Replace("fock()", "fock(q=1)", StringComparison.Ordinal)
            .Replace("1e-4", "0", StringComparison.Ordinal);
        var evaluation = Evaluate(text + "costs.pumped = 'final(expect(s, proj(q, 2)))'");

        Assert.Equal(0.3, evaluation.Objective, 1e-9);
        Assert.Equal(1, evaluation.Gradient![1], 1e-7);
        Assert.InRange(evaluation.Steps, 1, 100);
    }

    [Fact]
    public void ACatsBitFlipsAreFollowedForMilliseconds()
    {
        var (solution, notices) = Solve(
            """
            modes.a = { kind = "oscillator", levels = 36 }
            system.hamiltonian = "0"
            jumps.two = { operator = "a^2 - 6", rate = "1 MHz" }
            jumps.one = { operator = "a", rate = "1.02 / 100 us" }
            jumps.up = { operator = "a'", rate = "0.02 / 100 us" }
            jumps.dephasing = { operator = "n(a)", rate = "1 / 100 us" }
            time.duration = "10 ms"
            states.s = "coherent(a=sqrt(6))"
            series.z = "re(expect(s, a))"
            results.flips = "log(at(5 ms, z) / final(z)) * 200"
            """,
            Solver.Simulate
        );

        // An eigenvalue of the Liouvillian in 44 levels.
        Assert.Contains(Announced, notices);
        Assert.Equal(0.7553, solution.Result("flips"), 2e-4);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void RandomProblemsAgreeWithTheExplicitMethodAndWithDifferences(int seed)
    {
        var (implicitly, explicitly) = (Evaluate(Random(seed, "radau")), Evaluate(Random(seed, "dop853")));

        Assert.Equal(explicitly.Objective, implicitly.Objective, 1e-7);
        Assert.All(explicitly.Gradient!.Zip(implicitly.Gradient!), pair =>
            Assert.Equal(pair.First, pair.Second, 1e-5 * (1 + Math.Abs(pair.First)))
        );
        Problems.AssertGradient(Problems.Parse(Random(seed, "radau", fastest: 1e7)), tolerance: 1e-5);
    }

    [Fact]
    public void StepsThatDoNotFitAreTakenAgainFromCheckpoints()
    {
        string text = Random(2, "radau");
        var (roomy, tight) = (Evaluate(text), Evaluate(text, memory: 250_000));

        Assert.All(roomy.Gradient!.Zip(tight.Gradient!), pair => Assert.Equal(pair.First, pair.Second, 1e-6));
        Assert.NotEqual(roomy.Gradient, tight.Gradient);
        Assert.Equal(FaultKind.OutOfMemory, Assert.Throws<ProblemException>(() => Evaluate(text, memory: 20_000)).Kind);
    }

    [Theory]
    [InlineData("1e4", "", true)]
    [InlineData("1e4", "solver.precision = 'single'", true)]
    [InlineData("1e4", "ensemble.values.rate = [1, 1e4]", true)]
    [InlineData("1e4", "solver.method = 'dop853'", false)]
    [InlineData("1e4", "solver.step = 2.5e-4", false)]
    [InlineData("100", "", false)]
    public void ItIsChosenOnlyWhereItPaysAndTheFileAllows(string rate, string more, bool isChosen)
    {
        var (solution, notices) = Solve(
            $$"""
            parameters.rate = {{rate}}
            modes.q.kind = "qubit"
            system.hamiltonian = "sqrt(rate) / 2 * sx(q)"
            jumps.dephasing = { operator = "n(q)", rate = "rate" }
            time.duration = 5
            states.s = "fock()"
            results.upper = "final(expect(s, n(q)))"
            {{more}}
            """,
            Solver.Simulate
        );

        Assert.Equal(isChosen, notices.Contains(Announced));
        Assert.Equal(0.5, solution.Result("upper"), 0.1);
    }

    [Fact]
    public void AnOscillationThatOutlivesTheForecastGoesBackToTheExplicitMethod()
    {
        // The dephasing seems to damp the drive, but does nothing.
        const string Text = """
            modes = { q.kind = "qubit", a = { kind = "oscillator", levels = 3 } }
            system.hamiltonian = "sx(q) + a + a'"
            jumps.idle = { operator = "n(q) + q * q'", rate = 0.2 }
            time.duration = 1500
            states.s = "fock()"
            results.upper = "final(expect(s, n(q)))"

            """;
        var run = new RunContext(Problems.Parse(Text).Definition, Problems.OneThread);
        var (solution, notices) = Solve(Text, Solver.Simulate);

        Assert.True(new StiffModels(run).IsStiff(new BasisSizes(run).First([]), []));
        Assert.DoesNotContain(Announced, notices);
        Assert.Equal(Problems.Simulate(Text + "solver.method = 'dop853'").Result("upper"), solution.Result("upper"));
    }

    [Fact]
    public void ACoherenceThatNothingDrivesTurnsWithoutSteps()
    {
        var evaluation = Evaluate(
            """
            modes = { q.kind = "qubit", r.kind = "qubit" }
            pulses.u = { envelope = 0.1, carrier = 45 }
            system = { hamiltonian = "30 * n(q) + 45 * n(r) + u * sx(r)", rwa = true }
            jumps = { slow = { operator = "q", rate = 1e-6 }, fast = { operator = "r", rate = 1 } }
            time.duration = 1e6
            states.s = "fock(q=0) + fock(q=1)"
            costs.x = "final(expect(s, sx(q)))"
            """
        );

        Assert.Equal(Math.Exp(-0.5) * Math.Cos(30e6), evaluation.Objective, 1e-6);
        Assert.InRange(evaluation.Steps, 1, 100);
    }

    [Theory]
    [InlineData("1e9", "0.5", false)]
    [InlineData("1e4", "30", true)]
    public void AnAutomaticBasisIsDisplacedOnlyIfThatIsFaster(string rate, string field, bool isDisplaced)
    {
        var solution = Problems.Simulate(
            $$"""
            modes.a.kind = "oscillator"
            system.hamiltonian = "{{field}} * {{rate}} / 2 * (a + a')"
            jumps.loss = { operator = "a", rate = {{rate}} }
            time.duration = 1
            states.s = "fock()"
            results.field = "sqrt(final(expect(s, n(a)))) / {{field}}"
            """
        );

        Assert.Equal(isDisplaced, solution.Basis.Displaced.Count > 0);
        Assert.Equal(1, solution.Result("field"), 1e-2);
    }

    [Fact]
    public void AStiffProblemIsOptimised()
    {
        var optimization = Problems.Optimize(
            """
            modes = { q.kind = "qubit", a.kind = "oscillator" }
            pulses.u = { basis = "pixels", step = 0.25, envelope = 0.3, real = true }
            system.hamiltonian = "1e4 * u * (q' * a + a' * q)"
            jumps.loss = { operator = "a", rate = 4e8 }
            time.duration = 1
            states.s = "fock(q=1)"
            costs = { left = "final(expect(s, n(q)))", power = "0.2 * integral(abs(envelope(u))^2)" }
            """
        );

        // The cost is exp(−x) + 0.2x of x = ∫u² dt.
        Assert.Equal(0.2 * (1 + Math.Log(5)), optimization.Optimum.Cost, 1e-4);
    }

    [Fact]
    public void TheHistoriesOfAReportAreSolvedImplicitlyToo()
    {
        var run = new RunContext(
            Problems.Parse(Pumping + "results.p = 'final(expect(s, proj(q, 2)))'").Definition,
            Problems.OneThread
        );
        var model = new BasisSizes(run).First(run.Problem.Start);
        var histories = StateHistories.Of(run.Nominal, model, run.Problem.Start);

        Assert.Equal(1 - Math.Exp(-0.3 / 0.41), histories!.States[0].Rho![2, 2].Real, 1e-6);
    }

    private static (Solution Solution, List<string> Notices) Solve(
        string text,
        Func<Problem, RunOptions, Solution> solve
    )
    {
        var notices = new List<string>();
        var options = Problems.OneThread with { OnNotice = notice => notices.Add(notice.Text) };
        return (solve(Problems.Parse(text), options), notices);
    }

    private static Evaluation Evaluate(string text, long? memory = null)
    {
        var run = new RunContext(Problems.Parse(text).Definition, Problems.OneThread with { MemoryBytes = memory });
        var start = run.Problem.Start;
        return run.Evaluate(new BasisSizes(run).First(start).WithTolerance(1e-10), start, EvaluationFlags.Gradient);
    }

    /// <summary>A driven qubit that decays through a lossy one, whose rate changes and is free.</summary>
    private static string Random(int seed, string method, double fastest = 1e3)
    {
        var random = new Random(seed);
        string Free() => Invariant($"{{ value = {0.8 + (0.2 * random.NextDouble()):r}, free = true }}");
        return Invariant(
            $$"""
            solver.method = "{{method}}"
            parameters = { x = {{Free()}}, y = {{Free()}}, z = {{Free()}}, T = {{Free()}}, k = {{fastest}} }
            modes = { q.kind = "qubit", a.kind = "qubit" }
            system.rwa = true
            system.hamiltonian = '''
            (39 + x) * n(q) + (40 + y * k / 9) * n(a) + z * sqrt(k) / 3 * (q' * a + a' * q) + u * sx(q)
            '''
            jumps.loss = { operator = "a", rate = "k * y * (1 + {{seed % 2}} * sin(2 * t) / 2)" }
            jumps.dephasing = { operator = "n(q) + x * n(a)", rate = 0.2 }
            states = { s = "fock(q=0) + z * fock(q=1)", r = "fock(a=1) + i * y * fock(q=1) + fock()" }
            costs.cost = "{{Costs[seed % Costs.Length]}}"
            time.duration = "1.5 * T"
            [pulses.u]
            {{Pulses[seed % Pulses.Length]}}
            """
        );
    }
}
