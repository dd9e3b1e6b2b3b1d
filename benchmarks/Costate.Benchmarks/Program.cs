// Runs the transmon-reset case beside QuTiP at equal accuracy, and prints ratios.
// The one argument is a Python interpreter that has QuTiP 5.3.
using System.Diagnostics;
using System.Text.Json.Nodes;
using Costate;
using Costate.Control;
using Costate.Kernels.Cpu;

// The case's tightest tolerance, asked of every residual from both solvers.
const double AllowedError = 1e-6;
const int Repeats = 9;

string[] names = ["residual_g", "residual_e", "residual_f"];
static string Beside(string name) => Path.Combine(AppContext.BaseDirectory, name);
var expected = JsonNode.Parse(File.ReadAllText(Beside("expected.json")))!["transmon-reset"]!["values"]!;
double[] reference = [.. names.Select(name => (double)expected[$"results.{name}"]![0]!)];
double Error(IEnumerable<double> residuals) => residuals.Zip(reference, (found, wanted) => Math.Abs(found - wanted)).Max();

var problem = ProblemFile.Load(Beside("transmon-reset.toml"));
Evaluation Solve(IntegrationMethod method, double tolerance, int threads, Wants wants)
{
    var session = new Session(problem.Definition with { Solver = new() { Method = method, Tolerance = tolerance } }, new() { Threads = threads });
    return Evaluation.Of(session, new Sizes(session).First(session.Problem.Start), session.Problem.Start, wants | Wants.Results);
}

double Loosest(IntegrationMethod method) => Enumerable.Range(11, 10).Select(halves => Math.Pow(10, -halves / 2.0))
    .First(tolerance => IsAccurate(method, tolerance));

bool IsAccurate(IntegrationMethod method, double tolerance)
{
    try
    {
        return Error(Solve(method, tolerance, 1, Wants.Results).Values) <= AllowedError;
    }
    catch (NumericalException)
    {
        // Long steps can push a residual below zero, inside the cost's logarithm.
        return false;
    }
}

static double Seconds(Action run) => Enumerable.Range(0, Repeats).Min(_ =>
{
    var clock = Stopwatch.StartNew();
    run();
    return clock.Elapsed.TotalSeconds;
});

var start = new ProcessStartInfo(args is [var python] ? python : "python", [Beside("qutip_reset.py"), $"{AllowedError}", .. reference.Select(value => $"{value}")])
{
    RedirectStandardOutput = true,
    Environment = { ["OMP_NUM_THREADS"] = "1", ["PYTHONWARNINGS"] = "ignore" },
};
Console.Error.WriteLine("searching for QuTiP's fastest settings, which takes a minute or two");
using var process = Process.Start(start)!;
string printed = process.StandardOutput.ReadToEnd();
process.WaitForExit();
if (process.ExitCode != 0)
{
    Console.Error.WriteLine("the QuTiP run failed; pass a Python interpreter that has QuTiP 5.3, or use benchmarks/run");
    return 1;
}

var peer = JsonNode.Parse(printed)!;
double alone = (double)peer["seconds"]!, sideBySide = (double)peer["side_by_side"]!;
int cores = Environment.ProcessorCount;
var (eighth, fifth) = (IntegrationMethod.DormandPrince8, IntegrationMethod.DormandPrince5);
double chosen = Loosest(eighth), ofFifth = Loosest(fifth);
var gradient = Solve(eighth, chosen, cores, Wants.Gradient);
var wantedSlope = expected["gradient.w_f0g1"]!;

Console.WriteLine($"{cores} cores, {CpuBackend.WidestVectorBits}-bit vectors; every residual within {AllowedError:g1}");
Console.WriteLine($"QuTiP {peer["version"]} {peer["settings"]!.ToJsonString()}: error {Error(peer["residuals"]!.AsArray().Select(value => (double)value!)):g2}");
Console.WriteLine($"Costate dop853 at tolerance {chosen:g2}: error {Error(gradient.Values):g2}; d/dw_f0g1 {gradient.Gradient![0]:g5} (reference {wantedSlope[0]} +- {wantedSlope[1]})");
Console.WriteLine($"\n{"",-52}{"seconds",8}{"QuTiP / this",14}{"side by side / this",21}");
void Row(string what, double seconds) => Console.WriteLine($"{what,-52}{seconds,8:f3}{alone / seconds,14:f1}{sideBySide / seconds,21:f1}");
Row("QuTiP forward, the three states in turn", alone);
Row("QuTiP forward, the three states side by side", sideBySide);
Row("Costate forward", Seconds(() => Solve(eighth, chosen, cores, Wants.Results)));
Row("Costate forward, one thread", Seconds(() => Solve(eighth, chosen, 1, Wants.Results)));
Row("Costate forward, dopri5", Seconds(() => Solve(fifth, ofFifth, cores, Wants.Results)));
Row("Costate forward and gradient", Seconds(() => Solve(eighth, chosen, cores, Wants.Gradient)));
Row("Costate Solver.Simulate, with its checks and defaults", Seconds(() => Solver.Simulate(problem)));
return Math.Abs(gradient.Gradient[0] - (double)wantedSlope[0]!) <= (double)wantedSlope[1]! ? 0 : 1;
