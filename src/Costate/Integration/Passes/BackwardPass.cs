using Costate.Integration.Steppers;

namespace Costate.Integration.Passes;

/// <summary>
/// Integrates an adjoint against its field's direction, and crosses the times at which it or the field jumps. The
/// gradient builds up in the field. An <see cref="IGradientMethod"/> drives the pass and supplies the forward states.
/// </summary>
internal sealed class BackwardPass : IDisposable
{
    private readonly IDifferentiableField _field;
    private readonly IAdjointSource _source;
    private readonly AdjointSystem _system;
    private readonly Integrator _integrator;
    private readonly Queue<Stop> _stops;
    private readonly int _direction;

    // An implicit adjoint's own steps would cross a fast decay of the state unseen, so it stops wherever the state did.
    private readonly Trajectory? _followed;
    private double _time;

    /// <param name="vectorField">The forward equation.</param>
    /// <param name="source">The cost's jumps and sources.</param>
    /// <param name="stored">The whole forward pass, or null to integrate the state in reverse.</param>
    /// <param name="stepping">How steps are chosen.</param>
    /// <param name="cancellation">Ends it.</param>
    public BackwardPass(
        IDifferentiableField vectorField,
        IAdjointSource source,
        Trajectory? stored,
        Stepping stepping,
        CancellationToken cancellation
    )
    {
        (_field, _source, _direction) = (vectorField, source, -vectorField.Direction);
        _followed = stepping.Scheme.IsImplicit ? stored : null;
        Pool = new(vectorField.Space);
        _system = new(vectorField, source, stored);
        _integrator = Integrator.Of(stepping, _system, Pool, interpolating: false, cancellation);

        var jumps = source.JumpTimes.Distinct().ToLookup(OnCut);
        var times = Timeline.Times.Concat(jumps.Select(group => group.Key)).Concat(source.SourceStops.Select(OnCut));
        _stops = new(
            times.Distinct().OrderBy(time => _direction * time).Select(time => new Stop(time, [.. jumps[time]]))
        );
    }

    /// <summary>Lends the stages. After <see cref="ReleaseStages"/> a forward pass can use them.</summary>
    public StatePool Pool { get; }

    /// <summary>Where the work begins. Until its first jump or source the adjoint is zero.</summary>
    public double FirstTime => _stops.First(stop => stop.Jumps.Length > 0 || _source.SourceStrength > 0).Time;

    /// <summary>Where the forward pass began.</summary>
    public double LastTime => Timeline.Times[_direction < 0 ? 0 : ^1];

    /// <summary>The forward state at the current time. If it is integrated in reverse, it may be overwritten.</summary>
    public IState State => _system.StateAt(_time, _integrator.Stepper[0]);

    private ITimeline Timeline => _field.Timeline;

    private IState Adjoint => _integrator.Stepper[_system.Adjoint];

    public void StartAt(double time)
    {
        _time = time;
        while (NextStopIsBefore(time))
        {
            _stops.Dequeue();
        }
    }

    /// <summary>Integrates to a time, crossing the stops before it but not one that lies on it.</summary>
    public void Reach(double time)
    {
        while (NextStopIsBefore(time))
        {
            Integrate(_stops.Peek().Time);
            Cross(_stops.Dequeue());
        }

        Integrate(time);
    }

    /// <summary>Crosses the stop at the current time, if there is one.</summary>
    public void CrossHere()
    {
        if (_stops.Peek().Time == _time)
        {
            Cross(_stops.Dequeue());
        }
    }

    public void ReleaseStages() => _integrator.Stepper.ReleaseStages();

    /// <summary>Hands the adjoint at <see cref="LastTime"/> to the source.</summary>
    public void Finish() => _source.Finish(Adjoint);

    public void Dispose()
    {
        _integrator.Dispose();
        _system.Dispose();
        Pool.Dispose();
    }

    private double OnCut(double time)
    {
        int cut = Timeline.CutAt(time);
        return cut < 0 ? time : Timeline.Times[cut];
    }

    private bool NextStopIsBefore(double time) => _direction * (_stops.Peek().Time - time) < 0;

    private void Integrate(double end)
    {
        double middle = (_time + end) / 2;
        int segment = Timeline.SegmentAt(middle);
        double stretch = Timeline.Times[segment + 1] - Timeline.Times[segment];
        Timeline.Enter(segment);
        _source.Enter(middle);
        _system.Restart();
        _integrator.Stepper.Restart();
        while (Math.Abs(end - _time) > Timeline.Resolution)
        {
            double from = _time;
            double stop = _followed is null ? end : Math.Max(end, _followed.StartOfStepAt(from - Timeline.Resolution));
            _time = _integrator.Step(from, stop, stretch);
            _field.FinishStep(from, _time);
        }

        _time = end;
    }

    /// <summary>
    /// Adds the cost's jumps at a stop, and the derivative by any edge that a free variable moves there.
    /// </summary>
    private void Cross(Stop stop)
    {
        int cut = Timeline.CutAt(stop.Time);
        double afterJumps = ShareAfterJumps(stop, cut);
        DifferentiateCut(cut, 1 - afterJumps);
        Timeline.Enter(Timeline.SegmentAt(stop.Time));
        foreach (double time in stop.Jumps)
        {
            _source.Jump(time, State, Adjoint);
        }

        DifferentiateCut(cut, afterJumps);
    }

    // A reading that moves with an edge comes just before it. One that stays put makes a corner in the cost: at the
    // ends of the run the derivative is taken inwards, and elsewhere it is the mean of both sides.
    private double ShareAfterJumps(Stop stop, int cut)
    {
        if (stop.Jumps.Length == 0 || _source.JumpsMove)
        {
            return 0;
        }

        bool isFirst = cut == (_direction < 0 ? Timeline.Segments : 0);
        bool isLast = _stops.Count == 0;
        return isFirst ? 1
            : isLast ? 0
            : 0.5;
    }

    private void DifferentiateCut(int cut, double weight)
    {
        if (weight == 0 || !_field.JumpMoves(cut))
        {
            return;
        }

        var (slope, operand) = (new IState[1], new IOperand[1]);
        ReleaseStages();
        Pool.Take(slope, operand);
        _field.Space.Copy(State, operand[0], null);
        double Product()
        {
            _field.Prepare(_time, operand[0]);
            _field.Evaluate(operand[0], slope[0]);
            return weight * _field.Space.Dot(Adjoint, slope[0]);
        }

        _field.AccumulateJump(cut, Product);
        Pool.Return(slope, operand);
    }

    private sealed record Stop(double Time, double[] Jumps);
}
