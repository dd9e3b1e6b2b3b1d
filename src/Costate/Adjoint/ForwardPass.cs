using Costate.Integrators;
using Costate.Kernels;

namespace Costate.Adjoint;

/// <summary>Looks at a matrix as it is integrated.</summary>
internal interface IWatcher
{
    /// <summary>Takes an accepted step; at the very start, one of no length.</summary>
    void Watch(double from, double to, IStepper stepper);
}

/// <summary>Integrates one matrix the way that its equation is stable: a state forwards, an observable backwards.</summary>
internal sealed class ForwardPass(Drive drive, SolveSettings settings, Scratch scratch, bool interpolating) : IDisposable
{
    private readonly Integrator _integrator = Integrator.Of(
        settings.Stepping, drive, scratch, drive.System.Generator.Dimension, drive.Timeline.Times[^1], interpolating, settings.Cancellation);

    /// <summary>The matrix: zero at first, to be filled before the run and read after it.</summary>
    public IHermitian State => _integrator.Stepper[0];

    public StepControl Control => _integrator.Control;

    /// <summary>Steps depend on the equation alone: nothing that watches or keeps them ever shortens one.</summary>
    public void Run(double from, double to, IWatcher? watcher = null, Checkpoints? checkpoints = null, Trajectory? trajectory = null)
    {
        var (timeline, stepper) = (drive.Timeline, _integrator.Stepper);
        int direction = Math.Sign(to - from);
        checkpoints?.Keep(from, State);
        for (double time = from; time != to;)
        {
            int segment = timeline.SegmentAt(direction > 0 ? time : Math.BitDecrement(time));
            double end = direction > 0 ? Math.Min(to, timeline.Times[segment + 1]) : Math.Max(to, timeline.Times[segment]);
            timeline.Enter(segment);
            stepper.Restart();
            if (time == from)
            {
                watcher?.Watch(time, time, stepper);
            }

            while (time != end)
            {
                double start = time;
                Outlook.Check(drive, Control, from, time, to, segment);
                time = _integrator.Step(time, end, timeline.Times[segment + 1] - timeline.Times[segment]);
                if (time != to)
                {
                    checkpoints?.Offer(time, State, Math.Abs(time - start) * drive.FastestDecay);
                }

                trajectory?.Keep(start, time, stepper);
                watcher?.Watch(start, time, stepper);
            }
        }

        checkpoints?.Keep(to, State);
        stepper.Rest();
    }

    public void Dispose() => _integrator.Dispose();
}
