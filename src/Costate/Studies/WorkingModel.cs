using Costate.Control;

namespace Costate.Studies;

/// <summary>
/// The cheap model in which a search runs. An optimiser will exploit any error of its model, so from time to time the
/// best point is solved with each approximation lifted in turn, and those that changed the cost stay lifted.
/// </summary>
internal sealed class WorkingModel(Session session, Converged start, ConstraintPenalty penalty)
{
    private const double TighterBy = 10;

    // A model may be wrong by this share of what the search gained since the last check.
    private const double ShareOfProgress = 0.3;

    private readonly Sizes _sizes = new(session);
    private readonly StepErrors _steps = new(session);
    private readonly HashSet<(int State, int Mode)> _givenUp = [];

    public Approximation Current { get; private set; } = new StepErrors(session).Loosest(Cheapest(session, start, 3));

    /// <summary>Checks the model at a point, and returns whether the objective has changed.</summary>
    /// <param name="variables">The point.</param>
    /// <param name="own">What the working model found there.</param>
    /// <param name="progress">How far the cost has fallen since the last check.</param>
    public bool Check(double[] variables, Evaluation own, double progress)
    {
        var before = Current;
        double allowed = Math.Max(Allowed(session, own), ShareOfProgress * progress);
        double[] corrected = [.. own.PenaltyNodes];
        foreach (var lift in Lifts(variables, own))
        {
            var lifted = Evaluation.Of(session, lift(before), variables, Wants.Cost, penalty);
            double[] shifts = [.. lifted.PenaltyNodes.Zip(own.PenaltyNodes, (better, mine) => better - mine)];
            bool constraintsPart = shifts.Where((shift, k) => own.PenaltyNodes[k] + Math.Max(0, shift) > -0.1).Any(shift => Math.Abs(shift) > 0.1);
            if (constraintsPart || Math.Abs(session.Figures.Cost(lifted.Values) - session.Figures.Cost(own.Values)) > allowed)
            {
                Current = lift(Current);
            }
            else
            {
                corrected = [.. corrected.Zip(shifts, (sum, shift) => sum + shift)];
            }
        }

        penalty.Correct(own.PenaltyNodes, corrected);
        Announce(before);
        return Current != before;
    }

    /// <summary>Takes the final verification's verdict, and returns whether the model had to grow.</summary>
    public bool Reconcile(Converged verified, Evaluation own)
    {
        var before = Current;
        if (_sizes.Automatic.Count > 0 && Math.Abs(session.Figures.Cost(verified.Evaluation.Values) - session.Figures.Cost(own.Values)) > 4 * Allowed(session, own))
        {
            var enough = Cheapest(session, verified, 1);
            Current = enough with { Truncation = enough.Truncation with { Levels = [.. enough.Truncation.Levels.Zip(before.Truncation.Levels, Math.Max)] } };
            Announce(before);
        }

        return !Current.Truncation.SameAs(before.Truncation);
    }

    private static double Allowed(Session session, Evaluation evaluation) =>
        Math.Max(Figures.Floor, 0.5 * session.Problem.Definition.Solver.Accuracy * Math.Abs(session.Figures.Cost(evaluation.Values)));

    private static Approximation Cheapest(Session session, Converged converged, double slack) => converged.Ladder
        .Where(rung => Math.Abs(session.Figures.Cost(rung.Values) - session.Figures.Cost(converged.Evaluation.Values)) <= slack * Allowed(session, converged.Evaluation))
        .Append(converged.Evaluation).First().Approximation;

    private IEnumerable<Func<Approximation, Approximation>> Lifts(double[] variables, Evaluation own)
    {
        if (_steps.AreFree && Current.Stepping.Tolerance > 1e-11)
        {
            yield return model => model.WithTolerance(model.Stepping.Tolerance / TighterBy);
        }

        if (_sizes.Automatic.Count == 0)
        {
            yield break;
        }

        // A field that was too weak to follow at the start may have grown.
        var model = own.Approximation;
        var watched = Evaluation.Of(session, model, variables, Wants.Occupation);
        List<IReadOnlyList<int>> frames = [.. _sizes.First(variables).Displaced.Select((modes, state) =>
            modes.Union(model.Displaced[state]).Where(mode => !watched.WorseDisplaced.Contains((state, mode)) && !_givenUp.Contains((state, mode))).Order().ToList())];
        _givenUp.UnionWith(watched.WorseDisplaced);
        if (frames.Where((modes, state) => !modes.SequenceEqual(model.Displaced[state])).Any())
        {
            Current = _sizes.Holding(Current, frames, variables);
        }

        var open = _sizes.Automatic.FindAll(mode => watched.EdgeWeights[mode] > Sizes.EmptyEdge);
        foreach (var modes in open.GroupBy(mode => model.Truncation.Capped.Contains(mode) ? -1 : mode))
        {
            if (session.Memory.Fits(_sizes.Grown(Current, modes).Truncation, model.Stepping, gradient: true, session.Problem.States.Count))
            {
                yield return smaller => _sizes.Grown(smaller, modes);
            }
        }
    }

    private void Announce(Approximation before)
    {
        if (!Current.Truncation.SameAs(before.Truncation))
        {
            session.Tell(new($"a larger model disagrees, so the search goes on in {Current.Describe(session.Problem)}"));
        }
    }
}
