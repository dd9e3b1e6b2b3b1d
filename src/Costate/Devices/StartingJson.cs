using System.Text.Json.Nodes;
using static Costate.Files.SolutionJson;

namespace Costate.Devices;

/// <summary>A fit and its starting problem as one JSON object, in ns and rad/ns.</summary>
internal static class StartingJson
{
    public static string Write(FittedDevice device, StartingProblem problem) => new JsonObject
    {
        ["parameters"] = Objects(device.Parameters, quantity => Number(quantity.Value)),
        ["measurements"] = Objects(
            device.Reproductions.Select(row => KeyValuePair.Create(row.Name, row)), row => new JsonObject { ["measured"] = Number(row.Measured.Value), ["model"] = Number(row.Model.Value) }),
        ["settings"] = Objects(problem.Settings, quantity => Number(quantity.Value)),
        ["start"] = Describe(problem.Start),
        ["square"] = Describe(problem.Square),
        ["warnings"] = Texts(problem.Warnings),
    }.ToJsonString(Readable);

    private static JsonNode? Describe(Solution? solution) => solution is null ? null : JsonNode.Parse(Files.SolutionJson.Write(solution));
}
