using System.Diagnostics;
using System.Text.Json.Nodes;
using Costate.Accuracy;
using Costate.Backends;
using Costate.Solving;

namespace Costate.Benchmarks;

/// <summary>A problem, and how to solve it.</summary>
/// <param name="Name">Its name among the peers' models.</param>
/// <param name="Text">Its problem file.</param>
internal sealed record Workload(string Name, string Text)
{
    private const double SecondsOfRepeats = 4;

    /// <summary>The device of the whole benchmark.</summary>
    public static RunOptions Options { get; set; } = new();

    public IPlatform? Platform { get; init; }
    public IntegrationMethod Method { get; init; }
    public double Tolerance { get; init; } = 1e-5;
    public int Threads { get; init; } = Environment.ProcessorCount;
    public bool Single { get; init; }

    /// <summary>The columns of kets; null for a density matrix.</summary>
    public int? Rank { get; init; }
    public long? Memory { get; init; }
    public Func<Generator, IBackend, IBackend> Wrap { get; init; } = (_, backend) => backend;

    public string Setting => $"{(Method == IntegrationMethod.DormandPrince5 ? "dopri5" : "dop853")} at {Tolerance:0e0}";

    public static Workload Case(string name, string folder = ".") =>
        new(name, File.ReadAllText($"tests/Costate.Tests/Cases/{folder}/{name}.toml"));

    /// <summary>A case's reference value, and its allowed error.</summary>
    public static (double Value, double Allowed) Expected(string name, string key)
    {
        var pair = JsonNode.Parse(File.ReadAllText("tests/Costate.Tests/Cases/expected.json"))![name]!["values"]![key]!;
        return ((double)pair[0]!, (double)pair[1]!);
    }

    /// <summary>
    /// The paper-size case with other levels of the driven mode, filled as far as they allow, and another duration.
    /// </summary>
    public static Workload PaperSize(int levels = 85, double nanoseconds = 1) =>
        Case("paper-size")
            .With("levels = 85", $"levels = {levels}")
            .With("d=5*i", $"d={Math.Min(5, levels / 12.0)}*i")
            .With("\"1 ns\"", $"\"{nanoseconds} ns\"");

    public static Workload Kerr(int levels, double duration = 10) =>
        new Workload($"kerr-{levels}", File.ReadAllText("benchmarks/problems/kerr.toml"))
            .With("levels = 50", $"levels = {levels}")
            .With("scale = 1", $"scale = {levels / 50.0}")
            .With("T = 10", $"T = {duration}");

    public static Workload Ising(int spins)
    {
        string Each(string separator, Func<int, string> write, int first = 0) =>
            string.Join(separator, Enumerable.Range(first, spins - first).Select(write));
        return new(
            $"ising-{spins}",
            $$"""
            format = 1
            modes = { {{Each(", ", k => $"s{k}.kind = 'qubit'")}} }
            system.hamiltonian = "{{Each(" + ", k => $"sz(s{k - 1}) * sz(s{k})", 1)}} + {{Each(" + ", k =>
                $"sx(s{k})"
            )}}"
            jumps = { {{Each(", ", k => $"decay{k} = {{ operator = 's{k}', rate = 0.1 }}")}} }
            time.duration = 2
            states.up = "fock({{Each(", ", k => $"s{k}=1")}})"
            results = { edge = "final(expect(up, sz(s0)))", bond = "final(expect(up, sz(s3) * sz(s4)))" }
            """
        );
    }

    public Workload With(string old, string written) =>
        Text.Contains(old, StringComparison.Ordinal)
            ? this with
            {
                Text = Text.Replace(old, written, StringComparison.Ordinal),
            }
            : throw new ArgumentException($"{Name} has no '{old}'");

    public Problem Problem()
    {
        var definition = ProblemFile.Parse(Text, Name).Definition;
        return new(
            definition with
            {
                Solver = new()
                {
                    Method = Method,
                    Tolerance = definition.Solver.Step is null ? Tolerance : null,
                    SinglePrecision = Single,
                    Rank = Rank,
                    Step = definition.Solver.Step,
                },
            }
        );
    }

    /// <summary>
    /// One solve and no checks, as the peers do. Unlike theirs, its time includes building the model.
    /// </summary>
    public Evaluation Solve(bool gradient = false, Problem? parsed = null)
    {
        var platform = new WrappedPlatform(Platform ?? Options.OpenPlatform(Single), (generator, _, backend) =>
            Wrap(generator, backend)
        );
        var run = new RunContext(
            (parsed ?? Problem()).Definition,
            Options with
            {
                Threads = Threads,
                MemoryBytes = Memory,
                Platform = platform,
            }
        );
        return run.Evaluate(
            new BasisSizes(run).First(run.Problem.Start).WithSingleColumns(Single),
            run.Problem.Start,
            EvaluationFlags.Results | (gradient ? EvaluationFlags.Gradient : 0)
        );
    }

    /// <summary>The shortest of a few runs.</summary>
    public double Seconds(bool gradient = false)
    {
        var problem = Problem();
        return Shortest(() => Solve(gradient, problem));
    }

    public static double Shortest(Action run)
    {
        double best = double.PositiveInfinity;
        for (var all = Stopwatch.StartNew(); all.Elapsed.TotalSeconds < SecondsOfRepeats; )
        {
            var clock = Stopwatch.StartNew();
            run();
            best = Math.Min(best, clock.Elapsed.TotalSeconds);
        }

        return best;
    }

    /// <summary>
    /// Each adaptive method at the loosest power of ten that is accurate enough, as the peers' settings are found.
    /// </summary>
    public IEnumerable<Workload> Loosest(Func<Evaluation, bool> isAccurate, bool gradient = false) =>
        from method in new[] { IntegrationMethod.DormandPrince8, IntegrationMethod.DormandPrince5 }
        select Enumerable
            .Range(2, 10)
            .Select(digits => this with { Method = method, Tolerance = Math.Pow(10, -digits) })
            .First(each => each.Passes(isAccurate, gradient));

    private bool Passes(Func<Evaluation, bool> isAccurate, bool gradient)
    {
        try
        {
            return isAccurate(Solve(gradient));
        }
        catch (NumericalException)
        {
            // Long steps can push a population below zero, inside a logarithm.
            return false;
        }
    }
}
