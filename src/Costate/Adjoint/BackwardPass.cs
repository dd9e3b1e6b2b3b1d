using Costate.Expressions.Graphs;
using Costate.Integrators;
using Costate.Kernels;

namespace Costate.Adjoint;

/// <summary>
/// Algorithm S1 of the paper: the forward matrix is integrated in reverse beside its adjoint, and restored at each
/// checkpoint; or, if it was stored, it is only read. For an observable's solve, "backward" runs from t = 0 to the end.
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
    private readonly Scratch _scratch;
    private readonly int _direction;
    private double _time;

    /// <param name="drive">The forward equation, with phases.</param>
    /// <param name="feed">The cost's jumps and sources.</param>
    /// <param name="settings">How to solve.</param>
    /// <param name="stored">The whole forward pass, or null to integrate it in reverse.</param>
    public BackwardPass(Drive drive, IAdjointFeed feed, SolveSettings settings, Trajectory? stored)
    {
        (_drive, _feed, _settings, _scratch) = (drive, feed, settings, new(drive.Backend));
        double duration = Timeline.Times[^1];
        _direction = drive.Duals[0] ? 1 : -1;
        _equation = new(drive, feed, duration, stored);
        _integrator = Integrator.Of(settings.Stepping, _equation, _scratch, drive.System.Generator.Dimension, duration, interpolating: false, settings.Cancellation);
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

    private IHermitian State => _equation.Forward(_time, _integrator.Stepper[0]);

    private IHermitian Adjoint => _integrator.Stepper[_equation.Adjoint];

    // Until its first jump or source the adjoint is zero, and there is nothing to integrate.
    private double FirstTime => _stops.First(stop => stop.Jumps.Length > 0 || _feed.SourceStrength > 0).Time;

    /// <summary>The gradient's adjoints, from the stored forward pass.</summary>
    public Adjoints Run()
    {
        StartAt(FirstTime);
        Reach(_stops.Last().Time);
        CrossHere();
        return Finish();
    }

    /// <summary>The gradient's adjoints, or null if reverse time strayed from a checkpoint.</summary>
    /// <param name="checkpoints">Those of the forward pass.</param>
    /// <param name="forward">How it was solved, for those that must be solved again.</param>
    public Adjoints? Run(Checkpoints checkpoints, SolveSettings forward)
    {
        double first = FirstTime;
        int last = checkpoints.Times.Count(time => _direction * (time - first) > 0);
        var again = new Lazy<ForwardPass>(() => new(_drive, forward, _scratch, interpolating: false));
        try
        {
            StartAt(checkpoints.Times[last]);
            for (int index = last; index >= 0 && Mismatch <= MostMismatch; index--)
            {
                Reach(checkpoints.Times[index]);
                _integrator.Stepper.Rest();
                var known = checkpoints.Recall(index, again);
                double missed = index == last ? 0 : Backend.Norm(new(1, State), new(-1, known));
                Mismatch = Math.Max(Mismatch, missed / Math.Max(Backend.Norm(new Weighted(1, known)), double.Epsilon));
                Backend.Combine(new([new(1, known)], null, State));
                CrossHere();
            }

            return Mismatch <= MostMismatch ? Finish() : null;
        }
        finally
        {
            (again.IsValueCreated ? again.Value : null)?.Dispose();
        }
    }

    public void Dispose()
    {
        _integrator.Dispose();
        _equation.Dispose();
        _scratch.Dispose();
    }

    private void StartAt(double time)
    {
        _time = time;
        while (_direction * (_stops.Peek().Time - time) < 0)
        {
            _stops.Dequeue();
        }
    }

    private Adjoints Finish()
    {
        _feed.Finish(Adjoint, _adjoints);
        _drive.Tape.Flush(_adjoints);
        return _adjoints;
    }

    /// <summary>Integrates to a time, crossing the stops before it.</summary>
    private void Reach(double time)
    {
        while (_direction * (_stops.Peek().Time - time) < 0)
        {
            Integrate(_stops.Peek().Time);
            Cross(_stops.Dequeue());
        }

        Integrate(time);
    }

    private void CrossHere()
    {
        if (_stops.Peek().Time == _time)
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

        var (slope, rho) = (new IHermitian[1], new IOperand[1]);
        var (phi, state) = _equation.AdjointIsPhi ? (Adjoint, State) : (State, Adjoint);
        _integrator.Stepper.Rest();
        _scratch.Take(slope, rho);
        Backend.Combine(new([new(1, state)], rho[0]));
        double Trace()
        {
            _drive.Prepare(_time);
            Backend.Apply(new(MapKind.Lindblad, Dual: false), rho[0], slope[0]);
            return weight * Backend.Dot(phi, slope[0]);
        }

        Timeline.DifferentiateCut(cut, Trace, _adjoints);
        _scratch.Return(slope, rho);
    }

    private sealed record Stop(double Time, double[] Jumps);
}
