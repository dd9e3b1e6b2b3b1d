using System.Text.Json.Nodes;
using Costate.Cli;
using Costate.Tests.Support;

namespace Costate.Tests.Solving;

/// <summary>The reference cases, through the command line, against answers from closed forms and from QuTiP.</summary>
public sealed class CaseTests
{
    internal static readonly string[] Large =
    [
        "paper-size",
        "transmon-readout-full",
        "transmon-shelving",
        "detector-decay",
        "detector-kerr",
        "square-shelf",
    ];

    private static readonly JsonObject Expected = JsonNode
        .Parse(File.ReadAllText(Problems.CasePath("expected.json")))!
        .AsObject();

    public static TheoryData<string> Cases(string kind, bool large) =>
        [
            .. Expected
                .Where(each => each.Value![kind] is not null && Large.Contains(each.Key) == large)
                .Select(each => each.Key),
        ];

    [Theory]
    [MemberData(nameof(Cases), "values", false)]
    public void GivesTheReferenceValues(string name)
    {
        var (code, output, error) = Run(CommandFor(name), name);

        Assert.True(code == 0, error);
        AssertValues(name, output);
    }

    internal static string CommandFor(string name) =>
        Expected[name]!["values"]?.AsObject().Any(value => value.Key.StartsWith("gradient.", StringComparison.Ordinal))
        == true
            ? "gradient"
            : "simulate";

    internal static void AssertValues(string name, string output)
    {
        foreach (var (key, wanted) in Expected[name]!["values"]!.AsObject())
        {
            var found = key.Split('.')
                .Aggregate(JsonNode.Parse(output)!, (node, part) =>
                    node is JsonArray ? node[int.Parse(part, null)]! : node[part]!
                );
            Assert.Equal((double)wanted![0]!, (double)found, (double)wanted[1]!);
        }
    }

    [SlowTheory]
    [InlineData("paper-size")]
    [InlineData("transmon-readout-full")]
    [InlineData("detector-decay")]
    [InlineData("detector-kerr")]
    public void GivesTheReferenceValuesAtFullSize(string name) => GivesTheReferenceValues(name);

    [SlowTheory(longest: true)]
    [InlineData("transmon-shelving")]
    [InlineData("square-shelf")]
    public void GivesTheReferenceValuesOfAStrayBranch(string name) => GivesTheReferenceValues(name);

    [Theory]
    [MemberData(nameof(Cases), "refusal", false)]
    public void RefusesWithPlaceCauseAndFix(string name)
    {
        var (code, output, error) = Run("simulate", name);

        Assert.Equal((2, ""), (code, output));
        Assert.Matches($@"{name}\.toml:\d+:\d+: .+\n  fix: ", error.ReplaceLineEndings("\n"));
        Assert.Matches(
            $"(?i){Expected[name]!["refusal"]}",
            error.Replace($"{name}.toml", "", StringComparison.Ordinal)
        );
    }

    private static (int Code, string Output, string Error) Run(string command, string name)
    {
        using StringWriter output = new(),
            error = new();
        return (
            App.Run([command, Problems.CasePath($"{name}.toml"), "--json"], output, error),
            output.ToString(),
            error.ToString()
        );
    }
}
