using System.Runtime.CompilerServices;

namespace Costate.Integration.Steppers;

/// <summary>Drives a stepper under a step control, one accepted step at a time.</summary>
internal sealed class Integrator : IDisposable
{
    // Dividing by the trace hides a step so long that the state no longer follows the equation. This is about one
    // radian a step.
    private const double MostTraceError = 0.25;

    private readonly IVectorField _field;
    private readonly Func<double, double, double> _longest;
    private readonly CancellationToken _cancellation;

    private Integrator(IStepper stepper, IOdeSystem system, Stepping stepping, CancellationToken cancellation)
    {
        Stepper = stepper;
        Control = new(stepping, stepping.Scheme.ErrorOrder, system.Field.Timeline.Times[^1]);
        _field = system.Field;
        _longest = stepping is { FollowsEveryRate: true, Scheme.IsImplicit: false }
            ? (time, step) => WithinAngle(stepping.AngleOfAStep, time, system.LongestStep(time, step))
            : system.LongestStep;
        _cancellation = cancellation;
    }

    public IStepper Stepper { get; }

    public StepControl Control { get; }

    public static Integrator Of(
        Stepping stepping,
        IOdeSystem system,
        StatePool pool,
        bool interpolating,
        CancellationToken cancellation
    )
    {
        var stepper = stepping.Scheme.NewStepper(system, pool, interpolating);
        return new(stepper, system, stepping, cancellation);
    }

    /// <summary>
    /// Takes one step towards <paramref name="end"/>, and returns the time reached: exactly that at the last.
    /// </summary>
    /// <param name="time">The current time.</param>
    /// <param name="end">Where to stop.</param>
    /// <param name="stretch">The length of the smooth stretch that holds both.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Step(double time, double end, double stretch)
    {
        if (Control.Steps == 0)
        {
            Control.Begin(_field.FastestRate(time));
        }

        while (true)
        {
            _cancellation.ThrowIfCancellationRequested();
            double step = Control.Next(time, end, stretch, _longest);
            double reached = step == end - time ? end : time + step;

            // The step that the clock can represent, so that many short ones add up.
            step = reached - time;
            if (Control.Accepts(time, step, Stepper.Attempt(time, step), Stepper.Rounding, Stepper.MostGrowth))
            {
                Stepper.Accept();
                RequireStableTrace(time, step);
                return reached;
            }
        }
    }

    public void Dispose() => Stepper.Dispose();

    private double WithinAngle(double angle, double time, double step)
    {
        double turned = Math.Abs(step) * _field.FastestChange(time + (step / 2), Math.Abs(step));
        return turned > angle ? step * angle / turned : step;
    }

    private void RequireStableTrace(double time, double step)
    {
        if (step > 0 && !(Math.Abs(Stepper.TraceGrowth - 1) < MostTraceError))
        {
            throw new NumericalException(
                $"the integration diverged at {Control.When(time)}: "
                    + FormattableString.Invariant($"one step multiplies the trace by {Stepper.TraceGrowth:g3}"),
                "shorten [solver] step to well below the fastest period and lifetime"
            );
        }
    }
}
