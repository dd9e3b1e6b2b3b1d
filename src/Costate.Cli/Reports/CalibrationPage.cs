using System.Text.Json;
using Costate.Cli.Studies;
using Costate.IO;
using Costate.IO.Outcomes;
using Costate.Workflows;
using Costate.Workflows.Calibration;

namespace Costate.Cli.Reports;

/// <summary>The page of a calibration.</summary>
internal static class CalibrationPage
{
    private const string ReadoutIsVerified =
        "Both pulses were solved in bases that no longer change their SNR or photon number "
        + "beyond the problem's accuracy, or their true error by over a tenth.";

    private const string ResetIsVerified =
        "The best pulses were solved again in larger bases, until their residuals no longer changed.";

    /// <summary>The folder's page, or null if it holds something else.</summary>
    public static Page? Of(string folder)
    {
        string path = Path.Combine(folder, CalibrationFolder.Summary);
        try
        {
            return File.Exists(path) ? Build(folder, TextFile.Read(path, DataTable.MostBytes)) : null;
        }
        catch (Exception fault)
            when (fault is JsonException or KeyNotFoundException or InvalidOperationException or FormatException)
        {
            throw new ProblemException(
                null,
                $"the calibration in '{folder}' is damaged: {fault.Message}",
                "calibrate again"
            );
        }
    }

    private static Page Build(string folder, string json)
    {
        int format = OutcomeSerializer.Read<FormatJson>(json).Format ?? throw new FormatException("it has no format");
        if (format > CalibrationFolder.Format)
        {
            throw new ProblemException(
                null,
                $"the calibration in '{folder}' is from a newer version of Costate",
                "update Costate"
            );
        }

        var calibration = OutcomeSerializer.Read<CalibrationJson>(json);
        var sections = calibration.Kind switch
        {
            ReadoutFolder.Kind => new ReadoutCharts(folder, OutcomeSerializer.Read<ReadoutJson>(json)).Sections(),
            ResetFolder.Kind => new ResetCharts(folder, OutcomeSerializer.Read<ResetJson>(json)).Sections(),
            _ => throw new FormatException("its kind is unknown"),
        };
        var warnings = new Section("Warnings", Paragraph.Each(calibration.Warnings));
        var (verdict, summary) = Judge(calibration);
        string subject = calibration.Title is null ? calibration.Kind : $"{calibration.Kind}: {calibration.Title}";
        summary = RotatingWaveScope.Of(summary, calibration.Rwa);
        return new($"Calibration of the {subject}", verdict, summary, Section.WithBlocks([.. sections, warnings]))
        {
            RestsOnRwa = calibration.Rwa,
        };
    }

    private static (Verdict, string) Judge(CalibrationJson calibration)
    {
        if (calibration.Doubts.Count > 0)
        {
            return (Verdict.Doubtful, $"Do not trust this calibration: {string.Join("; ", calibration.Doubts)}.");
        }

        if (calibration.ExplicitLevels.Count > 0)
        {
            string modes = string.Join(" and ", calibration.ExplicitLevels);
            return (
                Verdict.Unchecked,
                $"The levels of {modes} are taken as written. costate verify on the calibrated problem checks them."
            );
        }

        return (Verdict.Verified, calibration.Kind == ReadoutFolder.Kind ? ReadoutIsVerified : ResetIsVerified);
    }
}
