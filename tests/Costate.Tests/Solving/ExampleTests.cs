using Costate.Accuracy;
using Costate.Solving;
using Costate.Tests.Support;
using static Costate.Physics;

namespace Costate.Tests.Solving;

public sealed class ExampleTests
{
    private static readonly string Folder = Path.Combine(Problems.Root, "examples");

    public static TheoryData<string> Files =>
        [.. Directory.GetFiles(Folder, "*.toml").Select(path => Path.GetFileName(path))];

    [Theory]
    [MemberData(nameof(Files))]
    public void PassesEveryCheck(string name)
    {
        var run = new RunContext(ProblemFile.Load(Path.Combine(Folder, name)).Definition, Problems.OneThread);
        run.Introduce();

        Assert.All(run.Notices.Warnings, warning => Assert.Contains("cut off", warning.Text, StringComparison.Ordinal));
        Assert.NotEmpty(run.Problem.Start);
    }

    [SlowTheory]
    [InlineData("readout-shelving.toml", "assignment_error", 1.4e-4, 2e-4)]
    public void ReachesItsFigureAndReplays(string name, string result, double least, double most)
    {
        var outcome = Solver.Optimize(ProblemFile.Load(Path.Combine(Folder, name)));
        var folder = Directory.CreateTempSubdirectory();
        RunFolder.Write(folder.FullName, outcome);
        var replay = Solver.Simulate(ProblemFile.Load(Path.Combine(folder.FullName, "optimized.toml")));
        folder.Delete(recursive: true);

        Assert.Empty(outcome.Doubts);
        Assert.InRange(outcome.Optimum.Result(result), least, most);
        Assert.Equal(1, replay.Result(result) / outcome.Optimum.Result(result), 1e-5);
    }

    [SlowTheory(longest: true)]
    [InlineData("readout-filter.toml", "assignment_error", 1.9e-3, 2.2e-3)]
    [InlineData("transmon-reset.toml", "residual_e", 0, 4e-4)]
    public void ALongerOneDoesToo(string name, string result, double least, double most) =>
        ReachesItsFigureAndReplays(name, result, least, most);

    /// <summary>The program in docs/library.md.</summary>
    [Fact]
    public void TheManualsProgramFindsAPiPulse()
    {
        // begin
        var model = new ProblemBuilder { Duration = Nanoseconds(16), RotatingWave = true };
        var q = model.Transmon("q", ec: MHz(250), ej: GHz(15));
        var drive = model.Pulse(
            "drive",
            MHz(25),
            new PulseSettings
            {
                Basis = PulseBasis.Pixels,
                Step = Nanoseconds(2),
                Carrier = model.FreeParameter("w", GHz(5.21)),
                Max = MHz(60),
            }
        );
        model.Hamiltonian = q.Energy + (drive * q.Charge);
        model.Jump("relaxation", q, rate: 1 / Microseconds(50));
        var ground = model.State("ground", Fock(q[0]));
        model.Cost("error", 1 - Final(ground.Overlap(Fock(q[1]))));

        Optimization outcome = Solver.Optimize(model.Build());
        // end

        Assert.InRange(outcome.Optimum.Cost, 0, 2e-4);
        string[] lines = File.ReadAllLines(
            Path.Combine(Problems.Root, "tests", "Costate.Tests", "Solving", "ExampleTests.cs")
        );
        var program = lines
            .SkipWhile(line => line.Trim() != "// begin")
            .Skip(1)
            .TakeWhile(line => line.Trim() != "// end")
            .Select(line => line.Length > 8 ? line[8..] : line);
        Assert.Contains(
            string.Join('\n', program),
            File.ReadAllText(Path.Combine(Problems.Root, "docs", "library.md")).ReplaceLineEndings("\n"),
            StringComparison.Ordinal
        );
    }
}
