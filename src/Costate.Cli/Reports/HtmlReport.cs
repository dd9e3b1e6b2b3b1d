using Costate.IO;
using Costate.IO.Runs;

namespace Costate.Cli.Reports;

internal static class HtmlReport
{
    public const string FileName = RunFiles.Report;

    private const string Replacing =
        "A new run is replacing the last, and has nothing to show yet. It is still going, or was interrupted.";

    /// <summary>Writes report.html from the files in a folder, and returns its path.</summary>
    public static string Write(string folder)
    {
        using var pending = PendingWrites.Begin();
        return Write(folder, PageOf(folder));
    }

    public static string Write(string folder, Page page)
    {
        new OwnedFiles(folder).Write(new OutputFile(FileName, PageHtml.Of(page)));
        return Path.Combine(folder, FileName);
    }

    public static Page PageOf(string folder)
    {
        if (!Directory.Exists(folder))
        {
            throw new ProblemException(
                null,
                File.Exists(folder) ? $"'{folder}' is a file, not a folder" : $"the folder '{folder}' does not exist",
                "name the folder that was given to --out"
            );
        }

        if (ReplacedRun.IsUnderWay(folder))
        {
            return new("Run", Verdict.Unfinished, Replacing, []);
        }

        return RunPage.Of(folder)
            ?? SweepPage.Of(folder)
            ?? CalibrationPage.Of(folder)
            ?? FitPage.Of(folder)
            ?? TransitionsPage.Of(folder)
            ?? StudyPage.Of(folder)
            ?? throw new ProblemException(
                null,
                $"'{folder}' holds no run, sweep, calibration or study",
                "name the folder that was given to --out; a run that has only just begun may not have written to it yet"
            );
    }
}
