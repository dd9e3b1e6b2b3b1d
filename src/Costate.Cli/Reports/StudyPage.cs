using Costate.Cli.Studies;
using Costate.Cli.Tables;
using Costate.Workflows;

namespace Costate.Cli.Reports;

/// <summary>A study's page: its figures, its numbers beside the stated ones, and how each step went.</summary>
internal static class StudyPage
{
    private const string DefaultHeading = "Findings";

    /// <summary>The folder's page, or null if it holds something else.</summary>
    public static Page? Of(string folder) =>
        StudyResults.Of(new StudyFolder(folder)) is { } results ? Of(results) : null;

    public static Page Of(StudyResults results)
    {
        var (verdict, summary) = Judge(results);
        Section[] sections =
        [
            new("About", results.Study.Text is { } text ? [new Paragraph(text)] : []),
            new("Faults in the study file", Paragraph.Each(results.Faults)),
            .. FiguresAndNumbers(results),
            new("Steps", [StudyTables.Steps(results, withProse: true), .. Links(results)]),
        ];
        string title = results.Study.Title ?? Path.GetFileName(results.Study.Path);
        summary = RotatingWaveScope.Of(summary, results.RestsOnRwa);
        return new(title, verdict, summary, Section.WithBlocks(sections)) { RestsOnRwa = results.RestsOnRwa };
    }

    private static IEnumerable<Section> FiguresAndNumbers(StudyResults results)
    {
        var numbers = results.Measurements.ToLookup(measured => measured.Number.Section ?? DefaultHeading);
        var figures = results.Drawings.ToLookup(drawing => drawing.Figure.Section ?? DefaultHeading);
        foreach (string heading in figures.Select(group => group.Key).Union(numbers.Select(group => group.Key)))
        {
            var table = StudyTables.Numbers([.. numbers[heading]], withProse: true);
            yield return new(heading, [.. figures[heading].Select(StudyCharts.Of), .. Table.WithRows(table)]);
        }
    }

    private static (Verdict, string) Judge(StudyResults results)
    {
        var steps = results.Expected.Select(step => (step.Name, Record: results.Record[step.Name])).ToList();
        var troubled = steps.FindAll(step => step.Record is { IsOpen: false, Status: not StepStatus.Done });
        int withResults = steps.Count(step => step.Record.HasResults);
        var time = TimeSpan.FromSeconds(steps.Sum(step => step.Record.Seconds));
        string summary = $"{withResults} of {steps.Count} steps have results, after {Cells.Duration(time)}.";
        if (results.Record.Quick)
        {
            summary += " This is the quick setting: it exercises the steps, and its numbers are not the study's.";
        }

        if (troubled.Count > 0)
        {
            var names = troubled.Select(step => $"{step.Name} ({step.Record.Word})");
            summary += $" See the list of steps for {string.Join(", ", names)}.";
        }

        if (results.Faults.Count > 0)
        {
            summary += " Some figures or numbers have a fault in the study file.";
        }

        if (steps.Exists(step => step.Record.IsOpen))
        {
            return (Verdict.Unfinished, summary);
        }

        if (results.Record.Quick || troubled.Count > 0 || results.Faults.Count > 0)
        {
            return (Verdict.Doubtful, summary);
        }

        string literal = string.Join(", ", UncheckedSteps(results));
        return literal.Length > 0
            ? (Verdict.Unchecked, $"{summary} Explicit levels or time steps are taken as they are in {literal}.")
            : (Verdict.Verified, $"{summary} None has a doubt about its numbers.");
    }

    private static IEnumerable<string> UncheckedSteps(StudyResults results)
    {
        foreach (var step in results.Expected)
        {
            string output = results.Folder.Output(step.Name);
            bool hasPage = File.Exists(Path.Combine(output, HtmlReport.FileName));
            if (hasPage && HtmlReport.PageOf(output).Verdict == Verdict.Unchecked)
            {
                yield return step.Name;
            }
        }
    }

    private static IEnumerable<Link> Links(StudyResults results)
    {
        foreach (var step in results.Study.Steps)
        {
            string report = Path.Combine(results.Folder.Output(step.Name), HtmlReport.FileName);
            if (!results.Record[step.Name].Outdated && File.Exists(report))
            {
                string path = Path.GetRelativePath(results.Folder.Root, report).Replace('\\', '/');
                yield return new($"The report of {step.Name}", path);
            }
        }
    }
}
