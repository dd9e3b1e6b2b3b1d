namespace Costate.Integrators;

/// <summary>So many packed matrices and operands.</summary>
internal readonly record struct Holding(int Matrices, int Operands);

/// <summary>How steps are chosen: all of length <paramref name="FixedStep"/>, or else each within the tolerance.</summary>
internal sealed record Stepping(IntegrationMethod Method, double Tolerance, double? FixedStep)
{
    /// <summary>Whether every pass runs in single precision.</summary>
    public bool Single { get; init; }

    /// <summary>Whether only the backward pass does. A search needs an exact cost far more than an exact gradient.</summary>
    public bool SingleBackward { get; init; }

    /// <summary>The most steps that one pass may take.</summary>
    public long MostSteps { get; init; } = StepControl.MostSteps;

    /// <summary>The tolerance below which a tighter one gains nothing.</summary>
    public double Tightest => Single ? Model.SolverEntry.TightestSingle : 1e-12;

    public Tableau? Tableau => Method switch
    {
        IntegrationMethod.DormandPrince8 => DormandPrince.Eighth,
        IntegrationMethod.DormandPrince5 => DormandPrince.Fifth,
        _ => null,
    };

    /// <summary>The matrices that <see cref="IStepper.Keep"/> gives.</summary>
    public int KeptOfAStep => 1 + (Tableau?.Interpolant.Length ?? 1);

    /// <summary>About how far the fastest phase turns in one adaptive step. The factor is fitted to the reference cases.</summary>
    public double AngleOfAStep => 16 * Math.Pow(Tolerance, 1.0 / Tableau!.ErrorOrder);

    /// <summary>What a stepper holds while it integrates so many matrices.</summary>
    public Holding Holds(int matrices, bool interpolating) =>
        Tableau is { } tableau ? RungeKuttaStepper.Holds(tableau, matrices, interpolating) : RouchonStepper.Holds(matrices);

    public IStepper NewStepper(IEquation equation, Scratch scratch, int dimension, bool interpolating) =>
        Tableau is { } tableau ? new RungeKuttaStepper(tableau, equation, scratch, interpolating) : new RouchonStepper(equation, scratch, dimension);
}
