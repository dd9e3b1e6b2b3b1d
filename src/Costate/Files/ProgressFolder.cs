using System.Diagnostics;
using Costate.Control;
using Costate.Model;
using Costate.Studies;

namespace Costate.Files;

/// <summary>Keeps a running optimisation's progress in a subfolder, apart from any finished run beside it.</summary>
/// <param name="directory">The run folder.</param>
/// <param name="warn">Told once if progress cannot be written, which is no reason to stop the run.</param>
internal sealed class ProgressFolder(string directory, Action<string> warn)
{
    public const string Name = "progress";
    public const string Status = "progress.json";
    public const string Unverified = "unverified.toml";

    // The wait after each write is at least this many times as long as the write took.
    private const int RestRatio = 50;
    private static readonly TimeSpan LeastRest = TimeSpan.FromSeconds(2);

    private readonly Stopwatch _clock = Stopwatch.StartNew();
    private readonly string _folder = Path.Combine(directory, Name);
    private TimeSpan _due;
    private Progress? _unwritten;
    private bool _hasWarned;

    /// <summary>Every file that may be written, from the run folder.</summary>
    public static IEnumerable<string> Files(Definition definition) =>
        new[] { Status, RunContents.FileName, RunFiles.History, Unverified }
            .Concat(RunFiles.OfPulses(definition, "", RunFiles.Envelopes, RunFiles.Pixels, RunFiles.StartEnvelopes))
            .Select(file => Path.Combine(Name, file));

    public void Offer(Progress progress)
    {
        _unwritten = progress;
        if (progress.IsVerifying || _clock.Elapsed >= _due)
        {
            Flush();
        }
    }

    /// <summary>Writes the latest progress, if it was held back.</summary>
    public void Flush()
    {
        if (_unwritten is not { } progress)
        {
            return;
        }

        var began = _clock.Elapsed;
        Attempt(() => Write(progress));
        var rest = RestRatio * (_clock.Elapsed - began);
        (_unwritten, _due) = (null, _clock.Elapsed + (rest > LeastRest ? rest : LeastRest));
    }

    /// <summary>Removes the progress of a run that has been saved, and nothing else.</summary>
    public void Remove(Definition definition) => Attempt(() =>
    {
        foreach (string path in Files(definition).Select(file => Path.Combine(directory, file)).Where(File.Exists))
        {
            File.Delete(path);
        }

        foreach (string path in new[] { RunFiles.Pixels, RunFiles.StartEnvelopes, RunFiles.Envelopes, "" }.Select(folder => Path.Combine(_folder, folder)))
        {
            if (Directory.Exists(path) && !Directory.EnumerateFileSystemEntries(path).Any())
            {
                Directory.Delete(path);
            }
        }
    });

    private void Write(Progress progress)
    {
        var now = Dynamics.Of(progress.Problem, progress.Variables);
        ProblemFile.Save(new(Outcome.WrittenIn(progress.Problem, progress.Variables)), Path.Combine(_folder, Unverified));
        TextFile.Write(Path.Combine(_folder, RunFiles.History), CsvWriter.CostHistory(progress.History));
        DynamicsCsv.Write(_folder, now, progress.Start.Dynamics);
        RunContents.Of(progress.Start, progress.Start).Write(_folder);

        // Last, because readers take it to mean that the rest is there.
        TextFile.Write(Path.Combine(_folder, Status), SolutionJson.WriteFile(progress, now.Parameters));
    }

    private void Attempt(Action change)
    {
        try
        {
            change();
        }
        catch (Exception fault) when (fault is ProblemException or IOException or UnauthorizedAccessException)
        {
            if (!_hasWarned)
            {
                warn($"warning: '{_folder}' is not kept up to date: {fault.Message}");
            }

            _hasWarned = true;
        }
    }
}
