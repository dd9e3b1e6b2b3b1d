using Costate.Accuracy;
using Costate.Accuracy.Solutions;
using Costate.Optimizing;
using Costate.Solving;

namespace Costate;

/// <summary>
/// Solves dρ/dt = −i[H, ρ] + Σ rate·(LρL† − {L†L, ρ}/2) for each initial state of a problem. Every method throws a
/// <see cref="ProblemException"/> if the problem is wrong, and a <see cref="NumericalException"/> if it has no numbers
/// to give.
/// </summary>
public static class Solver
{
    /// <summary>The results and the cost, each with its estimated error.</summary>
    /// <param name="problem">The problem.</param>
    /// <param name="options">Resources and reporting.</param>
    /// <include file="../Examples.xml" path="examples/example[@name='Simulate']"/>
    public static Solution Simulate(Problem problem, RunOptions? options = null) =>
        Solve(Open(problem, options), EvaluationFlags.Results);

    /// <summary>
    /// The results, and the cost's derivative by everything free, from the adjoint equation dφ/dt = −L†φ.
    /// </summary>
    /// <param name="problem">The problem.</param>
    /// <param name="options">Resources and reporting.</param>
    /// <include file="../Examples.xml" path="examples/example[@name='Gradient']"/>
    public static Solution Gradient(Problem problem, RunOptions? options = null)
    {
        var run = Open(problem, options, gradient: true);
        if (NothingToOptimize(run) is var (cause, fix))
        {
            run.Notices.Tell(new($"{cause}, so the gradient is empty or zero; {fix}", IsWarning: true));
        }

        return Solve(run, EvaluationFlags.Gradient);
    }

    /// <summary>
    /// Minimises the cost within the bounds and constraints. Look at <see cref="Optimization.Doubts"/> before using the
    /// outcome.
    /// </summary>
    /// <param name="problem">The problem.</param>
    /// <param name="options">Resources and reporting.</param>
    /// <include file="../Examples.xml" path="examples/example[@name='Optimize']"/>
    public static Optimization Optimize(Problem problem, RunOptions? options = null) =>
        Search.Run(OpenForSearch(problem, options), new()).Outcome;

    /// <summary>
    /// Solves again in a clearly larger basis with a tighter tolerance, and without the problem's sampling.
    /// </summary>
    /// <param name="problem">The problem.</param>
    /// <param name="full">Whether to solve without the rotating-wave approximation too.</param>
    /// <param name="options">Resources and reporting.</param>
    /// <include file="../Examples.xml" path="examples/example[@name='Verify']"/>
    public static Verification Verify(Problem problem, bool full = false, RunOptions? options = null)
    {
        var run = Open(problem, options);
        IonisationScan.RefuseImpossible(run);
        return new Verifier(run, Converge(run, EvaluationFlags.Results), run.Problem.Start).Run(full);
    }

    /// <summary>
    /// The derivative of each result and cost term by each parameter, free or not, with all pulses as the problem gives
    /// them.
    /// </summary>
    /// <param name="problem">The problem.</param>
    /// <param name="options">Resources and reporting.</param>
    /// <include file="../Examples.xml" path="examples/example[@name='Sensitivity']"/>
    public static Sensitivity Sensitivity(Problem problem, RunOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(problem);
        var run = Open(new(problem.Definition with { Ensemble = null }), options, gradient: true);
        var sensitivities = new Sensitivities(run, wasEnsemble: problem.Definition.Ensemble is not null);
        var converged = Converge(run, EvaluationFlags.Results);
        return sensitivities.Of(SolutionBuilder.Of(run, converged));
    }

    internal static RunContext OpenForSearch(Problem problem, RunOptions? options)
    {
        var run = Open(problem, options, gradient: true);
        if (NothingToOptimize(run) is var (cause, fix))
        {
            throw new ProblemException(problem.Definition.At, $"{cause}, so there is nothing to optimise", fix);
        }

        return run;
    }

    private static RunContext Open(Problem problem, RunOptions? options, bool gradient = false)
    {
        ArgumentNullException.ThrowIfNull(problem);
        var run = new RunContext(problem.Definition, options ?? new());
        var smallest = new BasisSizes(run).Smallest(run.Problem.Start);
        run.Resources.Memory.Require(smallest.Truncation, run.Stepping, gradient);
        run.Introduce();
        return run;
    }

    private static (string Cause, string Fix)? NothingToOptimize(RunContext run)
    {
        if (run.Problem.Costs.Count == 0)
        {
            return ("the problem has no cost", "add a term to [costs]");
        }

        if (run.Problem.Start.Count == 0)
        {
            return ("nothing is free", "give a parameter free = true, or a pulse basis = \"pixels\"");
        }

        return null;
    }

    private static Solution Solve(RunContext run, EvaluationFlags flags)
    {
        var converged = Converge(run, flags);
        bool hasShots = run.Options.RecordShots && run.Problem.Detectors.Count > 0;
        var dynamics =
            run.Options is { RecordSeries: false, RecordStates: false } && !hasShots
                ? null
                : Dynamics.Of(run, converged.Evaluation.Approximation, run.Problem.Start);
        return SolutionBuilder.Of(run, converged) with { Dynamics = dynamics };
    }

    private static Converged Converge(RunContext run, EvaluationFlags flags)
    {
        if (run.Options.RecordSeries)
        {
            flags |= EvaluationFlags.Series;
        }

        var converged = new Convergence(run, run.Problem.Start, flags).Run().Accurate();
        SolutionBuilder.WarnOfEdges(run, converged.Evaluation);
        foreach (string unmet in SolutionBuilder.UnmetConstraints(SolutionBuilder.Of(run, converged)))
        {
            run.Notices.Tell(new(unmet, IsWarning: true));
        }

        return converged;
    }
}
