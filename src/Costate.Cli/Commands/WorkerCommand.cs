using System.CommandLine;
using Costate.Cli.Worker;

namespace Costate.Cli.Commands;

/// <summary>What the Python package starts. Users have no need of it.</summary>
internal sealed class WorkerCommand : ToolCommand
{
    public const string Word = "worker";

    public WorkerCommand()
        : base(Word, "Serve the calls of one Python process, until standard input ends.") => Hidden = true;

    public override string Example => "";

    public override int Run(ParseResult arguments, Host host)
    {
        using var input = Console.OpenStandardInput();
        using var output = Console.OpenStandardOutput();
        new Server(new Channel(input, output)).Serve(host.Cancellation);
        return ExitCode.Done;
    }
}
