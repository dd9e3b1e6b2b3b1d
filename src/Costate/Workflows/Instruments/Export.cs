using System.Numerics;
using Costate.Compiler.Algebra;
using Costate.Compiler.Binding;
using Costate.IO;
using Costate.Numerics.Faults;
using Costate.Workflows.Instruments;

namespace Costate;

/// <summary>A problem's pulses as an instrument's samples, and what playing those does to its results.</summary>
/// <include file="../../Examples.xml" path="examples/example[@name='Export']"/>
public sealed class Export
{
    private readonly List<Notice> _warnings = [];

    private Export(Problem problem, ExportSettings settings, RunOptions options, ExportSource source)
    {
        void Tell(Notice notice)
        {
            if (notice.IsWarning)
            {
                _warnings.Add(notice);
            }

            options.OnNotice?.Invoke(notice);
        }

        source.Warnings.ToList().ForEach(Tell);
        Settings = settings;
        Writer = FormatWriter.Of(settings.Format);
        Instrument = Writer.InstrumentFor(settings);
        var bound = Checked(ProblemBinder.Bind(problem.Definition), settings);
        var playback = new Playback(bound, settings with { InvertQ = InvertsQ }, Instrument, Tell);
        Waveforms = playback.Sample();
        Length = playback.Length;
        Weighting = Weighting.Find(problem.Definition, settings, Writer.WeightSpan(Instrument));
        HasWeights = Weighting is not null || problem.Definition.Detectors.Count > 0;
        Writer.Check(this, Tell);

        Designed = Solver.Simulate(problem, options with { OnNotice = Tell });

        // Its summary and warnings would repeat the first, and speak of a problem that the user never wrote.
        var quiet = options with { OnNotice = null, RecordSeries = false, RecordStates = false, RecordShots = false };
        var replay = playback.Replay(Waveforms);
        var withShots = quiet with { RecordShots = true };
        (Played, Weights) = Weighting is null
            ? (Solver.Simulate(new(replay), withShots), null)
            : Weighting.Solve(playback, replay, settings.InvertQ, withShots);
        var detectors = new DetectorExport(playback, Waveforms, Writer.WeightSpan(Instrument), settings.InvertQ);
        Detectors = detectors.Of(replay, Played, withShots, Tell);

        var deviations = new Deviations(playback, Designed, Played);
        deviations.UnmetConstraints().ToList().ForEach(Tell);
        Doubts = [.. source.Doubts, .. deviations.Doubts(() => Solver.Simulate(new(playback.Unrounded()), quiet))];
    }

    /// <summary>Samples in a nanosecond, which is GS/s.</summary>
    public double SampleRate => Instrument.Rate;

    /// <summary>Each pulse's samples. All have the same length, and start together.</summary>
    public IReadOnlyDictionary<string, Waveform> Waveforms { get; }

    /// <summary>
    /// The integration weights W, if the problem has any: the signal is the real part of the sum of W·(I + iQ). They
    /// span the waveforms evenly, with one for each sample, or for each 4 ns of a Quantum Machines pulse. LabOne Q
    /// counts Q the other way, so its signal is the real part of the sum of W·(I − iQ).
    /// </summary>
    public IReadOnlyList<Complex>? Weights { get; }

    /// <summary>The weights and the threshold of each of the problem's detectors.</summary>
    public IReadOnlyDictionary<string, DetectorWeights> Detectors { get; }

    /// <summary>The problem solved as it is written.</summary>
    public Solution Designed { get; }

    /// <summary>The problem solved with the samples for its pulses.</summary>
    public Solution Played { get; }

    /// <summary>The warnings of the problem and of the export.</summary>
    public IReadOnlyList<Notice> Warnings => _warnings;

    /// <summary>
    /// Why the samples cannot be trusted, each with its remedy: they move a result, a cost or a constraint by more than
    /// its accuracy. Empty if they can be.
    /// </summary>
    public IReadOnlyList<string> Doubts { get; }

    internal ExportSettings Settings { get; }

    /// <summary>Whether the output is I cos ωt + Q sin ωt, by the user's choice or by the format's.</summary>
    internal bool InvertsQ => Settings.InvertQ || Writer.InvertsQ;

    internal FormatWriter Writer { get; }

    internal Instrument Instrument { get; }

    internal Weighting? Weighting { get; }

    /// <summary>Whether a series or a detector gives any.</summary>
    internal bool HasWeights { get; }

    internal int Length { get; }

    internal IReadOnlyList<ExportFile> Files => field ??= Render();

    /// <summary>The sign convention, in lines short enough for a comment.</summary>
    internal string[] Convention =>
        [
            $"The output is I cos(wt) {(InvertsQ ? '+' : '-')} Q sin(wt) with t = 0 at the first sample.",
            $"So I + iQ follows {(InvertsQ ? "Omega" : "conj(Omega)")} of the signal Re[Omega exp(-iwt)].",
            .. !HasWeights ? [] : new[] { $"With weights W the readout signal is the real part of {WeightedSum}." },
        ];

    private string WeightedSum => Writer.InvertsQ ? "the sum of W (I - iQ)" : "the sum of W (I + iQ)";

    /// <summary>Samples a problem's pulses, and solves it both as written and with the samples.</summary>
    /// <param name="problem">The problem, such as <see cref="Optimization.Problem"/>.</param>
    /// <param name="settings">The format and the instrument.</param>
    /// <param name="options">Resources and reporting.</param>
    /// <exception cref="ProblemException">
    /// A pulse would clip or does not fit the instrument, or the problem is wrong.
    /// </exception>
    /// <exception cref="NumericalException">A solve has no numbers to give.</exception>
    public static Export Of(Problem problem, ExportSettings? settings = null, RunOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(problem);
        return new(problem, settings ?? new(), options ?? new(), ExportSource.None);
    }

    /// <summary>
    /// Writes the format's files, and <c>export.json</c> with the scales, the carriers and the results.
    /// </summary>
    /// <param name="directory">
    /// The folder, which is created if need be. Only Costate's own, unchanged files of the same names are replaced.
    /// </param>
    /// <exception cref="ProblemException">Another file is in the way, or a file cannot be written.</exception>
    public void Write(string directory)
    {
        ArgumentNullException.ThrowIfNull(directory);
        Write(RunStore.AddTo(directory));
    }

    internal void Write(OwnedFiles folder) =>
        folder.Write([.. Files.Select(file => new OutputFile(file.Name, file.Bytes))]);

    /// <summary>The export of a problem that a run may have written, with that run's doubts among its own.</summary>
    internal static Export Of(Problem problem, ExportSettings settings, RunOptions options, ExportSource source) =>
        new(problem, settings, options, source);

    private List<ExportFile> Render()
    {
        List<ExportFile> files = [.. Writer.Files(this), .. DetectorExport.Files(this)];
        return [.. files, new(ExportJson.FileName, ExportJson.Write(this, files))];
    }

    private static BoundProblem Checked(BoundProblem problem, ExportSettings settings)
    {
        var names = problem.Pulses.Select(pulse => pulse.Entry.Name).ToList();
        if (settings.FullScales.Keys.Except(names).FirstOrDefault() is { } unknown)
        {
            throw new ProblemException(
                null,
                $"a full scale is given for '{unknown}', which is not a pulse",
                Spelling.Suggest(unknown, names)
            );
        }

        return names.Count > 0
            ? problem
            : throw new ProblemException(
                problem.Definition.At,
                "the problem has no pulses to export",
                "move its drives into [pulses.NAME] tables"
            );
    }
}
