using Costate.Cli.Display;

namespace Costate.Cli;

/// <summary>Where a command writes, and how it learns of Ctrl-C.</summary>
internal sealed record Host(TextWriter Output, TextWriter Error)
{
    public bool OutputIsTerminal { get; init; }

    public bool ErrorIsTerminal { get; init; }

    public CancellationToken Cancellation { get; init; }

    /// <summary>Writes a message, which may quote the user's text, to standard error.</summary>
    public void Tell(string message) => Error.WriteLine(SafeText.Lines(message));
}
