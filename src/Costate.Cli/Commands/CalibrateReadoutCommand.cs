using System.CommandLine;
using Costate.Cli.Terminal;
using Costate.Workflows.Calibration;

namespace Costate.Cli.Commands;

internal sealed class CalibrateReadoutCommand : CalibrationCommand
{
    private readonly Option<string> _photons,
        _carrier,
        _efficiency,
        _lifetime,
        _stepHeight,
        _duration,
        _resonator,
        _drive,
        _output,
        _detector,
        _errorTimes;

    public CalibrateReadoutCommand()
        : base("readout", "Calibrate a flat and a two-step readout pulse to a steady-state photon number.")
    {
        _photons = AddText(
            "--photons",
            "N",
            "The resonator's photons in the steady state; by default the critical number."
        );
        _carrier = AddText(
            "--carrier",
            "FREQUENCY",
            "By default midway between the lines for g and e of the mode nearest to the pulse's carrier."
        );
        _efficiency = AddText(
            "--efficiency",
            "ETA",
            "The measurement efficiency; by default the detector's, the parameter eta, or else 1."
        );
        _lifetime = AddText("--t1", "TIME", "The qubit's lifetime; by default the model's.");
        _stepHeight = AddText(
            "--step-height",
            "RATIO",
            "How much higher the first 4 ns are; by default 2.5, or what max allows."
        );
        _duration = AddText(
            "--duration",
            "TIME",
            "The longest integration time; by default beyond that of the lowest error."
        );
        _resonator = AddText(
            "--resonator",
            "NAME",
            "The oscillator, or the named lowering operator, whose photons count."
        );
        _drive = AddText("--drive", "PULSE", "The pulse to calibrate, if several drive oscillators.");
        _output = AddText("--output", "JUMP", "The jump that carries the signal, if several take photons.");
        _detector = AddText("--detector", "NAME", "The detector that gives the true error, if there are several.");
        _errorTimes = AddText(
            "--error-times",
            "LIST",
            "Further times at which to solve the true error, as in \"40 ns, 60 ns\"."
        );
    }

    public override string Example => "readout.toml --out runs/reference --photons 16";

    protected override IEnumerable<string> Files => ReadoutFolder.Files;

    protected override Outcome Calibrate(Job job, ParseResult arguments)
    {
        var settings = new ReadoutSettings
        {
            Photons = Value(job, arguments, _photons, 0),
            Carrier = Value(job, arguments, _carrier, -1),
            Efficiency = Value(job, arguments, _efficiency, 0),
            Lifetime = Value(job, arguments, _lifetime, 1),
            StepHeight = Value(job, arguments, _stepHeight, 0),
            Duration = Value(job, arguments, _duration, 1),
            Qubit = arguments.GetValue(Qubit),
            Resonator = arguments.GetValue(_resonator),
            Drive = arguments.GetValue(_drive),
            Output = arguments.GetValue(_output),
            Detector = arguments.GetValue(_detector),
            ErrorTimes = Values(job, arguments, _errorTimes, 1),
        };
        var calibration = ReadoutCalibration.Run(job.Problem, settings, job.Options);
        return new(
            folder => ReadoutFolder.Write(folder, calibration),
            ReadoutJson.Of(calibration).ToJson(),
            CalibrationReport.Of(calibration),
            calibration.Doubts
        );
    }
}
