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

    public void Print(Solution solution, string? folder = null) =>
        Print(() => SolutionJson.Write(solution), () => Reports.Of(Problem, solution, folder));
}
