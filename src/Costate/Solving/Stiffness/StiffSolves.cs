using Costate.Integration.Steppers;
using Costate.Numerics.Faults;

namespace Costate.Solving.Stiffness;

/// <summary>
/// Gives a solve the implicit method where the problem asks for it or a <see cref="StiffPlan"/> finds it faster. The
/// choice is made anew for each basis, point and member of an ensemble, so the layers above never see it.
/// </summary>
internal static class StiffSolves
{
    /// <summary>Whether the problem leaves the method to the solver.</summary>
    public static bool MayChoose(SolveContext context) =>
        context.Problem.Definition.Solver is { Method: null, Step: null };

    /// <summary>Rounding in single precision would swamp a slow rate beside a fast one.</summary>
    public static Stepping Implicit(Stepping stepping) =>
        stepping with
        {
            Method = IntegrationMethod.Radau11,
            Single = false,
            SingleBackward = false,
        };

    /// <summary>Calls <paramref name="solve"/> with the model in the method that suits it.</summary>
    public static T Run<T>(
        SolveContext context,
        Approximation model,
        IReadOnlyList<double> variables,
        bool gradient,
        Func<Approximation, T> solve
    )
    {
        // Kets and displaced frames only have explicit steps.
        var stepping = model.Stepping;
        bool isPossible = model.Truncation.Rank is null && model.Displaced.All(modes => modes.Count == 0);
        if (stepping.Scheme.IsImplicit)
        {
            stepping = isPossible ? Implicit(stepping) : stepping with { Method = IntegrationMethod.DormandPrince8 };
            return solve(model with { Stepping = stepping });
        }

        // A rank that does a part of another's evaluation has been told the method.
        bool chooses = isPossible && MayChoose(context) && context.Resources.Share is null;
        if (!chooses || context.StiffPlans.Of(context, model.Truncation, variables, gradient) is not { } plan)
        {
            return solve(model);
        }

        // A tighter tolerance takes more steps by either method, and should not change the choice.
        stepping = Implicit(stepping);
        double tighter = Math.Max(1, context.Stepping.Tolerance / stepping.Tolerance);
        double mostSteps = plan.MostSteps * Math.Pow(tighter, 1.0 / stepping.Scheme.ErrorOrder);
        try
        {
            var limited = stepping with { MostSteps = (long)Math.Min(mostSteps, stepping.MostSteps) };
            var result = solve(model with { Stepping = limited });
            Announce(context);
            return result;
        }
        catch (NumericalException fault) when (fault.Kind == FaultKind.TooManySteps)
        {
            // The oscillations outlived the forecast.
            return solve(model);
        }
    }

    private static void Announce(SolveContext context)
    {
        string where = context.Resources.Platform.DeviceSummary is null ? "" : ", on the processor";
        context.Notices.TellOnce(new($"the problem is stiff, and is solved by the implicit method radau{where}"));
    }
}
