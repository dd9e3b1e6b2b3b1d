using System.Text.Json.Nodes;
using Costate.Backends.OpenCL;
using Costate.IO.Runs;
using Costate.Tests.Solving;
using Costate.Tests.Support;
using Costate.Tests.Workflows.Sweeps;

namespace Costate.Tests.Backends.OpenCL;

[Collection(Tools.Collection)]
public sealed class DeviceCommandTests : SweepTest
{
    // In density matrices, following its decays takes minutes on a processor.
    private const string Longest = "transmon-readout";

    private static readonly string Tool = Path.Combine(AppContext.BaseDirectory, "costate.dll");

    public static TheoryData<string> Cases =>
        [
            .. CaseTests
                .Cases("values", large: false)
                .AsEnumerable<string>()
                .Where(name => name != Longest || SlowTheoryAttribute.All),
            .. CaseTests.Large.Where(_ => SlowTheoryAttribute.All),
        ];

    // A processor is slow at the kernels of a card.
    public static TheoryData<string> SmallCases =>
        [
            .. CaseTests
                .Cases("values", large: false)
                .AsEnumerable<string>()
                .Where(name => !name.StartsWith("transmon-", StringComparison.Ordinal)),
        ];

    private static long Launches => OpenClPlatform.Open("gpu", single: false, null).Queue.Traffic.Launches;

    [DeviceTheory]
    [MemberData(nameof(Cases))]
    public void TheReferenceCasesPass(string name)
    {
        long before = Launches;

        var outcome = Run(HasGradient(name) ? "gradient" : "simulate", Case(name), "--json", "--device", "gpu");

        // The implicit method runs on the processor.
        Assert.True(outcome.Code == 0, outcome.Error);
        Assert.Equal(!name.StartsWith("stiff", StringComparison.Ordinal), Launches > before);
        Assert.Contains($"device: {Tools.Device}", outcome.Error);
        AssertReferenceValues(name, outcome);
    }

    [DeviceTheory]
    [MemberData(nameof(SmallCases))]
    public void TheyPassInACardsKernelsToo(string name)
    {
        using var card = new OpenClPlatform(Tools.Device, wholeRows: false);
        var (problem, options) = (ProblemFile.Load(Case(name)), new RunOptions { Platform = card });

        AssertReferenceValues(
            name,
            new(
                0,
                SolutionJson.Write(
                    HasGradient(name) ? Solver.Gradient(problem, options) : Solver.Simulate(problem, options)
                ),
                ""
            )
        );
    }

    [DeviceFact]
    public void AnOptimisationReachesTheBestPulse()
    {
        var outcome = Run(
            "optimize",
            Write("cavity.toml", Cavity),
            "--out",
            Scratch("run"),
            "--json",
            "--device",
            "gpu"
        );

        Assert.True(outcome.Code == 0, outcome.Error);
        Assert.Equal(
            Run("optimize", Scratch("cavity.toml"), "--out", Scratch("host"), "--json").Number("cost"),
            outcome.Number("cost"),
            1e-5
        );
    }

    [DeviceTheory]
    [InlineData("sweep", "rabi.toml", "--over", "detuning=0 MHz, 5 MHz")]
    [InlineData("study", "study.toml", "--threads", "1")]
    public void SweepsAndStudiesPassTheDeviceOn(string command, string file, string option, string value)
    {
        Write("rabi.toml", Rabi);
        Write("study.toml", "format = 1\nsteps.rabi = { command = 'simulate', file = 'rabi.toml' }");
        long before = Launches;

        var outcome = Run(command, Scratch(file), option, value, "--out", Scratch("out"), "--device", "gpu");

        Assert.True(outcome.Code == 0 && Launches > before, outcome.Error);
    }

    [DeviceFact(slow: false)]
    public void DevicesListsWhatCanBeChosen()
    {
        var listed = JsonNode.Parse(Run("devices", "--json").Output)!;

        Assert.Equal(
            ["cpu", .. Driver.Installed.Devices.Select(device => device.Id)],
            listed["devices"]!.AsArray().Select(device => (string?)device!["device"])
        );
        Assert.Equal(Tools.Device.Id, (string?)listed["gpu"]);
        Assert.Contains(Tools.Device.Name, Run("devices").Output);
    }

    [DeviceFact(slow: false)]
    public void TooSmallACardIsRefusedBeforeAnythingIsSolved()
    {
        var outcome = Run("gradient", Case("paper-size"), "--device", "gpu", "--device-memory", "200MB");

        AssertRefused($"of memory on {Tools.Device}", outcome);
        Assert.Contains("the limit is 200 MB", outcome.Error);
    }

    [Theory]
    [InlineData("--device", "cuda", "the device is 'cuda'")]
    [InlineData("--device", "gpu:", "the device is 'gpu:'")]
    [InlineData("--device-memory", "1GB", "add --device gpu")]
    public void WrongWordsAreRefused(string option, string value, string message) =>
        AssertRefused(message, Run("simulate", Case("damped-cavity"), option, value));

    [DeviceFact]
    public void AMissingDriverIsExplained()
    {
        // The loader looks for drivers in this folder alone.
        (string, string)[] none =
        [
            ("OCL_ICD_VENDORS", Directory.CreateDirectory(Scratch("vendors")).FullName),
            ("OCL_ICD_FILENAMES", ""),
        ];
        var listed = Child.Run("dotnet", [Tool, "devices"], none);
        var refused = Child.Run(
            "dotnet",
            [
                Tool,
                "sweep",
                Write("rabi.toml", Rabi),
                "--over",
                "T=1 ns, 2 ns",
                "--out",
                Scratch("out"),
                "--device",
                "gpu",
            ],
            none
        );

        Assert.Equal((0, 2), (listed.Code, refused.Code));
        Assert.All([listed.Output, refused.Error], text =>
            Assert.Matches("(?s)no OpenCL driver is installed.*install the OpenCL driver", text)
        );
    }

    [Fact]
    public void ARunOnTheProcessorLoadsNothingOfOpenCl()
    {
        var kept = Directory
            .GetFiles(AppContext.BaseDirectory)
            .Select(path => Path.GetFileName(path))
            .Where(name => !name.StartsWith("Silk.", StringComparison.Ordinal) && name != "costate.deps.json")
            .ToList();
        kept.ForEach(name => File.Copy(Path.Combine(AppContext.BaseDirectory, name), Scratch(name)));

        var (code, _, error) = Child.Run(
            "dotnet",
            [Scratch("costate.dll"), "simulate", Case("damped-cavity"), "--device", "cpu"]
        );

        Assert.True(code == 0, error);
        Assert.Contains("Silk.NET", Child.Run("dotnet", [Scratch("costate.dll"), "devices"]).Error);
    }

    private static JsonObject ValuesOf(string name) =>
        JsonNode.Parse(File.ReadAllText(Case("expected", "json")))![name]!["values"]!.AsObject();

    private static bool HasGradient(string name) =>
        ValuesOf(name).Any(value => value.Key.StartsWith("gradient", StringComparison.Ordinal));

    private static void AssertReferenceValues(string name, Outcome outcome) =>
        Assert.All(ValuesOf(name), value =>
            Assert.Equal((double)value.Value![0]!, outcome.Number(value.Key), (double)value.Value[1]!)
        );
}
