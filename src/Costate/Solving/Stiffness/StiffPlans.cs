using Costate.Compiler.Lowering;

namespace Costate.Solving.Stiffness;

/// <summary>
/// Keeps a problem's last <see cref="StiffPlan"/>. One basis and point is asked about and solved several times in a
/// row, and its superoperator takes as long to build as a few steps. It is used by one thread at a time.
/// </summary>
internal sealed class StiffPlans
{
    private Question? _last;
    private StiffPlan? _plan;

    /// <inheritdoc cref="StiffPlan.Of"/>
    public StiffPlan? Of(SolveContext context, Truncation truncation, IReadOnlyList<double> variables, bool gradient)
    {
        double memory = context.Resources.Memory.Bytes;
        if (!Concerns(truncation, variables) || (_last!.Gradient, _last.Memory) != (gradient, memory))
        {
            (_last, _plan) = (null, null);
            _plan = StiffPlan.Of(context, truncation, variables, gradient);
            _last = new(truncation, [.. variables], gradient, memory);
        }

        return _plan;
    }

    /// <summary>A problem in the frame that a model's method needs.</summary>
    public LoweredProblem InFrameFor(Approximation model, IReadOnlyList<double> variables, LoweredProblem lowered) =>
        model.Stepping.Scheme.IsImplicit
            ? lowered.InSlowFrame(Concerns(model.Truncation, variables) ? _plan?.System : null)
            : lowered;

    private bool Concerns(Truncation truncation, IReadOnlyList<double> variables) =>
        _last is not null && _last.Truncation.SameAs(truncation) && _last.Variables.SequenceEqual(variables);

    private sealed record Question(Truncation Truncation, double[] Variables, bool Gradient, double Memory);
}
