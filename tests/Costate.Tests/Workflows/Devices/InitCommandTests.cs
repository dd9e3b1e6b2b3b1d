using Costate.Tests.Cli;
using Costate.Tests.Support;
using static Costate.Tests.Workflows.Calibration.Devices;

namespace Costate.Tests.Workflows.Devices;

public sealed class InitCommandTests : CliTest
{
    private const string Qubit = "--qubit 5GHz --anharmonicity -250MHz";
    private const string Device = $"{Qubit} --resonator 7GHz --shift -2MHz --linewidth 4MHz";

    [Theory]
    [InlineData("lies below its g-e transition", "gate --qubit 5GHz --anharmonicity 250MHz")]
    [InlineData("over a fifth", "gate --qubit 5MHz --anharmonicity -250MHz")]
    [InlineData("under a thousandth", "gate --qubit 5GHz --anharmonicity -250kHz")]
    [InlineData("--qubit must be a constant frequency", "gate --qubit 5 --anharmonicity -250MHz")]
    [InlineData("--anharmonicity", "gate --qubit 5GHz")]
    [InlineData("limits it to 2 T1 = 40 us", $"gate {Qubit} --t1 20us --t2 41us")]
    [InlineData("--t1 must be positive", $"gate {Qubit} --t1 -20us")]
    [InlineData("about as wide as its anharmonicity", $"gate {Qubit} --t1 50ps")]
    [InlineData("slow noise can only shorten T2", $"gate {Qubit} --t1 20us --t2 10us --t2-star 11us")]
    [InlineData(
        "give --filter-coupling",
        "readout --qubit 6.316GHz --anharmonicity -340MHz --resonator 4.754GHz --shift -15.8MHz --linewidth 37.5MHz "
            + "--filter 4.756GHz --filter-linewidth 64MHz"
    )]
    [InlineData("without T1", $"gate {Qubit} --t2 20us")]
    [InlineData("0.01 for 1%", $"gate {Qubit} --t1 20us --thermal 2")]
    [InlineData("--angle is 90", $"gate {Qubit} --angle 90")]
    [InlineData("above --max-amplitude", $"gate {Qubit} --max-amplitude 5MHz")]
    [InlineData("a readout needs a resonator", $"readout {Qubit}")]
    [InlineData("the dispersive shift is missing", $"readout {Qubit} --resonator 7GHz --linewidth 4MHz")]
    [InlineData("a line above the qubit moves down", $"readout {Qubit} --resonator 7GHz --shift 2MHz --linewidth 4MHz")]
    [InlineData(
        "below the qubit's e-f transition moves down",
        $"readout {Qubit} --resonator 4GHz --shift 2MHz --linewidth 4MHz"
    )]
    [InlineData("g-e transitions moves up", $"readout {Qubit} --resonator 4.9GHz --shift -2MHz --linewidth 4MHz")]
    [InlineData("resonant with the qubit", $"readout {Qubit} --resonator 5GHz --shift -2MHz --linewidth 4MHz")]
    [InlineData("not dispersive", $"readout {Qubit} --resonator 7GHz --shift -2GHz --linewidth 4MHz")]
    [InlineData("covers the qubit", $"readout {Qubit} --resonator 7GHz --shift -2MHz --linewidth 4GHz")]
    [InlineData("the filter's linewidth is missing", $"readout {Device} --filter 7GHz")]
    [InlineData("only shares in the filter's", $"readout {Device} --filter 7GHz --filter-linewidth 3MHz")]
    [InlineData("fixed twice", $"readout {Device} --filter 7GHz --filter-linewidth 30MHz --filter-coupling 9MHz")]
    [InlineData("the efficiency is 40", $"readout {Device} --efficiency 40")]
    [InlineData("--duration is 400 ms", $"readout {Device} --duration 400ms")]
    [InlineData("--leakage is no probability", $"readout {Device} --leakage 1")]
    [InlineData("never holds more than 5", $"readout {Device} --photons-left 6")]
    [InlineData("above --max-amplitude", $"readout {Device} --max-amplitude 1MHz")]
    [InlineData("lies above level f", $"reset {Qubit} --resonator 10GHz --shift -0.3MHz --linewidth 4MHz")]
    public void RefusesWithTheReason(string message, string arguments)
    {
        AssertRefused(message, Init(arguments));
        Assert.False(File.Exists(Scratch("made.toml")));
    }

    [Fact]
    public void TheLibraryNeverOverwritesUnasked()
    {
        string path = Write("made.toml", "mine");
        var made = new StartingProblem { Text = "new" };
        Assert.Contains("already exists", Assert.Throws<ProblemException>(() => made.Write(path)).Cause);
        Assert.Equal("mine", File.ReadAllText(path));

        made.Write(path, overwrite: true);
        Assert.Equal("new", File.ReadAllText(path));
    }

    [Fact]
    public void NeverOverwritesUnasked()
    {
        string path = Write("made.toml", "mine");
        AssertRefused("already exists", Init($"gate {Qubit}"));
        Assert.Equal("mine", File.ReadAllText(path));

        var forced = Init($"gate {Qubit} --force");
        Assert.Equal(0, forced.Code);
        Assert.Matches(@"anharmonicity +-250 MHz +-250 MHz", forced.Output);
        Assert.Equal("A gate on a 5 GHz transmon", ProblemFile.Load(path).Title);
    }

    [Fact]
    public void AGateGoesFromMeasurementsToSamples()
    {
        var made = Init($"gate {Qubit} --t1 100us --t2 100us --duration 8ns --json");
        var played = OptimizeAndExport();

        Assert.Equal(-250 * MHz, made.Number("measurements.anharmonicity.model"), 1e-7);
        Assert.Equal(100_000, made.Number("measurements.t2.model"), 0.1);

        // An idle qubit's error is T (1 / T1 + 2 / T2) / 6, which no pulse beats by much.
        const double Floor = 8.0 * 3 / 100_000 / 6;
        Assert.InRange(made.Number("start.results.error"), 3 * Floor, 1e-2);
        Assert.InRange(played.Number("played.results.error"), 0.8 * Floor, 1.3 * Floor);
    }

    [SlowTheory]
    [InlineData(
        "readout --qubit 5GHz --anharmonicity -250MHz --resonator 5.9GHz --shift -4MHz --linewidth 8MHz --t1 "
            + "50us --efficiency 0.4 --duration 120ns --photons 3"
    )]
    public void AnExportedReadoutBeatsTheSquarePulse(string arguments)
    {
        var made = Init($"{arguments} --json");
        var played = OptimizeAndExport();

        Assert.InRange(made.Number("square.results.peak_photons"), 2.97, 3);
        Assert.InRange(played.Number("played.results.peak_photons"), 2.9, 3);
        Assert.True(played.Number("played.results.snr") > 1.1 * made.Number("square.results.snr"));
        Assert.True(played.Number("played.results.assignment_error") < made.Number("start.results.assignment_error"));
        Assert.Contains(Directory.GetFiles(Scratch("samples")), file =>
            Path.GetFileName(file).Contains("weights", StringComparison.Ordinal)
        );
    }

    private Outcome Init(string arguments) =>
        Run(["init", .. arguments.Split(' '), Scratch("made.toml"), "--threads", "1"]);

    private Outcome OptimizeAndExport()
    {
        Assert.Equal(0, Run("optimize", Scratch("made.toml"), "--out", Scratch("run"), "--threads", "1").Code);
        var exported = Run("export", Scratch("run"), "--out", Scratch("samples"), "--json", "--threads", "1");
        Assert.Equal(0, exported.Code);
        Assert.DoesNotContain("warning", exported.Error);
        return exported;
    }
}
