namespace Costate.Pages;

internal static class StudyPage
{
    /// <summary>The folder's page, or null if it holds something else.</summary>
    public static Page? Of(string folder) => null;
}
