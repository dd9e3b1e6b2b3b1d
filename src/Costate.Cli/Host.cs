using Costate.Backends.Distribution;
using Costate.Cli.Terminal;

namespace Costate.Cli;

/// <summary>Where a command writes, and how it learns of Ctrl-C.</summary>
internal sealed record Host(TextWriter Output, TextWriter Error)
{
    public bool OutputIsTerminal { get; init; }

    public bool ErrorIsTerminal { get; init; }

    public CancellationToken Cancellation { get; init; }

    /// <summary>
    /// The ranks that a launcher started, if it did. Commands run on the first alone, and pass this on in their
    /// options.
    /// </summary>
    public RankTeam? Team { get; init; }

    /// <summary>Takes the share of the work that is done and a line about it, in place of standard error.</summary>
    public Action<double, string>? OnProgress { get; init; }

    /// <summary>Writes a message, which may quote the user's text, to standard error.</summary>
    public void Tell(string message) => Error.WriteLine(SafeText.Lines(message));

    /// <summary>Tells that so many of all parts of the work are done.</summary>
    public void TellProgress(int done, int all, string message)
    {
        if (OnProgress is null)
        {
            Tell(message);
        }
        else
        {
            OnProgress((double)done / Math.Max(1, all), SafeText.Line(message));
        }
    }

    /// <summary>Prints the outcome on standard output, in the form that was asked for.</summary>
    public void Print(bool asJson, Func<string> json, Func<Report> report)
    {
        if (asJson)
        {
            Output.WriteLine(json().TrimEnd());
        }
        else if (OutputIsTerminal)
        {
            TerminalReport.Write(report(), Output);
        }
        else
        {
            PlainReport.Write(report(), Output);
        }
    }

    /// <summary>Tells each reason not to trust the outcome, and returns whether there is one.</summary>
    public bool TellDoubts(IReadOnlyList<string> doubts)
    {
        foreach (string doubt in doubts)
        {
            Tell($"doubt: {doubt}");
        }

        return doubts.Count > 0;
    }
}
