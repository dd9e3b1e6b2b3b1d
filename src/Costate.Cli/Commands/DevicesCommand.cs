using System.CommandLine;
using System.Text.Json.Nodes;
using Costate.Diagnostics;
using Costate.Files;
using Costate.Kernels.OpenCL;

namespace Costate.Cli.Commands;

internal sealed class DevicesCommand : ToolCommand
{
    private readonly Option<bool> _json = new("--json") { Description = "Print one JSON object instead of a table.", Arity = ArgumentArity.Zero };

    public DevicesCommand()
        : base("devices", "List what --device can choose: this processor, and every OpenCL device.") => Add(_json);

    public override string Example => "--json";

    public override int Run(ParseResult arguments, Host host)
    {
        var driver = Driver.Installed;
        List<Row> rows =
        [
            new("cpu", "this processor", "cpu", GC.GetGCMemoryInfo().TotalAvailableMemoryBytes, Environment.ProcessorCount, true, "none needed"),
            .. driver.Devices.Select(device => new Row(
                device.Id, device.Name, device.KindName, device.MemoryBytes, device.ComputeUnits, device.HasDouble, $"{device.Platform} {device.DriverVersion}")),
        ];
        string? chosen = driver.Missing is null ? DeviceChoice.Best(driver.Devices, single: false).Concat(DeviceChoice.Best(driver.Devices, single: true)).First().Id : null;
        host.Print(
            arguments.GetValue(_json),
            () => new JsonObject { ["devices"] = SpectrumJson.List(rows, row => row.Json), ["gpu"] = chosen, ["opencl_missing"] = driver.Missing }.ToJsonString(SolutionJson.Readable),
            () => new(
                null,
                [new(["--device", "name", "kind", "memory", "units", "precision", "driver"], rows.ConvertAll(row => row.Cells))],
                [chosen is null ? $"--device gpu cannot be used: {driver.Missing}. To use it, {Driver.HowToInstall}." : $"--device gpu chooses {chosen}."]));
        return ExitCode.Done;
    }

    private sealed record Row(string Id, string Name, string Kind, long Bytes, int Units, bool HasDouble, string Driver)
    {
        public string[] Cells => [Id, Name, Kind, ByteSize.Format(Bytes), FormattableString.Invariant($"{Units}"), HasDouble ? "double, single" : "single", Driver];

        public JsonObject Json => new()
        {
            ["device"] = Id,
            ["name"] = Name,
            ["kind"] = Kind,
            ["memory_bytes"] = Bytes,
            ["compute_units"] = Units,
            ["double_precision"] = HasDouble,
            ["driver"] = Driver,
        };
    }
}
