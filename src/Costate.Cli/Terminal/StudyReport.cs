using Costate.Cli.Studies;
using Costate.Cli.Tables;
using Costate.Workflows;

namespace Costate.Cli.Terminal;

/// <summary>What <c>study</c> prints.</summary>
internal static class StudyReport
{
    public static string Progress(StepRecord record, bool kept, string log)
    {
        if (record.Status == StepStatus.Unfinished)
        {
            return $"running; its progress is in {log}";
        }

        string status = record.Word;
        if (kept)
        {
            status += " in an earlier run";
        }
        else if (record.Seconds > 0)
        {
            status += $" after {StudyTables.Duration(record.Seconds)}";
        }

        return record.Message.Length > 0 ? $"{status}: {record.Message}" : status;
    }

    public static Report Of(StudyResults results, string report)
    {
        var steps = StudyTables.Steps(results, withProse: false);
        var numbers = StudyTables.Numbers(results.Measurements, withProse: false);
        List<string> notes = [.. results.Gaps];
        if (results.Record.Quick)
        {
            notes.Add("This is the quick setting: its numbers are not the study's.");
        }

        if (results.RestsOnRwa)
        {
            notes.Add(RotatingWaveScope.Caveat);
        }

        notes.Add($"The figures are in {report}");
        return new(results.Study.Title, Table.WithRows(steps, numbers), notes);
    }
}
