using Costate.Workflows;

namespace Costate.Tests.Cli;

/// <summary>A verdict under rwa says so, in the terminal and on the page.</summary>
public sealed class RotatingWaveVerdictTests : CliTest
{
    [Theory]
    [InlineData("simulate", "--out")]
    [InlineData("optimize", "--out")]
    [InlineData("sweep", "--over", "w=10, 11", "--out")]
    [InlineData("verify")]
    public void EveryVerdictNamesItsModel(string command, params string[] options)
    {
        foreach (bool rwa in new[] { true, false })
        {
            string[] folder = options.Length > 0 ? [Scratch($"{rwa}")] : [];
            var outcome = Run([command, Problem(rwa), .. options, .. folder]);

            Assert.Equal((0, rwa), (outcome.Code, outcome.Output.Contains(RotatingWaveScope.Caveat)));
            Assert.All(folder, each => Assert.Equal(rwa, Page(each).Contains("Verified under rwa")));
        }
    }

    [Fact]
    public void AStudySaysSoOfItsSteps()
    {
        Problem(rwa: true);
        string study = Write("study.toml", "format = 1\n[steps.one]\ncommand = 'simulate'\nfile = 'True.toml'");
        var outcome = Run("study", study, "--out", Scratch("out"));

        Assert.Contains(RotatingWaveScope.Caveat, outcome.Output + outcome.Error);
        Assert.Contains("Verified under rwa", Page(Scratch("out")));
    }

    [Fact]
    public void AFullVerificationNeedsNoCaveat()
    {
        string printed = Run("verify", Problem(rwa: true), "--full").Output;

        Assert.Contains("without rwa", printed);
        Assert.DoesNotContain(RotatingWaveScope.Caveat, printed);
    }

    private static string Page(string folder) => File.ReadAllText(Path.Combine(folder, "report.html"));

    private string Problem(bool rwa) =>
        Write(
            $"{rwa}.toml",
            $$"""
            format = 1
            parameters = { w = 10, height = { value = 0.5, free = true } }
            modes.q = { kind = 'qubit' }
            pulses.u = { envelope = 'height', carrier = 'w' }
            system = { hamiltonian = 'w * n(q) + u * sx(q)', rwa = {{(rwa ? "true" : "false")}} }
            time.duration = 2
            states.g = 'fock(q=0)'
            costs.missed = '(final(expect(g, n(q))) - 0.5)^2'
            """
        );
}
