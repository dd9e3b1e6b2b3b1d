using System.Diagnostics;
using Costate.IO;
using Costate.Numerics.Faults;

namespace Costate.Cli.Studies;

/// <summary>Runs a study's steps in their order, and keeps those that have finished with the same inputs.</summary>
internal sealed class StudyRun(Study study, bool quick, StudyFolder folder, IStepTool tool)
{
    private readonly StepPaths _paths = new(study, folder);
    private readonly StudyRecord _record = new(StudyFolder.Format, study.Path, quick, [], study.SourceText);

    /// <summary>Hears of each step as it starts and as it ends, and whether it was kept from an earlier run.</summary>
    public Action<StudyStep, StepRecord, bool>? OnStep { get; init; }

    /// <summary>The named steps, or else all that are not on request, with the steps that they need.</summary>
    public static List<StudyStep> Choose(Study study, IReadOnlyList<string> only)
    {
        var names = study.Steps.Select(step => step.Name).ToList();
        if (only.Except(names).FirstOrDefault() is { } unknown)
        {
            throw new ProblemException(
                null,
                $"--only names '{Excerpt.Of(unknown)}', which is not a step",
                Spelling.Suggest(unknown, names)
            );
        }

        HashSet<string> chosen =
        [
            .. only.Count > 0 ? only : study.Steps.Where(step => !step.OnRequest).Select(step => step.Name),
        ];
        foreach (var step in study.Steps.Reverse().Where(step => chosen.Contains(step.Name)))
        {
            chosen.UnionWith(step.Needs);
        }

        return [.. study.Steps.Where(step => chosen.Contains(step.Name))];
    }

    /// <summary>
    /// Refuses what is wrong as far as can be told without running, because a refusal later could waste hours.
    /// </summary>
    public List<(StudyStep Step, IStepCommand Command)> Prepare(IReadOnlyList<StudyStep> chosen)
    {
        var commands = new List<(StudyStep, IStepCommand)>();
        foreach (var step in chosen)
        {
            var command = tool.Read(step, _paths.ProblemFile(step), _paths.Options(step), folder.Output(step.Name));
            commands.Add((step, command));
            if (step.Needs.Count == 0)
            {
                _ = InputOf(step);
            }
        }

        return commands;
    }

    /// <summary>Runs steps in a folder that the caller has claimed.</summary>
    public void Run(IEnumerable<(StudyStep Step, IStepCommand Command)> steps)
    {
        ReadEarlierRun();
        foreach (var (step, command) in steps)
        {
            var earlier = _record[step.Name];
            if (earlier.HasResults)
            {
                OnStep?.Invoke(step, earlier, true);
            }
            else if (step.Needs.FirstOrDefault(need => !_record[need].HasResults) is { } missing)
            {
                Save(step, new(StepStatus.Blocked) { Message = $"it needs the results of '{missing}'" });
            }
            else
            {
                Attempt(step, command, earlier);
            }
        }
    }

    // Every step is judged before any runs, so that no report mixes new results with outdated ones.
    private void ReadEarlierRun()
    {
        var earlier = folder.Read();
        if (earlier is not null && earlier.Quick != quick)
        {
            throw new ProblemException(
                null,
                $"'{folder.Root}' holds a {(quick ? "full" : "quick")} run",
                $"give --out another folder, or {(quick ? "leave out" : "add")} --quick"
            );
        }

        foreach (var step in study.Steps)
        {
            if (earlier?.Steps.GetValueOrDefault(step.Name) is { } record)
            {
                bool finished = record.Status is StepStatus.Done or StepStatus.Doubtful;
                _record.Steps[step.Name] = record with { Outdated = finished && !IsCurrent(step, record) };
            }
        }

        folder.Write(_record);
    }

    private bool IsCurrent(StudyStep step, StepRecord record)
    {
        try
        {
            return File.Exists(folder.Printed(step.Name))
                && step.Needs.All(need => _record[need].HasResults)
                && InputOf(step).Fingerprint == record.Fingerprint;
        }
        catch (ProblemException)
        {
            return false;
        }
    }

    private StepInput InputOf(StudyStep step) =>
        new(step, _paths, step.Needs.Select(need => _record[need].Fingerprint));

    private void Attempt(StudyStep step, IStepCommand command, StepRecord earlier)
    {
        try
        {
            var input = InputOf(step);
            bool resumes =
                earlier.Status == StepStatus.Unfinished && earlier.Fingerprint == input.Fingerprint && command.Resumes;
            if (!resumes)
            {
                folder.SetAside(step.Name);
            }

            var started = resumes ? earlier : new(StepStatus.Unfinished) { Fingerprint = input.Fingerprint };
            Execute(step, command, input, started);
        }
        catch (Exception fault) when (fault is not OperationCanceledException)
        {
            // Whatever went wrong here, the other steps may still be worth their hours.
            var outcome = new StepOutcome(null, [], fault);
            Save(step, new(outcome.Status) { Message = outcome.Message });
        }
    }

    private void Execute(StudyStep step, IStepCommand command, StepInput input, StepRecord started)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(folder.Log(step.Name))!);
        using var log = new StreamWriter(folder.Log(step.Name), append: true) { AutoFlush = true };
        Save(step, started);
        var (clock, cpu) = (Stopwatch.StartNew(), Environment.CpuUsage.TotalTime);
        StepRecord Timed() =>
            started with
            {
                Seconds = Math.Round(started.Seconds + clock.Elapsed.TotalSeconds, 2),
                CpuSeconds = Math.Round(started.CpuSeconds + (Environment.CpuUsage.TotalTime - cpu).TotalSeconds, 2),
            };

        try
        {
            input.Save();
            var outcome = command.Run(input.Edited, log);
            if (outcome.Json is { } json)
            {
                TextFile.Write(folder.Printed(step.Name), json.TrimEnd() + Environment.NewLine);
            }

            Save(step, Timed() with { Status = outcome.Status, Message = outcome.Message, Rwa = outcome.RestsOnRwa });
        }
        catch (OperationCanceledException)
        {
            _record.Steps[step.Name] = Timed();
            folder.Write(_record);
            throw;
        }
    }

    private void Save(StudyStep step, StepRecord record)
    {
        _record.Steps[step.Name] = record;
        folder.Write(_record);
        OnStep?.Invoke(step, record, false);
    }
}
