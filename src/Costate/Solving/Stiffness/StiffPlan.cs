using Costate.Backends;
using Costate.Backends.Liouville;
using Costate.Compiler.Checks;
using Costate.Compiler.Lowering;
using Costate.Integration.Steppers;
using Costate.Language.Graphs;
using Costate.Numerics.LinearAlgebra;
using Costate.Numerics.SparseSolvers;
using Costate.Representations;
using Costate.Solving.Memory;

namespace Costate.Solving.Stiffness;

/// <summary>
/// The decision to try the implicit method on a problem in one basis at one point. It compares foreseen work, in about
/// nanoseconds of one core, and depends on neither the clock, the threads nor the tolerance of the solve.
/// </summary>
/// <param name="Slow">The problem in its slow frame.</param>
/// <param name="Forecast">The steps of both methods.</param>
/// <param name="IsFaster">Whether it is foreseen to win. If not, it is only given a short trial.</param>
/// <param name="MostSteps">The steps of a pass after which it is given up.</param>
internal sealed record StiffPlan(LoweredProblem Slow, StiffForecast Forecast, bool IsFaster, double MostSteps)
{
    /// <summary>A larger basis is never solved implicitly unless the problem asks for it.</summary>
    public const int MostStates = 1000;

    // An oscillation takes some tens of lifetimes to fall below the tolerance, and only then do steps grow.
    private const double FewestLifetimes = 200;

    // Fewer explicit steps are over before the implicit method has been set up.
    private const double FewestExplicitSteps = 3000;

    // It is foreseen to win if it needs at most the first share of the explicit work. A trial gets the second.
    private const double WinningShare = 0.75;
    private const double TrialShare = 0.05;

    // An implicit step takes at least this for each of the N² unknowns.
    private const double LeastWorkOfAnUnknown = 100;

    /// <summary>Null if the problem is to be solved explicitly.</summary>
    public static StiffPlan? Of(SolveContext context, LoweredProblem lowered, bool gradient)
    {
        if (!MayBeStiff(lowered, context.Stepping))
        {
            return null;
        }

        var (truncation, inSlowFrame) = (lowered.Truncation, lowered.InSlowFrame());
        var slow = inSlowFrame.System([]);
        var forecast = new StiffForecast(lowered, slow, context.Stepping);
        double explicitWork = forecast.ExplicitSteps * ExplicitStep(slow.Generator, context.Stepping);
        double Share(double steps, double step) => steps * step / explicitWork;
        bool MayPay(double step) =>
            Share(forecast.ImplicitSteps, step) <= WinningShare
            || Share(forecast.FewestImplicitSteps, step) <= TrialShare / 2;

        var memory = context.Resources.Memory;
        var stepping = StiffSolves.Implicit(context.Stepping);
        if (
            !(forecast.ExplicitSteps >= FewestExplicitSteps)
            || !MayPay(LeastWorkOfAnUnknown * Math.Pow(truncation.Dimension, 2))
            || !memory.Fits(truncation, stepping, gradient, shared: Superoperator.BytesFor(slow.Generator))
        )
        {
            return null;
        }

        double work = ImplicitStep(slow.Superoperator, forecast);
        var demand = new MemoryDemand(default, stepping, gradient, context.Problem.States.Count);
        if (!MayPay(work) || !memory.Fits(demand.With(slow.Superoperator)))
        {
            return null;
        }

        // Where explicit steps would run into their limit, there is no better way to go back to.
        bool isFaster = Share(forecast.ImplicitSteps, work) <= WinningShare;
        bool isOnlyWay = forecast.ExplicitSteps > context.Stepping.MostSteps;
        return new(inSlowFrame, forecast, isFaster, (isFaster || isOnlyWay ? 1 : TrialShare) * explicitWork / work);
    }

    // The cheapest questions come first, since every solve of an open system asks them.
    private static bool MayBeStiff(LoweredProblem lowered, Stepping stepping) =>
        Lifetimes(lowered) is >= FewestLifetimes and var lifetimes
        && (
            lifetimes / StepLimitCheck.LifetimesOfAStep >= FewestExplicitSteps
            || StepForecast.Of(lowered, lowered.System([]), Frame.Plain, stepping).Steps >= FewestExplicitSteps
        );

    /// <summary>
    /// A bound on the run's length in its shortest lifetimes, which most problems give without a scan.
    /// </summary>
    private static double Lifetimes(LoweredProblem lowered)
    {
        double Largest(Node node) =>
            node.Has(Traits.Time)
                ? TimeScan.Largest([node], lowered.Values, lowered.Duration)[0]
                : lowered.Values[node].Magnitude;

        double rate = 0;
        foreach (var jump in lowered.Equation.Jumps.Where(jump => !jump.Rate.IsZero))
        {
            var terms = jump.Operator.Terms.Where(term => !term.Product.IsIdentity);
            double norm = terms.Sum(term => Largest(term.Coefficient) * lowered.Matrices.Of(term.Product).NormBound);
            rate += Largest(jump.Rate) * norm * norm;
        }

        return rate * lowered.Duration;
    }

    // A stage has a fixed cost. Its sums take as long as 16 elements in each row of the operators.
    private static double ExplicitStep(Generator generator, Stepping stepping)
    {
        double states = generator.Dimension;
        double elements = (16 * states) + generator.Terms.Sum(term => (double)term.Matrix.Elements.Length);
        return stepping.Scheme.Stages * (800 + (0.07 * states * elements));
    }

    // A constant generator takes one iteration and keeps its factors for several steps, if they are not growing.
    private static double ImplicitStep(Superoperator matrix, StiffForecast forecast)
    {
        double growing = forecast.FewestImplicitSteps / forecast.ImplicitSteps;
        var (iterations, factorisations) = forecast.Varies ? (5, 0.7) : (1.3, 0.1 + (0.3 * growing));
        int shifts = RadauTableau.Stages / 2;
        double solve = (0.3 * ShiftedLu.Length(matrix.FrontTree)) + (20.0 * matrix.Size);
        double factors = (0.25 * ShiftedLu.Work(matrix.FrontTree)) + (3 * ShiftedLu.Length(matrix.FrontTree));
        double product = 200 + (1.5 * matrix.Values.Length) + (5.0 * matrix.Size);
        return (iterations * ((shifts * solve) + (RadauTableau.Stages * product)))
            + solve
            + (factorisations * shifts * factors);
    }
}
