using System.Numerics;
using Costate.Integration.Steppers;

namespace Costate.Representations;

/// <summary>
/// Ends a pass early if its coefficients show that it cannot finish within the limit on steps. The steps taken so far
/// tell how many each radian costs, and the rest of the run how many radians remain.
/// </summary>
internal static class StepLimitCheck
{
    private const int FirstLook = 512;
    private const int Samples = 64;

    /// <summary>An explicit step is stable for about this many lifetimes.</summary>
    public const double LifetimesOfAStep = 6;

    /// <summary>
    /// A coupling this much weaker than its detuning, such as a pulse's tail, no longer sets the steps.
    /// </summary>
    public const double Negligible = 1e-6;

    /// <summary>
    /// Looks ahead each time that the steps have doubled. The timeline is left in <paramref name="segment"/>.
    /// </summary>
    public static void Check(
        GeneratorEquation equation,
        StepControl control,
        double from,
        double time,
        double to,
        int segment
    )
    {
        if (control.Steps < FirstLook || !BitOperations.IsPow2(control.Steps) || control.IsFixed || control.IsImplicit)
        {
            return;
        }

        double moment = Math.Max(1e-3 * Math.Abs(time - from) / control.Steps, equation.Timeline.Resolution);
        var (past, ahead) = (Effort(equation, from, time, moment), Effort(equation, time, to, moment));
        equation.Timeline.Enter(segment);
        double needed =
            control.Steps + (Math.Min(1, control.Steps / (past.Turn + past.Decay)) * (ahead.Turn + ahead.Decay));
        var (reason, fix) =
            LifetimesOfAStep * ahead.Decay > ahead.Turn
                ? (
                    "the problem is stiff: its shortest lifetime is tiny",
                    "check the units of the rates and the duration, or eliminate the mode that decays fastest; "
                        + "a basis that is small enough can be solved with [solver] method = \"radau\""
                )
                : (
                    "the Hamiltonian turns the state very fast",
                    "check the units and growth of its terms and the duration, or use a rotating frame or rwa"
                );
        control.Require(needed, reason, fix);
    }

    // Each interval counts its slower end, so that a sample which hits a short pulse does not stand for a long time.
    private static RateBounds Effort(GeneratorEquation equation, double from, double to, double moment)
    {
        double width = (to - from) / (Samples + 1),
            turn = 0,
            decay = 0;
        RateBounds last = default;
        for (int k = 0; k <= Samples; k++)
        {
            double time = from + (width * (k + 0.5));
            equation.Timeline.Enter(equation.Timeline.SegmentAt(time));
            var rates = RateBounds.At(equation.System, equation.Tape, time, moment, Negligible);
            (turn, decay, last) = (
                turn + Math.Min(last.Turn, rates.Turn),
                decay + Math.Min(last.Decay, rates.Decay),
                rates
            );
        }

        return new(Math.Abs(width) * turn, Math.Abs(width) * decay / LifetimesOfAStep);
    }
}
