using Costate.Cli.Display;
using Costate.Files;

namespace Costate.Cli.Commands;

/// <summary>A loaded problem, with what the options common to all commands asked for.</summary>
internal sealed record Job(string Path, Problem Problem, RunOptions Options, bool AsJson, Host Host)
{
    /// <summary>Prints the outcome on standard output, in the form that was asked for.</summary>
    public void Print(Func<string> json, Func<Report> report)
    {
        if (AsJson)
        {
            Host.Output.WriteLine(json().TrimEnd());
        }
        else if (Host.OutputIsTerminal)
        {
            TerminalReport.Write(report(), Host.Output);
        }
        else
        {
            PlainReport.Write(report(), Host.Output);
        }
    }

    /// <summary>Tells each reason not to trust the outcome, and returns whether there is one.</summary>
    public bool TellDoubts(IReadOnlyList<string> doubts)
    {
        foreach (string doubt in doubts)
        {
            Host.Tell($"doubt: {doubt}");
        }

        return doubts.Count > 0;
    }

    public void Print(Solution solution, string? folder = null) =>
        Print(() => SolutionJson.Write(solution), () => Reports.Of(Problem, solution, folder));
}
