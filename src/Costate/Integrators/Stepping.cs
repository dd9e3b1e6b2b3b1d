namespace Costate.Integrators;

/// <summary>How steps are chosen: all of length <paramref name="FixedStep"/>, or else each within the tolerance.</summary>
internal sealed record Stepping(IntegrationMethod Method, double Tolerance, double? FixedStep)
{
    /// <summary>Whether the backward pass runs in single precision. A search needs an exact cost far more than an exact gradient.</summary>
    public bool SingleBackward { get; init; }

    /// <summary>The most steps that one pass may take.</summary>
    public long MostSteps { get; init; } = StepControl.MostSteps;

    public Tableau? Tableau => Method switch
    {
        IntegrationMethod.DormandPrince8 => DormandPrince.Eighth,
        IntegrationMethod.DormandPrince5 => DormandPrince.Fifth,
        _ => null,
    };

    /// <summary>The packed matrices' worth of memory for each matrix integrated.</summary>
    public int Footprint(bool interpolating) => Tableau is { } tableau ? RungeKuttaStepper.Footprint(tableau, interpolating) : RouchonStepper.Footprint;

    public IStepper NewStepper(IEquation equation, int dimension, bool interpolating) =>
        Tableau is { } tableau ? new RungeKuttaStepper(tableau, equation, interpolating) : new RouchonStepper(equation, dimension);
}
