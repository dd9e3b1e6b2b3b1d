namespace Costate.Control;

/// <summary>An evaluation as plain data, which another thread or rank can carry out.</summary>
/// <param name="Model">The approximation.</param>
/// <param name="Variables">The point.</param>
/// <param name="Wants">What it gives.</param>
/// <param name="Aim">What is differentiated.</param>
/// <param name="Member">The member of an ensemble to name in a fault, if it is one.</param>
internal sealed record EvaluationErrand(Approximation Model, IReadOnlyList<double> Variables, Wants Wants, Aim? Aim, string? Member = null) : IErrand<Evaluation>
{
    public bool Fits(MemoryBudget memory) => memory.Fits(Model.Truncation, Model.Stepping, Wants.HasFlag(Wants.Gradient), Model.Displaced.Count);

    public Evaluation Run(Session session) => Member is null ? Solve(session) : Ensemble.Blaming(Member, () => Solve(session));

    private Evaluation Solve(Session session) => Evaluation.Of(session, Model, Variables, Wants, Aim);
}
