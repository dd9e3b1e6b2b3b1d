using System.CommandLine;

namespace Costate.Cli.Commands;

internal sealed class SweepCommand() : ToolCommand("sweep", "Not built yet.")
{
    public override string Example => "FILE";

    public override int Run(ParseResult arguments, Host host) => throw new NotImplementedException();
}
