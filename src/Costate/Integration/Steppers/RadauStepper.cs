using System.Numerics;
using static Costate.Integration.Steppers.RadauTableau;

namespace Costate.Integration.Steppers;

/// <summary>
/// Steps one component of a linear equation by the <see cref="RadauTableau"/>. It is stable at any step, and what
/// decays within a step ends it where the slow parts hold it, so steps follow only what the state really does.
/// </summary>
internal sealed class RadauStepper : IStepper
{
    // A step grows only while its stages would still converge about this fast.
    private const double UsefulContraction = 0.3;
    private const double UnitRoundoff = 1.1e-16;

    private readonly IOdeSystem _system;
    private readonly IStateSpace _space;
    private readonly IResolvents _resolvents;
    private readonly StatePool _pool;
    private readonly RadauStages _stages;
    private readonly Weighted[] _terms = new Weighted[Stages + 1];

    // At the nodes, and last at the probe.
    private readonly Complex[][] _integrands;
    private IState _value;

    // The start of the step just accepted.
    private IState _start;
    private double _step;
    private bool _released = true;

    public RadauStepper(IOdeSystem system, StatePool pool, double tolerance)
    {
        (_system, _space, _pool) = (system, system.Field.Space, pool);
        _resolvents = ((IImplicitField)system.Field).Resolvents;
        _stages = new(system, _resolvents, tolerance);
        (_value, _start) = (_space.NewState(), _space.NewState());
        _integrands = [.. Slopes.Select(_ => new Complex[system.Integrands])];
    }

    public double Rounding { get; private set; }

    public double MostGrowth { get; private set; }

    public IState this[int component] => _value;

    public void Restart() => _stages.HasJumped = true;

    public void ReleaseStages()
    {
        _pool.Return(_released ? [] : _stages.States, _released ? [] : _stages.Operand);
        (_released, _stages.HasJumped) = (true, true);
    }

    public double Attempt(double time, double step)
    {
        _step = step;
        if (_released)
        {
            _pool.Take(_stages.States, _stages.Operand);
            _released = false;
        }

        double scale = Math.Max(_space.Norm(_value), Math.Max(_system.SmallestScale(0), double.Epsilon));
        double error = (_stages.Solve(time, step, _value, scale) + _stages.Error()) / scale;
        double growth = UsefulContraction / _stages.Contraction;
        MostGrowth = _stages.HadFreshFactors ? growth : Math.Max(MostGrowth, growth);
        Rounding = UnitRoundoff * Math.Abs(step) * _resolvents.GrossRate(_value) / scale;
        return _system.Integrands > 0 ? Math.Max(error, IntegralError(scale)) : error;
    }

    public void Accept()
    {
        (_start, _value) = (_value, _start);
        _space.Combine(new([new(1, _start), new(1, _stages.Changes[^1])], null, _value));
        for (int stage = 0; stage < Stages && _system.Integrands > 0; stage++)
        {
            _system.Accumulate(_stages.TimeOf(stage), Math.Abs(_step) * Weights[stage], _integrands[stage]);
        }
    }

    public void Interpolate(double fraction, IState target) => _space.Combine(new(At(_start, fraction), null, target));

    // The field would multiply the interpolant's error by its fastest rate.
    public bool TrySlope(double fraction, IState target)
    {
        _space.Combine(new(Weigh(SlopeAt(fraction), 1 / _step), null, target));
        return true;
    }

    public IState[] CopyInterpolant()
    {
        var kept = new IState[Stages + 1];
        for (int term = 0; term < kept.Length; term++)
        {
            kept[term] = _space.NewState();
            _space.Combine(new(term == 0 ? [new(1, _start)] : Weigh(Interpolant[term - 1]), null, kept[term]));
        }

        return kept;
    }

    public void Dispose()
    {
        ReleaseStages();
        _resolvents.Release();
        _value.Dispose();
        _start.Dispose();
    }

    // The integrals have an error of their own: they can oscillate while the states stand still.
    private double IntegralError(double scale)
    {
        for (int point = 0; point <= Stages; point++)
        {
            var value = point < Stages ? [new(1, _value), new(1, _stages.Changes[point])] : At(_value, Probe);
            _space.Combine(new(value, _stages.Operand[0]));
            _system.Prepare(_stages.TimeOf(point), _stages.Operand);
            _system.Sample(_stages.Operand, _integrands[point]);
        }

        double worst = 0;
        for (int k = 0; k < _system.Integrands; k++)
        {
            var missed = _integrands[Stages][k];
            for (int stage = 0; stage < Stages; stage++)
            {
                missed -= FromNodes[stage] * _integrands[stage][k];
            }

            double error = Math.Abs(_step) * missed.Magnitude;
            worst = Math.Max(worst, error == 0 ? 0 : error / (scale * _system.IntegralScale(k)));
        }

        return worst;
    }

    private ReadOnlySpan<Weighted> At(IState start, double fraction)
    {
        for (int stage = 0; stage < Stages; stage++)
        {
            _terms[stage] = new(WeightAt(stage, fraction), _stages.Changes[stage]);
        }

        _terms[Stages] = new(1, start);
        return _terms;
    }

    private ReadOnlySpan<Weighted> Weigh(double[] weights, double factor = 1)
    {
        for (int stage = 0; stage < Stages; stage++)
        {
            _terms[stage] = new(factor * weights[stage], _stages.Changes[stage]);
        }

        return _terms.AsSpan(0, Stages);
    }
}
