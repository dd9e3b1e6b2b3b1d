namespace Costate.Control;

/// <summary>Turns a converged evaluation into what the user sees.</summary>
internal static class Report
{
    // An explicit mode's last level may hold this much before it is remarked on.
    private const double QuietEdge = 1e-4;

    public static Solution Of(Session session, Converged converged)
    {
        var (problem, figures, evaluation) = (session.Problem, session.Figures, converged.Evaluation);
        ErrorEstimate Error(int index) => new(converged.Truncation?[index], converged.Stepping[index]);
        return new()
        {
            Results = figures.Named(figures.Results, index => figures.Quantity(index, evaluation.Values[index])),
            Costs = figures.Named(figures.Costs, index => evaluation.Values[index]),
            Errors = figures.Named(figures.Results, Error),
            CostErrors = figures.Named(figures.Costs, Error),
            Constraints = new OrderedDictionary<string, ConstraintStatus>(
                problem.Constraints.Select((constraint, index) => KeyValuePair.Create(constraint.Name, figures.Status(index, evaluation.Values)))),
            Basis = evaluation.Approximation.Describe(problem),
            Gradient = evaluation.Gradient is { } gradient ? Of(problem, gradient) : null,
            Series = evaluation.Series,
            Warnings = [.. session.Warnings],
        };
    }

    /// <summary>Whether the problem fixes levels or time steps. Those are taken as they are, while automatic ones are verified by their growth.</summary>
    public static bool IsLiteral(Session session) =>
        session.Problem.Modes.Any(mode => mode is { Levels: not null, IsQubit: false }) || !new StepErrors(session).AreFree || session.Stepping.Single;

    /// <summary>Warns of explicit levels that the state reaches.</summary>
    public static void WarnOfEdges(Session session, Evaluation evaluation)
    {
        foreach (var (index, mode) in session.Problem.Modes.Index().Where(each => each.Item is { Levels: not null, IsQubit: false } && evaluation.EdgeWeights[each.Index] > QuietEdge))
        {
            session.Tell(new(
                FormattableString.Invariant($"the edge of the {mode.Levels} levels of '{mode.Name}' holds a weight of up to {Math.Min(1, evaluation.EdgeWeights[index]):g2}, so the results may depend on the truncation; ")
                + "raise levels, remove it, or run costate verify",
                IsWarning: true,
                mode.At));
        }
    }

    public static IEnumerable<string> UnmetConstraints(Solution solution) =>
        solution.Constraints.Where(each => !each.Value.IsMet).Select(each => $"the constraint '{each.Key}' is not met: {each.Value}");

    private static Gradient Of(Binding.BoundProblem problem, double[] gradient) => new(
        new OrderedDictionary<string, Quantity>(problem.FreeParameters.Select(free => KeyValuePair.Create(free.Name, new Quantity(gradient[free.Index], 0 - free.TimePower)))),
        new OrderedDictionary<string, PulseGradient>(
            from pulse in problem.Pulses
            where pulse.Free is not null
            let values = gradient[pulse.Free!.First..(pulse.Free.First + pulse.Free.Length)]
            select KeyValuePair.Create(pulse.Entry.Name, new PulseGradient(values[..pulse.Free!.Count], pulse.Free.Real ? null : values[pulse.Free.Count..], 0 - pulse.TimePower))));
}
