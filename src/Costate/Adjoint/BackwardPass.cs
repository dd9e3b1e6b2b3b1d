using Costate.Expressions.Graphs;
using Costate.Integrators;
using Costate.Kernels;

namespace Costate.Adjoint;

/// <summary>
/// Algorithm S1 of the paper: the forward matrix is integrated in reverse beside its adjoint, and restored at each
/// checkpoint. For an observable's solve, "backward" runs from t = 0 to the end.
/// </summary>
internal sealed class BackwardPass : IDisposable
{
    private readonly Drive _drive;
    private readonly IAdjointFeed _feed;
    private readonly SolveSettings _settings;
    private readonly AdjointEquation _equation;
    private readonly Integrator _integrator;
    private readonly Queue<Stop> _stops;
    private readonly Adjoints _adjoints = new();
    private readonly Func<Checkpoint, double, long, Checkpoints> _solveAgain;
    private readonly int _direction;
    private double _time;

    /// <param name="drive">The forward equation, with phases.</param>
    /// <param name="feed">The cost's jumps and sources.</param>
    /// <param name="settings">How to solve.</param>
    /// <param name="solveAgain">Solves from a checkpoint to a time, keeping at most so many checkpoints.</param>
    public BackwardPass(Drive drive, IAdjointFeed feed, SolveSettings settings, Func<Checkpoint, double, long, Checkpoints> solveAgain)
    {
        (_drive, _feed, _settings, _solveAgain) = (drive, feed, settings, solveAgain);
        double duration = Timeline.Times[^1];
        _direction = drive.Duals[0] ? 1 : -1;
        _equation = new(drive, feed, duration);
        _integrator = Integrator.Of(settings.Stepping, _equation, drive.System.Generator.Dimension, duration, interpolating: false, settings.Cancellation);
        double Snapped(double time) => Timeline.CutAt(time) is >= 0 and var cut ? Timeline.Times[cut] : time;
        var jumps = feed.JumpTimes.Distinct().ToLookup(Snapped);
        _stops = new(Timeline.Times.Concat(jumps.Select(group => group.Key)).Concat(feed.SourceStops.Select(Snapped)).Distinct()
            .OrderBy(time => _direction * time).Select(time => new Stop(time, [.. jumps[time]])));
    }

    /// <summary>The largest distance between a reversed state and its checkpoint, relative to the state.</summary>
    public double Mismatch { get; private set; }

    /// <summary>The mismatch above which the pass is abandoned.</summary>
    public double MostMismatch => _settings.Stepping.FixedStep is null ? Math.Max(1e-4, 1e3 * _settings.Stepping.Tolerance) : 1e-2;

    private Timeline Timeline => _drive.Timeline;

    private IBackend Backend => _drive.Backend;

    private IHermitian State => _integrator.Stepper[AdjointEquation.State];

    private IHermitian Adjoint => _integrator.Stepper[AdjointEquation.Adjoint];

    /// <summary>The gradient's adjoints, or null if reverse time strayed from a checkpoint.</summary>
    public Adjoints? Run(IReadOnlyList<Checkpoint> checkpoints, bool solveAllAgain)
    {
        // Until its first jump or source the adjoint is zero, and there is nothing to integrate.
        double first = _feed.SourceStrength > 0 ? checkpoints[^1].Time : _stops.First(stop => stop.Jumps.Length > 0).Time;
        var needed = checkpoints.Take(1 + checkpoints.Count(checkpoint => _direction * (checkpoint.Time - first) > 0)).ToList();
        _time = needed[^1].Time;
        while (_direction * (_stops.Peek().Time - _time) < 0)
        {
            _stops.Dequeue();
        }

        Restore(needed[^1]);
        if (!Reverse(needed, _settings.Checkpoints - checkpoints.Count, solveAllAgain))
        {
            return null;
        }

        _feed.Finish(Adjoint, _adjoints);
        _drive.Tape.Flush(_adjoints);
        return _adjoints;
    }

    public void Dispose() => _integrator.Dispose();

    private bool Reverse(List<Checkpoint> checkpoints, long spare, bool solveAllAgain)
    {
        for (int k = checkpoints.Count - 1; k > 0 && Mismatch <= MostMismatch; k--)
        {
            if (checkpoints[k].AfterGap || solveAllAgain)
            {
                using var finer = _solveAgain(checkpoints[k - 1], checkpoints[k].Time, spare / 2);
                Reverse(finer.All, spare - finer.All.Count, solveAllAgain: false);
                continue;
            }

            var target = checkpoints[k - 1];
            while (_direction * (_stops.Peek().Time - target.Time) < 0)
            {
                Integrate(_stops.Peek().Time);
                Cross(_stops.Dequeue());
            }

            Integrate(target.Time);
            Mismatch = Math.Max(Mismatch, Backend.Norm(new(1, State), new(-1, target.State)) / Math.Max(Backend.Norm(new Weighted(1, target.State)), double.Epsilon));
            Restore(target);
        }

        return Mismatch <= MostMismatch;
    }

    private void Restore(Checkpoint checkpoint)
    {
        Backend.Combine(new([new(1, checkpoint.State)], null, State));
        if (_stops.Peek().Time == checkpoint.Time)
        {
            Cross(_stops.Dequeue());
        }
    }

    private void Integrate(double end)
    {
        int segment = Timeline.SegmentAt((_time + end) / 2);
        Timeline.Enter(segment);
        _feed.Enter((_time + end) / 2);
        _integrator.Stepper.Restart();
        while (Math.Abs(end - _time) > Timeline.Resolution)
        {
            _time = _integrator.Step(_time, end, Timeline.Times[segment + 1] - Timeline.Times[segment]);
        }

        _time = end;
    }

    /// <summary>Adds the cost's jumps at a stop, and the derivative by any edge that a free variable moves there.</summary>
    private void Cross(Stop stop)
    {
        // A reading that moves with an edge comes just before it. One that stays put makes a corner in the cost: at the
        // ends of the run the derivative is taken inwards, and elsewhere it is the mean of both sides.
        int cut = Timeline.CutAt(stop.Time);
        double afterJumps = stop.Jumps.Length == 0 || _feed.JumpsMove ? 0
            : cut == (_direction < 0 ? Timeline.Segments : 0) ? 1
            : _stops.Count == 0 ? 0
            : 0.5;
        DifferentiateCut(cut, 1 - afterJumps);
        Timeline.Enter(Timeline.SegmentAt(stop.Time));
        Array.ForEach(stop.Jumps, time => _feed.Jump(time, State, Adjoint));
        DifferentiateCut(cut, afterJumps);
    }

    private void DifferentiateCut(int cut, double weight)
    {
        if (weight == 0 || !Timeline.MovingEdges(cut).Any())
        {
            return;
        }

        using var rho = Backend.NewOperand();
        using var slope = Backend.NewMatrix();
        Backend.Combine(new([new(1, _integrator.Stepper[1 - _equation.Phi])], rho));
        double Trace()
        {
            _drive.Prepare(_time);
            Backend.Apply(new(MapKind.Lindblad, Dual: false), rho, slope);
            return weight * Backend.Dot(_integrator.Stepper[_equation.Phi], slope);
        }

        Timeline.DifferentiateCut(cut, Trace, _adjoints);
    }

    private sealed record Stop(double Time, double[] Jumps);
}
