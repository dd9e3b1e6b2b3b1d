namespace Costate.Pages;

internal static class HtmlReport
{
    /// <summary>Writes report.html from the files in a folder, and returns its path.</summary>
    public static string Write(string folder)
    {
        _ = RunPage.Of(folder) ?? SweepPage.Of(folder) ?? CalibrationPage.Of(folder) ?? StudyPage.Of(folder);
        return Path.Combine(folder, "report.html");
    }
}
