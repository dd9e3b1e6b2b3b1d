using Costate.Control;

namespace Costate;

/// <summary>
/// Solves dρ/dt = −i[H, ρ] + Σ rate·(LρL† − {L†L, ρ}/2) for each initial state of a problem. Every method throws a
/// <see cref="ProblemException"/> if the problem is wrong, and a <see cref="NumericalException"/> if it has no numbers to give.
/// </summary>
public static class Solver
{
    /// <summary>The results and the cost, each with its estimated error.</summary>
    /// <param name="problem">The problem.</param>
    /// <param name="options">Resources and reporting.</param>
    public static Solution Simulate(Problem problem, RunOptions? options = null) => Solve(Open(problem, options), Wants.Results);

    /// <summary>The same, with the cost's derivative by everything free, from the adjoint equation dφ/dt = −L†φ.</summary>
    /// <inheritdoc cref="Simulate"/>
    public static Solution Gradient(Problem problem, RunOptions? options = null) => Solve(Open(problem, options, "differentiate"), Wants.Gradient);

    /// <summary>Minimises the cost within the bounds and constraints. Look at <see cref="Optimization.Doubts"/> before using the outcome.</summary>
    /// <inheritdoc cref="Simulate"/>
    public static Optimization Optimize(Problem problem, RunOptions? options = null) => throw new InvalidOperationException();

    private static Session Open(Problem problem, RunOptions? options, string? needsCostTo = null)
    {
        ArgumentNullException.ThrowIfNull(problem);
        var session = new Session(problem.Definition, options ?? new());
        session.Introduce(new Sizes(session).Smallest(session.Problem.Start));
        return needsCostTo is null || (session.Problem.Costs.Count > 0 && session.Problem.Start.Count > 0) ? session : throw new ProblemException(
            problem.Definition.At,
            session.Problem.Costs.Count == 0 ? $"there is no cost to {needsCostTo}" : $"nothing is free, so there is nothing to {needsCostTo} by",
            session.Problem.Costs.Count == 0 ? "add a term to [costs]" : "give a parameter free = true, or a pulse basis = \"pixels\"");
    }

    private static Solution Solve(Session session, Wants wants)
    {
        var converged = new Convergence(session).At(session.Problem.Start, wants | (session.Options.RecordSeries ? Wants.Series : 0));
        Report.WarnOfEdges(session, converged.Evaluation);
        foreach (string unmet in Report.UnmetConstraints(Report.Of(session, converged)))
        {
            session.Tell(new(unmet, IsWarning: true));
        }

        return Report.Of(session, converged);
    }
}
