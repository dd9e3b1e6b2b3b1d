using System.Text.Json.Nodes;
using Costate.IO;
using Costate.Language.Expressions;

namespace Costate.Workflows.Calibration;

/// <summary>The files of a readout calibration.</summary>
internal static class ReadoutFolder
{
    public const string Kind = "readout";
    public const string Traces = "readout.csv";

    public static readonly string[] Problems = ["flat.toml", "two-step.toml"];
    public static readonly string[] Files = [CalibrationFolder.Summary, Traces, .. Problems];

    public static void Write(string directory, ReadoutCalibration calibration)
    {
        ArgumentNullException.ThrowIfNull(directory);
        Write(RunStore.AddTo(directory), calibration);
    }

    public static void Write(OwnedFiles folder, ReadoutCalibration calibration)
    {
        double lifetime = calibration.Settings.Lifetime ?? double.PositiveInfinity;
        var traces = CalibrationFolder.Table(
            Traces,
            from pulse in new[]
            {
                (Name: "flat", Pulse: calibration.Flat),
                (Name: "two-step", Pulse: calibration.TwoStep),
            }
            from sample in pulse.Pulse.Samples
            select (
                pulse.Name,
                At: sample,
                Fitted: sample.Time < pulse.Pulse.Delay ? double.NaN : pulse.Pulse.Fit.At(sample.Time)
            ),
            ("pulse", row => row.Name),
            ("time (ns)", row => row.At.Time),
            ("envelope (MHz)", row => row.At.Envelope / Unit.Megahertz.Size),
            ("snr", row => row.At.Snr),
            ("fitted snr", row => row.Fitted),
            ("assignment error", row => row.At.AssignmentError),
            ("formula error", row => row.At.FormulaError),
            ("fitted formula error", row => SnrFit.FormulaError(row.Fitted, row.At.Time, lifetime)),
            ("T1 limit", row => row.At.Time / (2 * lifetime)),
            ("photons g", row => row.At.Photons.G),
            ("photons e", row => row.At.Photons.E),
            ("re g", row => row.At.Field.G.Real),
            ("im g", row => row.At.Field.G.Imaginary),
            ("re e", row => row.At.Field.E.Real),
            ("im e", row => row.At.Field.E.Imaginary),
            ("separation", row => (row.At.Field.E - row.At.Field.G).Magnitude)
        );
        folder.Write(traces, new(CalibrationFolder.Summary, ReadoutJson.Of(calibration).ToJson()));
        folder.Write(ProblemFile.Render(calibration.Flat.Problem, Problems[0]));
        folder.Write(ProblemFile.Render(calibration.TwoStep.Problem, Problems[1]));
    }
}
