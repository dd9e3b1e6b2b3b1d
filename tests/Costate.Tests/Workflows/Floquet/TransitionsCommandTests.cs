using System.Text.Json;
using Costate.Cli.Reports;
using Costate.Tests.Cli;

namespace Costate.Tests.Workflows.Floquet;

public sealed class TransitionsCommandTests : CliTest
{
    private const string Transmon = "kind = \"transmon\", ec = \"220 MHz\", ej = \"24.2 GHz\", offset_charge = 0";
    private const string Fluxonium = "kind = 'fluxonium', ec = '1 GHz', ej = '4 GHz', el = '1 GHz', flux = 0.5";

    private static string Dumas => Case("Transitions/dumas");

    [Fact]
    public void TheReferenceCaseHolds()
    {
        var expected = JsonElement.Parse(File.ReadAllText(Case("Transitions/expected", "json"))).GetProperty("dumas");
        var words = expected.GetProperty("command").EnumerateArray().Select(word => word.GetString()!);
        var outcome = Run([.. words.Select(word => word == "{}" ? Dumas : word), "--json"]);

        Assert.Equal(0, outcome.Code);
        var found = JsonElement.Parse(outcome.Output).GetProperty("crossings").EnumerateArray().ToList();
        bool Matches(JsonElement crossing, JsonProperty wanted) =>
            Math.Abs(crossing.GetProperty(wanted.Name).GetDouble() - wanted.Value[0].GetDouble())
            <= wanted.Value[1].GetDouble();
        Assert.All(expected.GetProperty("contains").GetProperty("crossings").EnumerateArray(), wanted =>
            Assert.Contains(found, crossing => wanted.EnumerateObject().All(key => Matches(crossing, key)))
        );
    }

    [Fact]
    public void TheReportHasItsMapAndBranchesAndCanBeWrittenAgain()
    {
        string file = Write(
            "q.toml",
            Edited(Transmon, Fluxonium.Replace("0.5", "0.45")).Replace("format = 1", "format = 1\ntitle = '<b>'")
        );
        string folder = Scratch("out");
        string[] command = ["transitions", file, "--photons", "10", "--carrier", "6.8 GHz", "--out", folder];
        var outcome = Run([.. command, "--span", "300 MHz"]);

        Assert.Equal(0, outcome.Code);
        Assert.DoesNotContain("offset charge", outcome.Output);
        var plots = HtmlReport.PageOf(folder).Sections.SelectMany(section => section.Blocks).OfType<Plot>().ToList();
        var map = Assert.Single(plots.OfType<HeatMap>());
        Assert.Equal((6.5, 7.1), (Math.Round(map.Xs[0], 9), Math.Round(map.Xs[^1], 9)));
        Assert.Contains(map.Rows[^1], gap => gap > 1);
        Assert.Equal(1, plots.OfType<Chart>().First().Curves.Single(curve => curve.Name == "e").Y[0]);
        Assert.DoesNotContain("<b>", File.ReadAllText(Path.Combine(folder, HtmlReport.FileName)));
        AssertRefused("already holds", Run(command));
        Assert.Equal(0, Run("report", folder).Code);
        Write("out/transitions.json", "{}");
        AssertRefused("is damaged", Run("report", folder));
    }

    [Theory]
    [InlineData(Transmon, "kind = 'oscillator'", "charge(q)", "no transmon or fluxonium")]
    [InlineData("120 MHz", "0 MHz", "", "no coupling")]
    [InlineData("carrier = \"7.5 GHz\"", "", "", "has no carrier")]
    [InlineData("carrier = \"7.5 GHz\"", "carrier = \"10 MHz\"", "", "slower than 'q'")]
    [InlineData("charge(q) * (a + a')", "n(q) * n(a)", "", "not the charge or the phase")]
    [InlineData("charge(q) * (a + a')", "(q' * a + q * a')", "", "not the charge or the phase")]
    [InlineData("energy(q)", "6 GHz * n(q)", "", "lacks energy(q)")]
    public void AProblemWithoutAnAnswerIsRefused(string old, string replacement, string circuitOnly, string message)
    {
        string text = Edited(old, replacement);
        text = circuitOnly == "" ? text : text.Replace(circuitOnly, "(q + q')").Replace("energy(q)", "6 GHz * n(q)");
        AssertRefused(message, Run("transitions", Write("p.toml", text)));
    }

    [Theory]
    [InlineData("--photons", "0", "out of range")]
    [InlineData("--photons", "1e9", "out of range")]
    [InlineData("--carrier", "7", "constant frequency")]
    [InlineData("--carrier", "0 GHz", "not a positive frequency")]
    [InlineData("--min-gap", "0 MHz", "not positive")]
    [InlineData("--qubit", "a", "no transmon or fluxonium")]
    [InlineData("--resonator", "b", "no resonator coupled")]
    [InlineData("--drive", "prob", "probe")]
    [InlineData("--span", "1 GHz", "add --out")]
    public void AWrongOptionIsRefused(string option, string value, string message) =>
        AssertRefused(message, Run("transitions", Dumas, option, value));

    [Fact]
    public void AFluxoniumHasNoOffsetCharge() =>
        AssertRefused(
            "has no offset charge",
            Run("transitions", Write("q.toml", Edited(Transmon, Fluxonium)), "--offset-charge", "0.2")
        );

    private static string Edited(string old, string replacement) => File.ReadAllText(Dumas).Replace(old, replacement);
}
