using Costate.Accuracy;
using Costate.Accuracy.Solutions;
using Costate.Language.Definitions;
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
        if (Leakage is not (> 0 and < 1))
        {
            throw new ProblemException(null, "--leakage is no probability", "give a number such as 0.01");
        }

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

    public double Leakage => Limits.Leakage ?? ReadoutProblem.UsualLeakage;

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

    /// <summary>A model that is not displaced, with so many levels of the transmon, and at most two photons.</summary>
    public Approximation Fixed(Definition problem, int levels, double tolerance)
    {
        var run = Open(problem);
        var smallest = ResetExperiments.Undisplaced(
            new BasisSizes(run).Smallest(run.Problem.Start),
            run.Problem.States.Count
        );
        int[] sizes = [levels, .. smallest.Truncation.Levels.Skip(1).Select(_ => 3)];
        return smallest.WithLevels(sizes).WithTolerance(tolerance);
    }

    /// <summary>A problem's results, solved once in a given model, or else in its own explicit levels.</summary>
    public OrderedDictionary<string, double> Solve(Definition problem, Approximation? model = null)
    {
        var run = Open(problem);
        model ??= new BasisSizes(run).Smallest(run.Problem.Start);
        var values = new StepErrors(run).Solve(model, run.Problem.Start, EvaluationFlags.Results, null).Values;
        return run.Outputs.Named(run.Outputs.Results, index => values[index]);
    }

    public RunContext Open(Definition problem) => new(problem, Options with { OnNotice = null });

    /// <param name="draft">The calibrated problem.</param>
    /// <param name="start">An estimate of what it gives, or null if it is cheap enough to converge.</param>
    /// <param name="settings">Of its pulses.</param>
    public StartingProblem Finish(
        ProblemDraft draft,
        Solution? start,
        params IEnumerable<(string Name, Quantity Value)> settings
    )
    {
        if (Device.Drift > 0)
        {
            draft.AddSlowNoise(Device);
            settings = settings.Append(("drift", new(Device.Drift, -1)));
        }

        start ??= Converge(draft);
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
        string model = Bare.RotatingWave ? "under rwa" : "in the full model";
        var measurements = Device.Reproductions.Select(row =>
            $"{row.Name.Replace('_', ' ')} {row.Measured.ToString(Literal.FileDigits)}"
        );
        return
        [
            $"Written by costate init {_kind}. The bare parameters are fitted, {model}, to these measurements:",
            .. measurements.Chunk(4).Select(some => $"  {string.Join(", ", some)}"),
            $"Hz includes 2 pi.{(Bare.HasResonator ? Shifts : "")}",
        ];
    }

    private Solution Converge(ProblemDraft draft)
    {
        Notices.Tell("solving the starting pulse");
        var run = Open(draft.Build());
        return SolutionBuilder.Of(
            run,
            new Convergence(run, run.Problem.Start, EvaluationFlags.Results).Run().Accurate()
        );
    }
}
