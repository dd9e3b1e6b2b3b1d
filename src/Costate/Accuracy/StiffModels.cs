using System.Numerics;
using Costate.Compiler.Lowering;
using Costate.Solving;
using Costate.Solving.Stiffness;

namespace Costate.Accuracy;

/// <summary>
/// Says when a model should hold whole density matrices in the plain frame, which the implicit method needs.
/// </summary>
internal sealed class StiffModels(RunContext run)
{
    // A mere trial of the implicit method is worth a form only if the explicit one would need so many steps.
    private const double StepsWorthATrial = 1e5;

    // A displaced frame is kept unless its decay alone takes more explicit steps than this, and than the N² of the
    // plain basis. That is about where the two take equally long.
    private const double StepsWorthAFrame = 2000;

    /// <summary>
    /// Whether the implicit method would solve a model's basis, for any member, if it were held whole.
    /// </summary>
    public bool IsStiff(Approximation model, IReadOnlyList<double> variables) =>
        run.Stepping.Scheme.IsImplicit
        || (!IsDisplaced(model) && run.Members.Any(member => Plan(member, model, variables) is not null));

    /// <summary>A displaced model in the plain frame, if the implicit method is faster there; otherwise null.</summary>
    public Approximation? Undisplaced(Approximation model, IReadOnlyList<double> variables)
    {
        if (!IsDisplaced(model))
        {
            return null;
        }

        var plain = new BasisSizes(run).WithFrames(
            model.WithRank(null),
            [.. model.Displaced.Select(_ => (int[])[])],
            variables
        );
        bool Gains(SolveContext member) =>
            Plan(member, plain, variables) is { Forecast.DecaySteps: > StepsWorthAFrame and var steps }
            && steps > Math.Min(run.Stepping.MostSteps, Math.Pow(DrivenDimension(member, plain, variables), 2));

        return run.Stepping.Scheme.IsImplicit || run.Members.Any(Gains) ? plain : null;
    }

    private static bool IsDisplaced(Approximation model) => model.Displaced.Any(modes => modes.Count > 0);

    private static StiffPlan? Plan(SolveContext member, Approximation model, IReadOnlyList<double> variables)
    {
        var whole = model.Truncation with { Rank = null };
        bool gradient = variables.Count > 0;
        if (!StiffSolves.MayChoose(member) || !member.Resources.Memory.Fits(whole, member.Stepping, gradient))
        {
            return null;
        }

        var plan = member.StiffPlans.Of(member, whole, variables, gradient);
        return plan is { IsFaster: true } or { Forecast.ExplicitSteps: > StepsWorthATrial } ? plan : null;
    }

    /// <summary>
    /// About the size that a plain basis will grow to, if each oscillator answers its drives linearly.
    /// </summary>
    private static double DrivenDimension(SolveContext member, Approximation plain, IReadOnlyList<double> variables)
    {
        var lowered = member.Lower(plain.Truncation, variables).InSlowFrame();
        var system = lowered.System([]);
        double[] sizes = Compiler.Checks.TimeScan.Largest(system.Coefficients, lowered.Values, lowered.Duration);
        Complex Drift(int row, int column) =>
            system
                .Generator.Drift.SelectMany(term =>
                    term.Matrix.Elements.Where(element => element.Row == row && element.Column == column)
                        .Select(element => Weight(term.Coefficient) * element.Value)
                )
                .Aggregate(Complex.Zero, Complex.Add);
        Complex Weight(int coefficient) => sizes[coefficient] * (system.Forms[coefficient].Axis ?? 1);

        int[] levels = [.. plain.Truncation.Levels];
        int vacuum = lowered.Basis.IndexOf(new int[levels.Length]);
        foreach (int mode in plain.Truncation.Capped)
        {
            int excited = lowered.Basis.IndexOf([.. levels.Select((_, other) => other == mode ? 1 : 0)]);
            double response = (Drift(excited, excited) - Drift(vacuum, vacuum)).Magnitude + (1 / lowered.Duration);
            double field = Drift(excited, vacuum).Magnitude / response;
            levels[mode] = (int)Math.Clamp(field * (field + 6), levels[mode], StiffPlan.MostStates);
        }

        return new Truncation(levels, plain.Truncation.Capped).Dimension;
    }
}
