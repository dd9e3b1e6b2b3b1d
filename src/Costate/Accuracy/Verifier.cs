using Costate.Accuracy.Solutions;
using Costate.Compiler.Algebra;
using Costate.Compiler.Binding;
using Costate.Language.Definitions;
using Costate.Language.Expressions;
using Costate.Solving;

namespace Costate.Accuracy;

/// <summary>The outputs of one more solve.</summary>
internal sealed record Rerun(string Name, string Description, double[] Values);

/// <summary>The solves of a verification, and what they left out or had to change.</summary>
internal sealed record Reruns(IReadOnlyList<Rerun> Solves, IReadOnlyList<string> Notes)
{
    public IReadOnlyList<IonisationCheck> Ionisation { get; init; } = [];
}

/// <summary>Solves a problem again with its approximations lifted, and says how far each number moves.</summary>
internal sealed class Verifier(RunContext context, Converged reported, IReadOnlyList<double> variables)
{
    private const string LargerName = "larger";

    private readonly List<Rerun> _reruns = [];
    private readonly List<string> _notes = [];

    private Outputs Outputs => context.Outputs;

    public Verification Run(bool full) => Judge(Solve(full));

    /// <summary>
    /// Of an ensemble, the checks show the same mean or member as the report, and the doubts cover every member.
    /// </summary>
    public Verification Judge(Reruns reruns)
    {
        double[] own = reported.Evaluation.Values;
        double[] shown = Outputs.Summary(own);
        VerificationCheck Check(Rerun rerun)
        {
            double[] there = Outputs.Summary(own, rerun.Values);
            double[] shownAllowed = Outputs.Summary(own, Allowed(rerun));
            Movement Moved(int index) =>
                new(Outputs.Quantity(index, there[index]), there[index] - shown[index], shownAllowed[index]);
            return new(
                rerun.Name,
                rerun.Description,
                Outputs.Named(Outputs.Results, Moved),
                Outputs.Named(Outputs.Costs, Moved)
            );
        }

        string Text(int index, double[] values) => Outputs.Quantity(index, values[index]).ToString(4);
        var doubts =
            from rerun in reruns.Solves
            let allowed = Allowed(rerun)
            from index in Outputs.Indices
            where !(Math.Abs(rerun.Values[index] - own[index]) <= allowed[index])
            select $"{rerun.Description}, {Outputs.Label(index)} moves from {Text(index, own)} "
                + $"to {Text(index, rerun.Values)}, more than its accuracy allows";
        doubts = doubts.Concat(reruns.Ionisation.Where(check => !check.Holds).Select(Doubt));
        return new(SolutionBuilder.Of(context, reported), [.. reruns.Solves.Select(Check)], reruns.Notes, [.. doubts])
        {
            Ionisation = reruns.Ionisation,
        };
    }

    public Reruns Solve(bool full)
    {
        var problem = context.Problem;
        var model = Larger();
        context.Notices.Tell(new($"solving again in {model.Describe(problem)}"));
        var flags = EvaluationFlags.Results | (problem.Sample is not null ? EvaluationFlags.Unsampled : 0);
        var larger = context.Evaluate(model, variables, flags);
        string steps = model.Stepping.FixedStep is null
            ? FormattableString.Invariant($"tolerance {model.Stepping.Tolerance:g2}")
            : "half the step";
        string precision = context.Stepping.Single && !model.PassStepping.Single ? ", in double precision" : "";
        Keep(LargerName, $"in {model.Describe(problem)} with {steps}{precision}", larger.Values);
        if (larger.Unsampled.Length > 0)
        {
            Keep("unsampled", "in that model without sample", larger.Unsampled);
        }

        if (full && problem.Definition.RotatingWave)
        {
            CheckRotatingWave();
        }
        else if (full)
        {
            _notes.Add("the problem does not use rwa, so there is no rotating-wave approximation to check");
        }
        else if (problem.Definition.RotatingWave)
        {
            _notes.Add("the rotating-wave approximation is not checked; costate verify --full checks it");
        }

        return new(_reruns, _notes)
        {
            Ionisation = [.. IonisationScan.Of(context, variables).SelectMany(scan => scan.Run())],
        };
    }

    private static string Doubt(IonisationCheck check) =>
        FormattableString.Invariant(
            $"at the offset charge {check.WorstOffsetCharge:f3}, level {check.Level} of '{check.Qubit}' ionises with "
        )
        + FormattableString.Invariant($"a probability of {check.Worst:g2}, above the limit of {check.Limit:g3}; ")
        + "lower the photons";

    private Approximation Larger()
    {
        if (context.Problem.Readings().Any(reading => reading.Observable is UserObservable))
        {
            _notes.Add("the basis is not checked, because a function of the whole density matrix depends on it");
            return reported.Evaluation.Approximation.Tighter();
        }

        return new CheckingModel(context, reported.Evaluation, variables).Choose();
    }

    /// <summary>A check of the solver's own choices is held to the accuracy, however small a number is.</summary>
    private double[] Allowed(Rerun rerun)
    {
        double[] own = reported.Evaluation.Values;
        bool liftsTheModel = rerun.Name != LargerName || SolutionBuilder.IsLiteral(context);
        return
        [
            .. Outputs.Indices.Select(index =>
                liftsTheModel ? Outputs.Tolerated(index, own) : Outputs.Allowed(index, own)
            ),
        ];
    }

    // In the reported model's own basis, so that its truncation error cancels.
    private void CheckRotatingWave()
    {
        var definition = context.Problem.DefinitionAt(variables) with
        {
            RotatingWave = false,
            HasColdJumps = true,
            SourceText = null,
        };
        var quiet = context.Options with { OnNotice = null };
        var model = reported.Evaluation.Approximation;
        var unshifted = new RunContext(definition, quiet);
        var shifts = CarrierShifts.Of(
            context.Nominal.Lower(model.Truncation, variables),
            unshifted.Nominal.Lower(model.Truncation, unshifted.Problem.Start)
        );
        foreach (var shift in shifts)
        {
            string amount = context.Problem.Frequency(shift.Shift).ToString(3);
            _notes.Add(
                $"without rwa the carrier of '{shift.Pulse}' is moved by {amount}, "
                    + $"with the transition {shift.Transition}"
            );
        }

        context.Notices.Tell(new("solving again without rwa"));
        var pulses = definition.Pulses.Select(pulse => Retuned(pulse, shifts));
        var shifted = new RunContext(definition with { Pulses = [.. pulses] }, quiet);
        var evaluation = shifted.Evaluate(model.Tighter(), shifted.Problem.Start, EvaluationFlags.Results);
        Keep("full", "without rwa", evaluation.Values);
    }

    private PulseEntry Retuned(PulseEntry pulse, List<CarrierShift> shifts)
    {
        if (pulse.Carrier is null || shifts.Find(each => each.Pulse == pulse.Name) is not { } shift)
        {
            return pulse;
        }

        var amount = new NumberSyntax(shift.Shift, context.Problem.HasUnits ? Unit.RadianPerNanosecond : null);
        return pulse with { Carrier = new BinarySyntax('+', pulse.Carrier, amount) };
    }

    private void Keep(string name, string description, double[] values) => _reruns.Add(new(name, description, values));
}
