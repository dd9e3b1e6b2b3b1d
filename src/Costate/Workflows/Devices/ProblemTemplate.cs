using Costate.Accuracy;
using Costate.Accuracy.Solutions;
using Costate.Solving;
using Costate.Workflows.Calibration;

namespace Costate.Workflows.Devices;

/// <summary>What the three kinds of starting problem share: their limits, the solves of drafts, and the file.</summary>
internal sealed class ProblemTemplate
{
    // A solve of this length takes minutes, and a duration beyond it is a slip of the unit.
    private const double LongestDuration = 100_000;

    private readonly string _kind;

    public ProblemTemplate(FittedDevice device, string kind, PulseLimits? limits, RunOptions? options)
    {
        (Device, _kind, Limits, Options) = (device, kind, limits ?? new(), options ?? new());
        CalibrationNotices.RequirePositive(("--duration", Limits.Duration), ("--max-amplitude", Limits.MaxAmplitude));
        if (kind != "gate" && !Bare.HasResonator)
        {
            throw new ProblemException(null, $"a {kind} needs a resonator", "add --resonator, --shift and --linewidth");
        }

        Notices = new(Options);
        Notices.WarnOfEach(device.Warnings);
    }

    public FittedDevice Device { get; }
    public PulseLimits Limits { get; }
    public RunOptions Options { get; }
    public CalibrationNotices Notices { get; }

    public BareDevice Bare => Device.Bare;

    /// <summary>The duration that was asked for, or else one that suits the device.</summary>
    public double Duration(double shortest, Func<double> suitable)
    {
        double duration = Limits.Duration ?? Math.Max(shortest, suitable());
        if (duration >= shortest && duration <= LongestDuration)
        {
            return duration;
        }

        throw new ProblemException(
            null,
            Limits.Duration is null
                ? $"a {_kind} of this device would take {NumberText.Time(duration)}"
                : $"--duration is {NumberText.Time(duration)}",
            $"give a --duration from {NumberText.Time(shortest)} to {NumberText.Time(LongestDuration)}, "
                + "and check the measurements' units"
        );
    }

    /// <summary>A model that is cheap, but has room for a driven transmon.</summary>
    public Approximation Rough(ProblemDraft draft)
    {
        var run = Open(draft);
        var sizes = new BasisSizes(run);
        return new StepErrors(run).Loosest(sizes.Grown(sizes.First(run.Problem.Start), [0]));
    }

    /// <summary>A draft's results, solved once in a given model.</summary>
    public OrderedDictionary<string, double> Solve(ProblemDraft draft, Approximation model)
    {
        var run = Open(draft);
        var values = new StepErrors(run).Solve(model, run.Problem.Start, EvaluationFlags.Results, null).Values;
        return run.Outputs.Named(run.Outputs.Results, index => values[index]);
    }

    /// <summary>Solves a draft as <c>simulate</c> would, and also gives the model that this took.</summary>
    public (Solution Solution, Approximation Model) Converge(ProblemDraft draft)
    {
        var run = Open(draft);
        var converged = new Convergence(run, run.Problem.Start, EvaluationFlags.Results).Run().Accurate();
        return (SolutionBuilder.Of(run, converged), converged.Evaluation.Approximation);
    }

    /// <param name="draft">The calibrated problem.</param>
    /// <param name="start">What it gives, if that is known already.</param>
    /// <param name="settings">Of its pulses.</param>
    public StartingProblem Finish(
        ProblemDraft draft,
        Solution? start,
        params IEnumerable<(string Name, Quantity Value)> settings
    )
    {
        start ??= Converge(draft).Solution;
        Notices.Adopt(start);
        draft.Toml.Above("format", Heading());
        string text = draft.Print();
        return new()
        {
            Text = text,

            // A problem that is read from text keeps its comments when it is saved, as its optimum is.
            Problem = ProblemFile.Parse(text),
            Settings = new OrderedDictionary<string, Quantity>(
                settings.Select(each => KeyValuePair.Create(each.Name, each.Value))
            ),
            Start = start,
            Warnings = Notices.Warnings,
        };
    }

    private string[] Heading()
    {
        const string Shifts =
            " A shift is a line's frequency with the qubit in e, less that in g: twice the chi of chi * sz * n.";
        var measurements = Device.Reproductions.Select(row =>
            $"{row.Name.Replace('_', ' ')} {row.Measured.ToString(Literal.FileDigits)}"
        );
        return
        [
            $"Written by costate init {_kind}. The bare parameters are fitted, under rwa, to these measurements:",
            .. measurements.Chunk(4).Select(some => $"  {string.Join(", ", some)}"),
            $"Hz includes 2 pi.{(Bare.HasResonator ? Shifts : "")}",
        ];
    }

    private RunContext Open(ProblemDraft draft) => new(draft.Build(), Options with { OnNotice = null });
}
