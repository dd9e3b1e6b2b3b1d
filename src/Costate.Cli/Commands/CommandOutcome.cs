using Costate.Cli.Terminal;

namespace Costate.Cli.Commands;

/// <summary>What a command has found. The tool prints it, and a study keeps it.</summary>
internal sealed record CommandOutcome
{
    /// <summary>Makes the JSON object. It is null, like <see cref="Report"/>, if there is nothing to print.</summary>
    public Func<string>? Json { get; init; }

    public Func<Report>? Report { get; init; }

    /// <summary>The reasons not to trust its numbers.</summary>
    public IReadOnlyList<string> Doubts { get; init; } = [];

    /// <summary>Why its folder is not complete, if it is not.</summary>
    public Exception? SaveFault { get; init; }

    /// <summary>Whether its numbers hold only under the rotating-wave approximation.</summary>
    public bool RestsOnRwa { get; init; }

    /// <returns>The exit code.</returns>
    public int Print(Host host, bool asJson)
    {
        if (Json is not null && Report is not null)
        {
            host.Print(asJson, Json, Report);
        }

        if (host.TellDoubts(Doubts))
        {
            return ExitCode.Untrusted;
        }

        return SaveFault is null ? ExitCode.Done : ExitCode.WrongInput;
    }
}
