namespace Costate.Integration.Steppers;

/// <summary>So many states and operands.</summary>
internal readonly record struct StateCount(int States, int Operands);

/// <summary>
/// A kind of stepper, and what it can do. The rest of the solver asks this, and never which kind it is.
/// </summary>
internal abstract class StepMethod
{
    private static readonly StepMethod Eighth = new RungeKutta(DormandPrince.Eighth);
    private static readonly StepMethod Fifth = new RungeKutta(DormandPrince.Fifth);
    private static readonly StepMethod Positive = new Rouchon();

    /// <summary>The order of the solution.</summary>
    public abstract int Order { get; }

    /// <summary>The power of the step that one step's error follows.</summary>
    public abstract int ErrorOrder { get; }

    /// <summary>The evaluations of the field in one step.</summary>
    public abstract int Stages { get; }

    /// <summary>Whether a step gives an estimate of its error.</summary>
    public abstract bool EstimatesError { get; }

    /// <summary>
    /// Whether a step of a linear field is linear, so that observables can be evolved in place of states.
    /// </summary>
    public abstract bool IsLinear { get; }

    /// <summary>Whether the field must be an <see cref="IKrausField"/>.</summary>
    public abstract bool NeedsKrausMaps { get; }

    /// <summary>Whether a step's interpolant costs no further evaluation, and is as exact as the step.</summary>
    public abstract bool InterpolatesFreely { get; }

    /// <summary>The states that <see cref="IStepper.CopyInterpolant"/> gives.</summary>
    public abstract int InterpolantTerms { get; }

    /// <summary>
    /// Whether it solves linear systems, so that the field must be an <see cref="IImplicitField"/>. Its steps are far
    /// longer than the shortest lifetime, so it cannot take them in reverse.
    /// </summary>
    public virtual bool IsImplicit => false;

    /// <param name="method">The method.</param>
    /// <param name="tolerance">Tells an implicit one how well to solve for its stages; by default, to rounding.</param>
    public static StepMethod Of(IntegrationMethod method, double tolerance = 0) =>
        method switch
        {
            IntegrationMethod.DormandPrince8 => Eighth,
            IntegrationMethod.DormandPrince5 => Fifth,
            IntegrationMethod.Radau11 => new Radau(tolerance),
            _ => Positive,
        };

    /// <summary>What a stepper holds while it integrates so many components.</summary>
    public abstract StateCount Holds(int components, bool interpolating);

    public abstract IStepper NewStepper(IOdeSystem system, StatePool pool, bool interpolating);

    private sealed class RungeKutta(Tableau tableau) : StepMethod
    {
        public override int Order => tableau.Order;
        public override int ErrorOrder => tableau.ErrorOrder;
        public override int Stages => tableau.Stages;
        public override bool EstimatesError => true;
        public override bool IsLinear => true;
        public override bool NeedsKrausMaps => false;
        public override bool InterpolatesFreely => false;
        public override int InterpolantTerms => 1 + tableau.Interpolant.Length;

        public override StateCount Holds(int components, bool interpolating) =>
            new(components * (tableau.SlotCount(interpolating) + 2), components + 1);

        public override IStepper NewStepper(IOdeSystem system, StatePool pool, bool interpolating) =>
            new RungeKuttaStepper(tableau, system, pool, interpolating);
    }

    private sealed class Radau(double tolerance) : StepMethod
    {
        public override int Order => (2 * Stages) - 1;

        // The steps are chosen for the polynomial between their ends, from which states are read.
        public override int ErrorOrder => Stages + 1;
        public override int Stages => RadauTableau.Stages;
        public override bool EstimatesError => true;

        // Its backward pass must follow a forward one that ran forwards in time.
        public override bool IsLinear => false;
        public override bool NeedsKrausMaps => false;
        public override bool InterpolatesFreely => true;
        public override int InterpolantTerms => Stages + 1;
        public override bool IsImplicit => true;

        // In a backward pass, a second stepper takes some forward steps again, and they are stored.
        public override StateCount Holds(int components, bool interpolating) =>
            new(
                RadauStages.Borrowed
                    + (3 * components)
                    + (components > 1 ? Passes.ReplayedSteps.StepsApart * InterpolantTerms : 0),
                components
            );

        public override IStepper NewStepper(IOdeSystem system, StatePool pool, bool interpolating) =>
            new RadauStepper(system, pool, tolerance);
    }

    private sealed class Rouchon : StepMethod
    {
        public override int Order => 2;
        public override int ErrorOrder => 3;
        public override int Stages => 5;
        public override bool EstimatesError => false;

        // It divides by the trace.
        public override bool IsLinear => false;
        public override bool NeedsKrausMaps => true;
        public override bool InterpolatesFreely => true;
        public override int InterpolantTerms => 2;

        public override StateCount Holds(int components, bool interpolating) =>
            new((2 * components) + 3, components + 2);

        public override IStepper NewStepper(IOdeSystem system, StatePool pool, bool interpolating) =>
            new RouchonStepper(system, pool);
    }
}
