using System.Numerics;
using Costate.Algebra;
using Costate.Binding;
using Costate.Control;
using Costate.Diagnostics;
using Costate.Files;
using Costate.Instruments;

namespace Costate;

/// <summary>A problem's pulses as an instrument's samples, and what playing those does to its results.</summary>
public sealed class Export
{
    private readonly List<Notice> _warnings = [];

    private Export(Problem problem, ExportSettings settings, RunOptions options)
    {
        void Tell(Notice notice)
        {
            _warnings.AddRange(notice.IsWarning ? [notice] : []);
            options.OnNotice?.Invoke(notice);
        }

        (Settings, Writer) = (settings, FormatWriter.Of(settings.Format));
        Instrument = Writer.Preset.With(settings);
        var playback = new Playback(Checked(ProblemBinder.Bind(problem.Definition), settings), settings, Instrument, Tell);
        Waveforms = new OrderedDictionary<string, Waveform>(playback.Problem.Pulses.Select(pulse => KeyValuePair.Create(pulse.Entry.Name, playback.Sample(pulse))));
        (Length, Weighting) = (playback.Length, Weighting.Find(problem.Definition, settings, Writer.WeightSpan(Instrument)));
        Writer.Check(this, Tell);

        Designed = Solver.Simulate(problem, options with { OnNotice = Tell });

        // Its summary and warnings would repeat the first, and speak of a problem that the user never wrote.
        var (replay, quiet) = (playback.Replay(Waveforms), options with { OnNotice = null, RecordSeries = false, RecordStates = false });
        (Played, Weights) = Weighting is null ? (Solver.Simulate(new(replay), quiet), null) : Weighting.Solve(playback, replay, settings.InvertQ, quiet);
        Changes(playback.Problem).ToList().ForEach(Tell);
    }

    /// <summary>Samples in a nanosecond, which is GS/s.</summary>
    public double SampleRate => Instrument.Rate;

    /// <summary>Each pulse's samples. All have the same length, and start together.</summary>
    public IReadOnlyDictionary<string, Waveform> Waveforms { get; }

    /// <summary>
    /// The integration weights W, if the problem has any: the signal is the real part of the sum of W·(I + iQ). They span the
    /// waveforms evenly, with one for each sample, or for each 4 ns of a Quantum Machines pulse.
    /// </summary>
    public IReadOnlyList<Complex>? Weights { get; }

    /// <summary>The problem solved as it is written.</summary>
    public Solution Designed { get; }

    /// <summary>The problem solved with the samples for its pulses.</summary>
    public Solution Played { get; }

    /// <summary>The warnings of the problem and of the export.</summary>
    public IReadOnlyList<Notice> Warnings => _warnings;

    internal ExportSettings Settings { get; }

    internal FormatWriter Writer { get; }

    internal Instrument Instrument { get; }

    internal Weighting? Weighting { get; }

    internal int Length { get; }

    internal IReadOnlyList<ExportFile> Files => field ??= Render();

    /// <summary>The sign convention, in lines short enough for a comment.</summary>
    internal string[] Convention =>
    [
        $"The output is I cos(wt) {(Settings.InvertQ ? '+' : '-')} Q sin(wt) with t = 0 at the first sample.",
        $"So I + iQ follows {(Settings.InvertQ ? "Omega" : "conj(Omega)")} of the signal Re[Omega exp(-iwt)].",
        .. Weighting is null ? [] : new[] { "With weights W the readout signal is the real part of the sum of W (I + iQ)." },
    ];

    /// <summary>Samples a problem's pulses, and solves it both as written and with the samples.</summary>
    /// <param name="problem">The problem, such as <see cref="Optimization.Problem"/>.</param>
    /// <param name="settings">The format and the instrument.</param>
    /// <param name="options">Resources and reporting.</param>
    /// <exception cref="ProblemException">A pulse would clip or does not fit the instrument, or the problem is wrong.</exception>
    /// <exception cref="NumericalException">A solve has no numbers to give.</exception>
    public static Export Of(Problem problem, ExportSettings? settings = null, RunOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(problem);
        return new(problem, settings ?? new(), options ?? new());
    }

    /// <summary>Writes the format's files, and <c>export.json</c> with the scales, the carriers and the results.</summary>
    /// <param name="directory">The folder, which is created if need be. Files of the same names are replaced.</param>
    /// <exception cref="ProblemException">A file cannot be written.</exception>
    public void Write(string directory)
    {
        ArgumentNullException.ThrowIfNull(directory);
        foreach (var file in Files)
        {
            TextFile.Write(Path.Combine(directory, file.Name), file.Bytes);
        }
    }

    private List<ExportFile> Render()
    {
        var files = Writer.Files(this).ToList();
        return [.. files, new(ExportJson.FileName, ExportJson.Write(this, files))];
    }

    private static BoundProblem Checked(BoundProblem problem, ExportSettings settings)
    {
        var names = problem.Pulses.Select(pulse => pulse.Entry.Name).ToList();
        if (settings.FullScales.Keys.Except(names).FirstOrDefault() is { } unknown)
        {
            throw new ProblemException(null, $"a full scale is given for '{unknown}', which is not a pulse", Spelling.Suggest(unknown, names));
        }

        return names.Count > 0 ? problem : throw new ProblemException(problem.Definition.At, "the problem has no pulses to export", "move its drives into [pulses.NAME] tables");
    }

    /// <summary>A warning for each result that the samples move, and each constraint that they break, by more than its accuracy.</summary>
    private IEnumerable<Notice> Changes(BoundProblem problem)
    {
        bool Matters(double change, Quantity value, double? accuracy) =>
            Math.Abs(change) > Math.Max(Figures.Floor, (accuracy ?? problem.Definition.Solver.Accuracy) * Math.Abs(value.Value));
        var moved = from result in problem.Results
                    let before = Designed.Results[result.Name]
                    let after = Played.Results[result.Name]
                    where Matters(after.Value - before.Value, before, result.Accuracy)
                    select $"the samples move the result '{result.Name}' from {before.ToString(4)} to {after.ToString(4)}";
        var broken = from constraint in Played.Constraints
                     let status = constraint.Value
                     where !status.IsMet && Matters(status.Value.Value - status.Bound.Value, status.Bound, null)
                     select $"the samples do not meet the constraint '{constraint.Key}': {status}";
        return moved.Concat(broken).Select(text => new Notice(text, IsWarning: true));
    }
}
