using System.Numerics;
using Costate.Integration;
using Costate.Integration.Passes;
using Costate.Integration.Steppers;
using Costate.Language.Graphs;
using Costate.Representations;
using Costate.Representations.Observables;
using Costate.Solving.Series;

namespace Costate.Solving.Solves;

/// <summary>A record, the evaluator that fills it, and the place of its state among those of the solve.</summary>
internal sealed record ObservedRecord(Record Record, ObservableEvaluator Evaluator, int State);

/// <summary>Takes a state's readings as the forward pass goes, from the interpolant of each step.</summary>
internal sealed class ReadingObserver : IStepObserver, IDisposable
{
    private readonly IVectorField _equation;
    private readonly IRepresentation _representation;
    private readonly ObservedRecord[] _records;
    private readonly ObservedRecord[] _continuous;
    private readonly Queue<double> _times;
    private readonly Curves _curves;
    private readonly IState _between;
    private readonly Sampler _sample;
    private readonly EdgeOccupation _occupation;
    private IStepper? _stepper;
    private IOperand? _operand;
    private IState? _slope;
    private double _from;
    private double _to;

    public ReadingObserver(
        IVectorField equation,
        IRepresentation representation,
        ObservedRecord[] records,
        EdgeOccupation occupation,
        double tolerance
    )
    {
        (_equation, _representation, _records, _occupation) = (equation, representation, records, occupation);
        _times = new(records.SelectMany(observed => observed.Record.Points.Keys).Distinct().Order());
        _continuous = Array.FindAll(records, observed => observed.Record.IsContinuous);
        _curves = new([.. _continuous.Select(observed => observed.Evaluator.Frequency)], Math.Max(tolerance, 1e-9));
        foreach (var (index, observed) in _continuous.Index())
        {
            observed.Record.Curve = (_curves, index);
        }

        _between = Space.NewState();
        _sample = Sample;
    }

    private IStateSpace Space => _equation.Space;

    public void Observe(double from, double to, IStepper stepper)
    {
        (_from, _to, _stepper) = (from, to, stepper);
        _occupation.Watch(_representation.Measurement, stepper[0], to);
        while (_times.TryPeek(out double time) && time <= to + (2 * _equation.Timeline.Resolution))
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

    private IState StateAt(double time)
    {
        if (time >= _to - (2 * _equation.Timeline.Resolution))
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
        foreach (var (record, evaluator, place) in _records)
        {
            var measurement = _representation.MeasurementOf(place);
            if (record.Points.ContainsKey(time))
            {
                record.Points[time] = evaluator.Read(measurement, state, time);
            }

            if (record.Rates.ContainsKey(time))
            {
                hasSlope =
                    hasSlope
                    || (_to > _from && _stepper!.TrySlope((time - _from) / (_to - _from), _slope ??= Space.NewState()));
                if (!hasSlope)
                {
                    Space.Copy(state, _operand ??= Space.NewOperand(), null);
                    _equation.Prepare(time, _operand);
                    _equation.Evaluate(_operand, _slope ??= Space.NewState());
                    hasSlope = true;
                }

                record.Rates[time] = evaluator.Rate(measurement, state, _slope!, time);
            }
        }
    }

    private void Sample(double time, Span<Complex> values)
    {
        var state = StateAt(time);
        for (int k = 0; k < values.Length; k++)
        {
            values[k] = _continuous[k].Evaluator.Read(_representation.MeasurementOf(_continuous[k].State), state, time);
        }
    }
}
