using Costate.Compiler.Lowering;

namespace Costate.Solving.Stiffness;

/// <summary>
/// Keeps a problem's last <see cref="StiffPlan"/>, and what was lowered for it. One basis and point is asked about and
/// solved several times in a row. It is used by one thread at a time.
/// </summary>
internal sealed class StiffPlans
{
    private Question? _last;
    private StiffPlan? _plan;

    /// <inheritdoc cref="StiffPlan.Of"/>
    public StiffPlan? Of(SolveContext context, Truncation truncation, IReadOnlyList<double> variables, bool gradient)
    {
        if (truncation.Dimension > StiffPlan.MostStates || context.Problem.Jumps.Count == 0)
        {
            return null;
        }

        double memory = context.Resources.Memory.Bytes;
        if (!Concerns(truncation, variables) || (_last!.Gradient, _last.Memory) != (gradient, memory))
        {
            (_last, _plan) = (null, null);
            var lowered = context.Lower(truncation with { Rank = null }, variables);
            _plan = StiffPlan.Of(context, lowered, gradient);
            _last = new(lowered, [.. variables], gradient, memory);
        }

        return _plan;
    }

    /// <summary>A problem in the frame that a model's method needs, with whatever the plan has lowered of it.</summary>
    public LoweredProblem InFrameFor(Approximation model, IReadOnlyList<double> variables, LoweredProblem lowered)
    {
        var inFrame = model.Stepping.Scheme.IsImplicit ? lowered.InSlowFrame() : lowered;
        if (Concerns(model.Truncation, variables) && (inFrame.IsSlow ? _plan?.Slow : _last!.Lowered) is { } known)
        {
            inFrame.Adopt(known);
        }

        return inFrame;
    }

    private bool Concerns(Truncation truncation, IReadOnlyList<double> variables) =>
        _last is not null && _last.Lowered.Truncation.SameAs(truncation) && _last.Variables.SequenceEqual(variables);

    private sealed record Question(LoweredProblem Lowered, double[] Variables, bool Gradient, double Memory);
}
