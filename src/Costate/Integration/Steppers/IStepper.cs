namespace Costate.Integration.Steppers;

/// <summary>Takes single steps of an <see cref="IOdeSystem"/>, in either direction of time.</summary>
internal interface IStepper : IDisposable
{
    /// <summary>
    /// The factor by which the last step changed the state's trace, if the stepper then divided by it.
    /// </summary>
    double TraceGrowth => 1;

    /// <summary>What rounding adds to the relative error of the step just tried, where that can matter.</summary>
    double Rounding => 0;

    /// <summary>The most by which the step just tried should grow, whatever its error.</summary>
    double MostGrowth => double.PositiveInfinity;

    /// <summary>A component at the current time. After changing it, call <see cref="Restart"/>.</summary>
    IState this[int component] { get; }

    /// <summary>Forgets the slopes of the last step, because a component or the field has jumped.</summary>
    void Restart();

    /// <summary>Restarts, and returns its stages to the <see cref="StatePool"/> until the next step.</summary>
    void ReleaseStages();

    /// <summary>
    /// Tries a step, and returns its relative error: not finite if it diverged, and 0 without an estimate.
    /// </summary>
    double Attempt(double time, double step);

    void Accept();

    /// <summary>
    /// The first component at a fraction of the step just accepted. It leaves the integration as it is.
    /// </summary>
    void Interpolate(double fraction, IState target);

    /// <summary>The derivative by time of that interpolant, if it is more exact than the field's value on it.</summary>
    bool TrySlope(double fraction, IState target) => false;

    /// <summary>The terms of the same interpolant as new states, which <see cref="Tableau.Shape"/> weighs.</summary>
    IState[] CopyInterpolant();
}
