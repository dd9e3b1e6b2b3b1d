using System.CommandLine;

namespace Costate.Cli.Commands;

internal sealed class CalibrateCommand : Command
{
    public CalibrateCommand()
        : base("calibrate", "Calibrate reference pulses for a readout or a reset, which can seed an optimisation.")
    {
        Add(new CalibrateReadoutCommand());
        Add(new CalibrateResetCommand());
    }
}
