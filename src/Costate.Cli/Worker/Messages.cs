using System.Text.Json.Serialization;
using Costate.Cli.Evolutions;

namespace Costate.Cli.Worker;

/// <summary>What Python sends. It starts a call with arguments or an evolution, or it steers that call.</summary>
/// <param name="Call">The call's number, which every reply to it bears.</param>
internal sealed record Request(int Call)
{
    /// <summary>Those of a command of the tool.</summary>
    public string[]? Arguments { get; init; }

    /// <summary>The working directory, if the arguments may hold relative paths.</summary>
    public string? Directory { get; init; }

    /// <summary>With a directory: the variables for the programs that a command starts, such as sbatch.</summary>
    public Dictionary<string, string>? Environment { get; init; }

    public EvolutionJson? Evolution { get; init; }

    /// <summary>Asks the call to save its work and end.</summary>
    public bool Stop { get; init; }

    /// <summary>Says that Python has taken one more batch of readings.</summary>
    public bool Taken { get; init; }

    [JsonIgnore]
    public byte[][] Arrays { get; init; } = [];
}

/// <summary>
/// What Python receives. The first reply is empty, and says that the call has begun. Lines of the log and batches of
/// readings follow, and at last the exit code.
/// </summary>
internal sealed record Reply(int Call)
{
    public string? Line { get; init; }

    /// <summary>The share of the work that is done, if the line tells of progress.</summary>
    public double? Share { get; init; }

    /// <summary>For how many times the arrays hold readings.</summary>
    public int? Readings { get; init; }

    public int? Code { get; init; }

    /// <summary>What the call has printed.</summary>
    public string? Output { get; init; }
}
