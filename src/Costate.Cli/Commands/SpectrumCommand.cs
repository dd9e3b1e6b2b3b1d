using System.CommandLine;

namespace Costate.Cli.Commands;

internal sealed class SpectrumCommand() : ToolCommand("spectrum", "Not built yet.")
{
    public override string Example => "FILE";

    public override int Run(ParseResult arguments, Host host) => throw new NotImplementedException();
}
