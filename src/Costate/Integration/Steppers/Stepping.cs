namespace Costate.Integration.Steppers;

/// <summary>
/// How steps are chosen: all of length <paramref name="FixedStep"/>, or else each within the tolerance.
/// </summary>
internal sealed record Stepping(IntegrationMethod Method, double Tolerance, double? FixedStep)
{
    /// <summary>The smallest tolerance that single precision can meet.</summary>
    public const double TightestSingle = 1e-7;

    /// <summary>Whether every pass runs in single precision.</summary>
    public bool Single { get; init; }

    /// <summary>
    /// Whether only the backward pass does. A search needs an exact cost far more than an exact gradient.
    /// </summary>
    public bool SingleBackward { get; init; }

    /// <summary>Whether a low rank does, which serves no gradient and no tiny lost weight.</summary>
    public bool SingleColumns { get; init; }

    /// <summary>
    /// Whether explicit steps follow the fastest rate of the basis, however empty its states. The error control is
    /// blind to a population below the tolerance, which only this keeps to its relative accuracy.
    /// </summary>
    public bool FollowsEveryRate { get; init; }

    /// <summary>The most steps that one pass may take.</summary>
    public long MostSteps { get; init; } = StepControl.MostSteps;

    /// <summary>The tolerance below which a tighter one gains nothing.</summary>
    public double Tightest => Single ? TightestSingle : 1e-12;

    public StepMethod Scheme => StepMethod.Of(Method, Tolerance);

    /// <summary>
    /// About how far the fastest phase turns in one adaptive step. The factor is fitted to the reference cases.
    /// </summary>
    public double AngleOfAStep => 16 * Math.Pow(Tolerance, 1.0 / Scheme.ErrorOrder);

    /// <summary>The same with a smaller tolerance, as far as the precision of both passes allows.</summary>
    public Stepping TighterBy(double factor)
    {
        double floor = (this with { Single = Single || SingleBackward }).Tightest;
        return this with { Tolerance = Math.Max(Tolerance / factor, Math.Min(Tolerance, floor)) };
    }
}
