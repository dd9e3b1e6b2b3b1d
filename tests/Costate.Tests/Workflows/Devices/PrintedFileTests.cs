using System.Collections;
using Costate.Language.Definitions;
using Costate.Workflows.Devices;
using static Costate.Tests.Workflows.Calibration.Devices;
using static Costate.Tests.Workflows.Devices.Measured;

namespace Costate.Tests.Workflows.Devices;

/// <summary>The file that the user gets is the problem that was calibrated.</summary>
public sealed class PrintedFileTests
{
    private static readonly Dictionary<string, Measurements> Kinds = new()
    {
        ["lossless qubit"] = Fast with { T1 = null },
        ["Purcell decay"] = Fast with { T1 = 300, T2 = 200, ThermalPopulation = 0.01 },
        ["cancelled Purcell decay"] = Plain,
        ["filter"] = Plain with { FilterFrequency = 7.01 * GHz, FilterLinewidth = 40 * MHz },
    };

    public static TheoryData<string> KindNames => [.. Kinds.Keys];

    [Theory]
    [MemberData(nameof(KindNames))]
    public void EveryDraftReadsBackNodeForNode(string kind)
    {
        var device = FittedDevice.Of(Kinds[kind]);
        var readout = new ReadoutProblem(device, 100, 3, null) { Max = 80 * MHz };
        var square = new ReadoutEstimate(Math.E, 0.1, 3, 0.05);
        var emptied = readout with { PhotonsLeft = 0.05, Square = new(0.1, 60, square) };
        var flat = new ResetCandidate
        {
            Carrier = 17.1,
            Amplitude = 2.3,
            EfCarrier = 29.7,
            EfAmplitude = 0.03,
        };
        ProblemDraft[] drafts =
        [
            new(device.Bare),
            new GateProblem(device, Math.PI, 12).Draft(new(0.4, 0.3, 0.01), 1),
            new GateProblem(device, -1, 12).Draft(new(-0.1, -0.3, -1e-7), 1),
            readout.Draft(0.1, [new(1, 100)]),
            readout.Draft(0.1, [new(2.53, 8), new(1, 92)]),
            emptied.Draft(0.1, [new(2.53, 8), new(1, 60), new(-Math.PI, 16), new(0.3, 16)]),
            new ResetProblem(device.Bare, 120, 600 * MHz).Draft(flat),
        ];

        Assert.All(drafts, draft =>
            Assert.Equal(Leaves(draft.Build(), ""), Leaves(ProblemFile.Parse(draft.Print()).Definition, ""))
        );
    }

    [Fact]
    public void CommentsStandAtTheirEntries()
    {
        string text = new GateProblem(FittedDevice.Of(Plain), Math.PI, 12).Draft(new(0.4, 0.3, 0), 1).Print();

        Assert.Contains("\n\nT = \"12 ns\"\nangle = \"pi\"  # about x, in the frame of the qubit\n", text);
        Assert.Contains("give it as a response.\n[pulses.drive]\n", text);
        Assert.Contains("the one after it.\nerror = \"\"\"\n1 - final(gate_fidelity(\n", text);
    }

    // By reflection, so that it shares nothing with the printer.
    private static IEnumerable<string> Leaves(object? part, string path) =>
        part switch
        {
            null or string or ValueType => [$"{path} = {part}"],
            IEnumerable items => items.Cast<object>().SelectMany((item, k) => Leaves(item, $"{path}[{k}]")),
            _ => part.GetType()
                .GetProperties()
                .Where(property => property.PropertyType != typeof(SourcePosition))
                .Where(property => property.Name != nameof(Definition.SourceText))
                .SelectMany(property => Leaves(property.GetValue(part), $"{path}.{property.Name}"))
                .Prepend($"{path} is {part.GetType().Name}"),
        };
}
