using System.Numerics;
using System.Text.Json.Nodes;
using Costate.Cli;
using Costate.Tests.IO;
using Costate.Tests.Support;
using static Costate.Tests.Detectors.DetectorProblems;

namespace Costate.Tests.Detectors;

public sealed class DetectorOutputTests
{
    private const string TwoTones = """
        modes.q1.kind = "qubit"
        modes.q2.kind = "qubit"
        modes.a1.kind = "oscillator"
        modes.a2.kind = "oscillator"
        operators.free = "(7.004 GHz - 8 MHz * n(q1)) * n(a1) + (7.094 GHz - 8 MHz * n(q2)) * n(a2)"
        jumps = { out = { operator = "a1 + a2", rate = "8 MHz" } }
        time = { duration = "64 ns" }
        states = { gg = "fock(q1=0)", eg = "fock(q1=1)", ge = "fock(q2=1)" }
        pulses.p1 = { carrier = "7 GHz", envelope = "20 MHz" }
        pulses.p2 = { carrier = "7.09 GHz", envelope = "20 MHz" }
        detectors.first = { jump = "out", efficiency = 0.4, states = ["gg", "eg"] }
        detectors.second = { jump = "out", efficiency = 0.4, states = ["gg", "ge"] }
        [system]
        hamiltonian = "free + (p1 + p2) * (a1 + a1' + a2 + a2')"
        rwa = true
        [series]
        demodulated = "(expect(ge, a1 + a2) - expect(gg, a1 + a2)) * exp(i * 7.09 GHz * t)"
        [results]
        error = "readout_error(first)"
        snr = "sqrt(2 * 0.4 * 8 MHz * integral(abs(demodulated)^2))"
        """;

    [Theory]
    [InlineData(2, "signal", "Histogram of d")]
    [InlineData(3, "I,Q", "Regions of d")]
    public void ARunFolderShowsTheShots(int states, string signals, string chart)
    {
        using var folder = new ScratchFolder();
        string In(string file) => Path.Combine(folder.Root, file);
        File.WriteAllText(In("p.toml"), $"format = 1\n{Dispersive(states: states, more: "[solver]\nrank = 4")}");
        using StringWriter output = new(),
            error = new();

        int code = App.Run(["simulate", In("p.toml"), "--out", In("run"), "--json", "--threads", "1"], output, error);

        Assert.True(code == 0, error.ToString());
        var json = JsonNode.Parse(output.ToString())!;
        AssertClose((double)json["results"]!["error"]!, (double)json["detectors"]!["d"]!["readout_error"]!, 1e-4);
        string[] rows = File.ReadAllLines(In("run/detectors/d.csv"));
        Assert.StartsWith($"{signals},density of s0,density of s1", rows[0], StringComparison.Ordinal);
        double[] Column(int index) => [.. rows.Skip(1).Select(row => double.Parse(row.Split(',')[index], null))];
        double Step(int axis) => Column(axis).Distinct().Take(2).Aggregate((first, second) => second - first);
        double cell = states == 2 ? Step(0) : Step(0) * Step(1);
        Assert.Equal(1, cell * Column(states - 1).Sum(), 1e-3);
        Assert.Equal(1 + states, File.ReadAllLines(In("run/detectors/assignment/d.csv")).Length);
        Assert.Contains("overlap,", File.ReadAllText(In("run/detectors/budget/d.csv")), StringComparison.Ordinal);
        Assert.Contains(chart, File.ReadAllText(In("run/report.html")), StringComparison.Ordinal);
    }

    [Fact]
    public void EachToneOfALineGetsItsWeightsAndThreshold()
    {
        var settings = new ExportSettings
        {
            Format = ExportFormat.Npy,
            Weights = "demodulated",
            Probe = "p2",
        };
        var export = Export.Of(Problems.Parse(TwoTones), settings, Problems.OneThread);

        var (first, second) = (export.Detectors["first"], export.Detectors["second"]);
        Assert.Equal(("p1", "p2"), (first.Probe, second.Probe));
        Assert.Equal(0.5, first.Threshold!.Value, 1e-3);
        AssertClose(Tail(export.Played.Result("snr") / Math.Sqrt(2)), second.Shots.ReadoutError, 1e-3);
        Assert.All(second.Weights[0].Zip(export.Weights!, Complex.Subtract), error =>
            Assert.InRange(error.Magnitude, 0, 2e-3)
        );
        Assert.Superset(
            new HashSet<string>
            {
                "weights.npy",
                "weights-for-p1.npy",
                "weights-of-first.csv",
                "weights-of-second.csv",
            },
            export.Files.Select(file => file.Name).ToHashSet()
        );
    }
}
