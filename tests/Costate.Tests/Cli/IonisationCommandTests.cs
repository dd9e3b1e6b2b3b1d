using System.Text.Json;
using Costate.Tests.Accuracy;
using Costate.Tests.Support;
using Costate.Tests.Workflows.Calibration;

namespace Costate.Tests.Cli;

public sealed class IonisationCommandTests : CliTest
{
    // The check has a basis of its own, so the problem's may be tiny. Its one result does not read the state.
    private static readonly string Readout =
        "format = 1\n"
        + IonisedReadout
            .Text()
            .With("levels = 14", "levels = 3")
            .With("levels = 17", "levels = 3")
            .With("ng = 0", "ng = 0\nscale = { value = 1, free = true }")
            .With("'70 MHz'", "'scale * 70 MHz'")
        + "[costs]\nmiss = '(scale - 0.5)^2'\n";

    [Fact]
    public void VerifyFailsWhereAnotherOffsetChargeIonises()
    {
        var outcome = Run("verify", Write("readout.toml", Readout.With("ng = 0", "ng = 0.5")), "--json");
        var checks = JsonDocument
            .Parse(outcome.Output)
            .RootElement.GetProperty("verification")
            .GetProperty("ionisation");

        Assert.Equal(3, outcome.Code);
        Assert.Matches(@"at the offset charge 0\.1\d\d, level 1 of 'q' ionises with a probability of", outcome.Error);
        Assert.Equal([true, false], checks.EnumerateArray().Select(check => check.GetProperty("holds").GetBoolean()));
        Assert.Equal(
            checks[1].GetProperty("worst").GetDouble(),
            checks[1].GetProperty("probabilities").EnumerateArray().Max(each => each.GetDouble())
        );
    }

    [Fact]
    public void AnOptimumIsCheckedAndItsFolderKeepsTheCheck()
    {
        string file = Write("readout.toml", Readout.With("limit = 0.01", "limit = 0.01\nlevels = [1]"));

        var first = Run("optimize", file, "--out", Scratch("run"));
        var again = Run("optimize", file, "--out", Scratch("run"), "--resume");

        Assert.Equal((0, 0), (first.Code, again.Code));
        Assert.Matches(@"level 1 of q +\S+ +\S+ +0\.\d+ +0\.01 +yes", first.Output);
        Assert.Equal(first.Output, again.Output);
        Assert.Contains(
            "Ionisation over offset charge",
            File.ReadAllText(Scratch("run/report.html")),
            StringComparison.Ordinal
        );
        Assert.Equal([1], ProblemFile.Load(Scratch("run/optimized.toml")).Definition.Ionisation.Single().Levels);
    }
}
