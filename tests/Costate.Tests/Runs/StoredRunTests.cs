using Costate.Pages;
using Costate.Tests.Cli;
using Costate.Tests.Support;

namespace Costate.Tests.Runs;

/// <summary>Folders that earlier versions wrote. They are never changed or made again: a new format adds its own beside them.</summary>
public sealed class StoredRunTests : CliTest
{
    private string Folder => Scratch("run");

    [Fact]
    public void AFinishedRunIsReportedAsItWas()
    {
        var resumed = Resume("finished-1", Verdict.Verified);

        Assert.DoesNotContain("iteration", resumed.Error);
        Assert.Equal(0.008055462026822391, resumed.Number("cost"));
        Assert.Equal(resumed.Number("cost"), Run("simulate", Scratch("run/optimized.toml"), "--json").Number("cost"), 1e-6);
    }

    [Theory]
    [InlineData("killed-1", 21, -1.68081)]
    [InlineData("terminated-1", 12, 0.00805546)]
    public void AnInterruptedRunGoesOnFromItsCheckpoint(string name, int iteration, double cost)
    {
        var resumed = Resume(name, Verdict.Unfinished);

        Assert.Contains($"iteration {iteration + 1}/", resumed.Error);
        Assert.DoesNotContain($"iteration {iteration}/", resumed.Error);
        Assert.Equal(1, resumed.Number("cost") / cost, 0.005);
        Assert.Equal(Verdict.Verified, HtmlReport.PageOf(Folder).Verdict);
    }

    private Outcome Resume(string name, Verdict verdict)
    {
        Searches.Copy(Path.Combine(Problems.Root, "tests", "Costate.Tests", "Runs", "Stored", name), Folder);
        Assert.Equal(0, Run("report", Folder).Code);
        Assert.Equal(verdict, HtmlReport.PageOf(Folder).Verdict);

        var resumed = Run("optimize", Scratch("run/problem/problem.toml"), "--out", Folder, "--resume", "--json", "--threads", "1");
        Assert.True(resumed.Code == 0, resumed.Error);
        return resumed;
    }
}
