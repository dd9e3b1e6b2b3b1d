using Costate.Files;

namespace Costate.Pages;

internal static class HtmlReport
{
    public const string FileName = "report.html";

    /// <summary>Writes report.html from the files in a folder, and returns its path.</summary>
    public static string Write(string folder) => Write(folder, PageOf(folder));

    public static string Write(string folder, Page page)
    {
        string path = Path.Combine(folder, FileName);
        TextFile.Write(path, PageHtml.Of(page));
        return path;
    }

    public static Page PageOf(string folder) =>
        !Directory.Exists(folder) ? throw new ProblemException(
            null, File.Exists(folder) ? $"'{folder}' is a file, not a folder" : $"the folder '{folder}' does not exist", "name the folder that was given to --out")
        : RunPage.Of(folder) ?? SweepPage.Of(folder) ?? CalibrationPage.Of(folder) ?? StudyPage.Of(folder) ?? throw new ProblemException(
            null, $"'{folder}' holds no run, sweep, calibration or study", "name the folder that was given to --out; a run that has only just begun may not have written to it yet");
}
