using Costate.Algebra;
using Costate.Control;
using Costate.Expressions;
using Costate.Expressions.Graphs;

namespace Costate.Studies;

/// <summary>Solves a problem again with its approximations lifted, and says how far each number moves.</summary>
internal sealed class Verifier(Session session, Converged reported, IReadOnlyList<double> variables)
{
    private readonly List<VerificationCheck> _checks = [];
    private readonly List<string> _notes = [];
    private readonly List<string> _doubts = [];

    private Figures Figures => session.Figures;

    public Verification Run(bool unsampled, bool full)
    {
        var problem = session.Problem;
        var model = Larger().Tighter();
        session.Tell(new($"solving again in {model.Describe(problem)}"));
        var larger = Evaluation.Of(session, model, variables, Wants.Results | (unsampled && problem.Sample is not null ? Wants.Unsampled : 0));
        string steps = model.Stepping.FixedStep is null ? FormattableString.Invariant($"tolerance {model.Stepping.Tolerance:g2}") : "half the step";
        Compare("larger", $"in {model.Describe(problem)} with {steps}{(session.Stepping.Single ? ", in double precision" : "")}", larger.Values);
        if (larger.Unsampled.Length > 0)
        {
            Compare("unsampled", "in that model without sample", larger.Unsampled);
        }

        if (full && problem.Definition.RotatingWave)
        {
            CheckRotatingWave();
        }
        else if (full || problem.Definition.RotatingWave)
        {
            _notes.Add(full ? "the problem does not use rwa, so there is no rotating-wave approximation to check"
                : "the rotating-wave approximation is not checked; costate verify --full checks it");
        }

        return new(Report.Of(session, reported), _checks, _notes, _doubts);
    }

    private Approximation Larger()
    {
        var own = reported.Evaluation.Approximation;
        if (Node.AllBeneath(Figures.Nodes(withResults: true)).Exists(node => node.Payload is Reading { Observable: UserObservable }))
        {
            _notes.Add("the basis is not checked, because a function of the whole density matrix depends on it");
            return own;
        }

        var larger = new Sizes(session).Larger(reported.Evaluation);
        return session.Memory.Fits(larger.Truncation, larger.Tighter().Stepping, gradient: false) ? larger : throw new NumericalException(
            $"a clearly larger basis, {larger.Describe(session.Problem)}, does not fit in memory{(own.Stepping.Single ? " in double precision" : "")}", "raise --memory");
    }

    // In the reported model's own basis, so that its truncation error cancels.
    private void CheckRotatingWave()
    {
        var definition = Outcome.WrittenIn(session.Problem, variables) with { RotatingWave = false, SourceText = null };
        var quiet = session.Options with { OnNotice = null };
        var model = reported.Evaluation.Approximation;
        var unshifted = new Session(definition, quiet);
        var shifts = CarrierShifts.Of(session.Lower(model.Truncation, variables), unshifted.Lower(model.Truncation, unshifted.Problem.Start));
        _notes.AddRange(shifts.Select(shift => $"without rwa the carrier of '{shift.Pulse}' is moved by {session.Problem.Frequency(shift.Shift).ToString(3)}, with the transition {shift.Transition}"));
        Syntax Moved(Syntax carrier, string pulse) => shifts.Find(shift => shift.Pulse == pulse) is { } shift
            ? new BinarySyntax('+', carrier, new NumberSyntax(shift.Shift, session.Problem.HasUnits ? Unit.RadianPerNanosecond : null))
            : carrier;

        session.Tell(new("solving again without rwa"));
        var shifted = new Session(definition with { Pulses = [.. definition.Pulses.Select(pulse => pulse.Carrier is null ? pulse : pulse with { Carrier = Moved(pulse.Carrier, pulse.Name) })] }, quiet);
        Compare("full", "without rwa", Evaluation.Of(shifted, model.Tighter(), shifted.Problem.Start, Wants.Results).Values);
    }

    private void Compare(string name, string description, double[] values)
    {
        double[] own = reported.Evaluation.Values;
        Movement Moved(int index) => new(Figures.Quantity(index, values[index]), values[index] - own[index], Figures.Allowed(index, own));
        _checks.Add(new(name, description, Figures.Named(Figures.Results, Moved), Figures.Named(Figures.Costs, Moved)));
        _doubts.AddRange(Figures.Indices.Where(index => !Moved(index).Holds).Select(index =>
            $"{description}, {Figures.Label(index)} moves from {Figures.Quantity(index, own[index]).ToString(4)} to {Moved(index).Value.ToString(4)}, more than its accuracy allows"));
    }
}
