using Costate.Numerics.Faults;
using Costate.Solving.Ensembles;
using Costate.Solving.Memory;
using Costate.Solving.Remote;
using Costate.Solving.Stiffness;

namespace Costate.Solving;

/// <summary>What an evaluation gives beyond the cost and the constraints.</summary>
[Flags]
internal enum EvaluationFlags
{
    Cost = 0,
    Results = 1,
    Gradient = 2,
    Occupation = 4,

    /// <summary>The errors of the steps, and what else the estimates of errors need.</summary>
    StepErrors = 8,
    Series = 16,

    /// <summary>The outputs again, as if the problem had no <c>sample</c>.</summary>
    Unsampled = 32,

    /// <summary>The penalty's guard, which otherwise counts only with a gradient.</summary>
    Guard = 64,
}

/// <summary>An evaluation to be made, as plain data that another thread or rank can carry out.</summary>
/// <param name="Model">The approximation.</param>
/// <param name="Variables">The point.</param>
/// <param name="Flags">What it gives.</param>
/// <param name="Weights">What is differentiated, if not just the cost.</param>
/// <param name="Member">The member of an ensemble to name in a fault, if it is one.</param>
internal sealed record EvaluationRequest(
    Approximation Model,
    IReadOnlyList<double> Variables,
    EvaluationFlags Flags,
    ObjectiveWeights? Weights,
    string? Member = null
) : IRemoteTask<Evaluation>
{
    public bool Has(EvaluationFlags flag) => Flags.HasFlag(flag);

    public bool Fits(MemoryBudget memory) =>
        memory.Fits(Model.Truncation, Model.Stepping, Has(EvaluationFlags.Gradient), Model.Displaced.Count);

    public Evaluation Run(SolveContext context) =>
        Member is null ? Evaluate(context) : EnsembleVariant.InFaults(Member, () => Evaluate(context));

    // The answer names the model that was asked for, so that the next solve chooses its method anew.
    private Evaluation Evaluate(SolveContext context)
    {
        Evaluation In(Approximation model) => ProblemEvaluator.Evaluate(context, this with { Model = model });
        try
        {
            var evaluation = StiffSolves.Run(context, Model, Variables, Has(EvaluationFlags.Gradient), In);
            return evaluation with { Approximation = Model };
        }
        catch (NumericalException fault) when (fault.Kind == FaultKind.TooManySteps && Model.HasSingleColumns)
        {
            return In(Model.WithSingleColumns(false));
        }
    }
}
