using System.Text.Json;
using Costate.Cli.Reports.Runs;
using Costate.Cli.Tables;
using Costate.IO.Outcomes;
using Costate.IO.Runs;
using Costate.Workflows;

namespace Costate.Cli.Reports;

/// <summary>The page of a simulation or an optimisation, finished or not.</summary>
internal static class RunPage
{
    /// <summary>The folder's page, or null if it holds something else.</summary>
    public static Page? Of(string folder)
    {
        bool IsRunning() => File.Exists(Path.Combine(folder, ProgressFolder.Name, ProgressFolder.Status));
        bool wasRunning = IsRunning();
        try
        {
            var record = RunRecord.Read(folder);
            if (SavedRun.Of(folder, record) is { } run)
            {
                return Of(run);
            }

            return record is null ? null : NothingYet(record);
        }
        catch (ProblemException) when (wasRunning && !IsRunning())
        {
            // The run ended while its progress was being read.
            return Of(folder);
        }
        catch (Exception fault) when (IsDamage(fault))
        {
            throw new ProblemException(
                null,
                $"a file of the run in '{folder}' is not as Costate wrote it: {fault.Message}",
                "restore the file, or run again"
            );
        }
    }

    private static bool IsDamage(Exception fault) =>
        fault
            is JsonException
                or FormatException
                or InvalidOperationException
                or ArgumentException
                or IndexOutOfRangeException
                or NullReferenceException
                or KeyNotFoundException;

    private static Page NothingYet(RunRecord record) =>
        new(
            Kind(record.Command == RunCommand.Optimize),
            Verdict.Unfinished,
            "The run has nothing to show yet. It is still going, or was interrupted.",
            []
        );

    private static string Kind(bool isOptimization) => isOptimization ? "Optimisation" : "Simulation";

    private static Page Of(SavedRun run)
    {
        var (verdict, summary) = Judge(run);
        var numbers = new NumberSections(run);
        var states = new StateCharts(run);
        var phaseSpace = new PhaseSpaceCharts(run, states);
        Section[] sections =
        [
            new(run.IsOptimization ? "Before and after" : "Results", numbers.Results()),
            new("Single shots", DetectorSection.Of(run)),
            new("Ensemble", EnsembleSection.Of(run)),
            new("Pulses", [.. PulseCharts.Of(run)]),
            new("Cost", [.. SeriesCharts.Costs(run)]),
            new("Series", [.. SeriesCharts.Series(run)]),
            new("Populations and photons", [.. states.Blocks()]),
            new("Phase space", [.. phaseSpace.Paths()]),
            new("Wigner functions", [.. phaseSpace.WignerFunctions()]),
            new("Gaussianity", [.. phaseSpace.Gaussianities()]),
            new("Accuracy", numbers.Accuracy()),
        ];
        string title = run.Contents.Title.Length > 0 ? run.Contents.Title : Kind(run.IsOptimization);
        return new(title, verdict, summary, Section.WithBlocks(sections)) { RestsOnRwa = run.Contents.Rwa };
    }

    private static (Verdict, string) Judge(SavedRun run)
    {
        if (run.Progress is { } progress)
        {
            return (Verdict.Unfinished, Describe(progress));
        }

        var (verdict, summary) = JudgeNumbers(run);
        summary = RotatingWaveScope.Of(summary, run.Contents.Rwa);
        if (run.Outcome.Warnings.Count > 0)
        {
            summary += " Mind the warnings below.";
        }

        return (verdict, summary);
    }

    private static string Describe(ProgressJson progress) =>
        $"At {progress.Written} the run was {progress.Stage}, at iteration {progress.Iterations} of {progress.Limit}. "
        + "It is still going, or was interrupted; optimize --resume goes on with it. "
        + "The best point so far is from the search's own small model, and is not verified.";

    private static (Verdict, string) JudgeNumbers(SavedRun run)
    {
        var doubts = run.Outcome.Doubts ?? UnmetConstraints(run.Outcome);
        if (doubts.Count > 0)
        {
            return (Verdict.Doubtful, string.Join(' ', doubts.Select(Cells.Sentence)));
        }

        if (run.Outcome.Verification is not null)
        {
            return (Verdict.Verified, "The optimum holds in a larger model with finer time steps.");
        }

        if (run.Contents.Literal)
        {
            return (
                Verdict.Unchecked,
                "The problem's own levels or time steps were taken as they are; costate verify checks them."
            );
        }

        return (
            Verdict.Verified,
            "Larger bases and finer time steps no longer change the numbers beyond the errors shown."
        );
    }

    private static List<string> UnmetConstraints(OutcomeJson outcome)
    {
        var unmet = outcome.Constraints.Where(constraint => !constraint.Value.Met);
        return [.. unmet.Select(constraint => $"the constraint '{constraint.Key}' is not met")];
    }
}
