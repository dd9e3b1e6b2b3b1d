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
    // A curve that had to be more exact than its readings would be halved without end.
    private const double Rounding = 1e-9;
    private const double RoundingInSingle = 1e-5;

    // Such a step is long enough for the edge of the basis to fill and empty within it.
    private const int PartsOfAnImplicitStep = 6;

    private readonly int _partsOfAStep;
    private readonly IVectorField _equation;
    private readonly IRepresentation _representation;
    private readonly ObservedRecord[] _records;
    private readonly ObservedRecord[] _continuous;
    private readonly Queue<double> _times;
    private readonly Curves _curves;
    private readonly IState _between;
    private readonly Sampler _sample;
    private readonly EdgeOccupation _occupation;
    private readonly DiscardedWeight? _discarded;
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
        DiscardedWeight? discarded,
        Stepping stepping
    )
    {
        (_equation, _representation, _records) = (equation, representation, records);
        (_occupation, _discarded) = (occupation, discarded);
        _times = new(records.SelectMany(observed => observed.Record.Points.Keys).Distinct().Order());
        _continuous = Array.FindAll(records, observed => observed.Record.IsContinuous);
        _curves = new(
            [.. _continuous.Select(observed => observed.Evaluator.Frequency)],
            Math.Max(stepping.Tolerance, stepping.Single ? RoundingInSingle : Rounding)
        );
        _partsOfAStep = stepping.Scheme.IsImplicit ? PartsOfAnImplicitStep : 1;
        foreach (var (index, observed) in _continuous.Index())
        {
            observed.Record.Curve = (_curves, index);
        }

        _between = Space.NewState();
        _sample = Sample;
    }

    /// <summary>Is shown each step too.</summary>
    public IStepObserver? Also { get; init; }

    private IStateSpace Space => _equation.Space;

    public void Observe(double from, double to, IStepper stepper)
    {
        (_from, _to, _stepper) = (from, to, stepper);
        Also?.Observe(from, to, stepper);
        WatchEdges(to > from ? _partsOfAStep : 1);
        while (_times.TryPeek(out double time) && time <= to + (2 * _equation.Timeline.Resolution))
        {
            Read(_times.Dequeue());
        }

        // A solve that begins at a click has its first state stand for all earlier times, which no series uses.
        if (_continuous.Length > 0 && to > 0)
        {
            _curves.Append(to > from ? from : 0, to, _sample);
        }
    }

    public void Dispose()
    {
        _between.Dispose();
        _operand?.Dispose();
        _slope?.Dispose();
    }

    private void WatchEdges(int parts)
    {
        double part = (_to - _from) / parts;
        for (int left = parts - 1; left >= 0; left--)
        {
            double time = _to - (left * part);
            _occupation.Watch(_representation.Measurement, StateAt(time), time);
            _discarded?.Observe(time - part, time, _occupation);
        }
    }

    private IState StateAt(double time)
    {
        if (_from == _to || time >= _to - (2 * _equation.Timeline.Resolution))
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
