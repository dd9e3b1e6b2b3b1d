using System.Numerics;
using Costate.Integrators;
using Costate.Kernels;
using Costate.Series;

namespace Costate.Adjoint;

/// <summary>A record, and the meter that fills it.</summary>
internal sealed record Channel(Record Record, Meter Meter);

/// <summary>Takes a state's readings as the forward pass goes, from the interpolant of each step.</summary>
internal sealed class Recorder : IWatcher, IDisposable
{
    private readonly Drive _drive;
    private readonly Channel[] _channels;
    private readonly Channel[] _continuous;
    private readonly Queue<double> _times;
    private readonly Curves _curves;
    private readonly IHermitian _between;
    private readonly Sampler _sample;
    private readonly Occupation _occupation;
    private IStepper? _stepper;
    private IOperand? _operand;
    private IHermitian? _slope;
    private double _from;
    private double _to;

    public Recorder(Drive drive, Channel[] channels, Occupation occupation, double tolerance)
    {
        (_drive, _channels, _occupation) = (drive, channels, occupation);
        _times = new(channels.SelectMany(channel => channel.Record.Points.Keys).Distinct().Order());
        _continuous = Array.FindAll(channels, channel => channel.Record.IsContinuous);
        _curves = new([.. _continuous.Select(channel => channel.Meter.Frequency)], Math.Max(tolerance, 1e-9));
        foreach (var (index, channel) in _continuous.Index())
        {
            channel.Record.Curve = (_curves, index);
        }

        _between = Backend.NewMatrix();
        _sample = Sample;
    }

    private IBackend Backend => _drive.Backend;

    public void Watch(double from, double to, IStepper stepper)
    {
        (_from, _to, _stepper) = (from, to, stepper);
        _occupation.Watch(Backend, stepper[0], to);
        while (_times.TryPeek(out double time) && time <= to + (2 * _drive.Timeline.Resolution))
        {
            Read(_times.Dequeue());
        }

        if (_continuous.Length > 0 && to > from)
        {
            _curves.Append(from, to, _sample);
        }
    }

    public void Dispose()
    {
        _between.Dispose();
        _operand?.Dispose();
        _slope?.Dispose();
    }

    private IHermitian StateAt(double time)
    {
        if (time >= _to - (2 * _drive.Timeline.Resolution))
        {
            return _stepper![0];
        }

        _stepper!.Interpolate((time - _from) / (_to - _from), _between);
        return _between;
    }

    private void Read(double time)
    {
        var state = StateAt(time);
        bool hasSlope = false;
        foreach (var (record, meter) in _channels)
        {
            if (record.Points.ContainsKey(time))
            {
                record.Points[time] = meter.Read(Backend, state, time);
            }

            if (record.Rates.ContainsKey(time))
            {
                if (!hasSlope)
                {
                    _drive.Prepare(time);
                    Backend.Combine(new([new(1, state)], _operand ??= Backend.NewOperand()));
                    Backend.Apply(new(MapKind.Lindblad, Dual: false), _operand, _slope ??= Backend.NewMatrix());
                    hasSlope = true;
                }

                record.Rates[time] = meter.Rate(Backend, state, _slope!, time);
            }
        }
    }

    private void Sample(double time, Span<Complex> values)
    {
        var state = StateAt(time);
        for (int k = 0; k < values.Length; k++)
        {
            values[k] = _continuous[k].Meter.Read(Backend, state, time);
        }
    }
}
