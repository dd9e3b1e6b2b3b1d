using System.Numerics;
using System.Runtime.CompilerServices;
using Costate.Kernels;

namespace Costate.Integrators;

/// <summary>Steps by any <see cref="Tableau"/>. Each stage's product also forms the input of the next.</summary>
internal sealed class RungeKuttaStepper : IStepper
{
    private readonly Tableau _tableau;
    private readonly IEquation _equation;
    private readonly IBackend _backend;
    private readonly Track[] _tracks;
    private readonly Complex[][] _integrands;
    private readonly Weighted[] _terms = new Weighted[IBackend.MostTerms];
    private IOperand[] _inputs;
    private IOperand[] _nextInputs;
    private double _time;
    private double _step;
    private Known _known;

    public RungeKuttaStepper(Tableau tableau, IEquation equation, bool interpolating)
    {
        _tableau = tableau;
        _equation = equation;
        _backend = equation.Backend;
        _tracks = [.. equation.Duals.Select(dual => new Track(dual, _backend, tableau.SlotCount(interpolating)))];
        _inputs = [.. _tracks.Select(_ => _backend.NewOperand())];
        _nextInputs = [.. _tracks.Select(_ => _backend.NewOperand())];
        _integrands = [.. tableau.Rows.Select(_ => new Complex[equation.Integrands])];
    }

    /// <summary>Which derivatives are at hand.</summary>
    private enum Known
    {
        Nothing,
        FirstStage,
        WholeStep,
        Interpolant,
    }

    public int Order => _tableau.Order;

    public int ErrorOrder => _tableau.ErrorOrder;

    public IHermitian this[int matrix] => _tracks[matrix].Value;

    /// <summary>The packed matrices' worth of memory for each matrix integrated; an operand counts for two.</summary>
    public static int Footprint(Tableau tableau, bool interpolating) => tableau.SlotCount(interpolating) + 6;

    public void Restart() => _known = Known.Nothing;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Attempt(double time, double step)
    {
        (_time, _step) = (time, step);
        if (_known == Known.Nothing)
        {
            Begin(0);
            Evaluate(0, formNext: false);
        }
        else if (_known != Known.FirstStage)
        {
            ReuseLastStage();
        }

        _known = Known.FirstStage;
        Begin(1);
        for (int stage = 1; stage <= _tableau.Stages; stage++)
        {
            Evaluate(stage, formNext: stage < _tableau.Stages);
        }

        return Error();
    }

    public void Accept()
    {
        foreach (var track in _tracks)
        {
            (track.Value, track.Other) = (track.Other, track.Value);
        }

        for (int stage = 0; stage < _tableau.Stages && _equation.Integrands > 0; stage++)
        {
            if (_tableau.Weights[stage] != 0)
            {
                _equation.Accumulate(TimeOf(stage), Math.Abs(_step) * _tableau.Weights[stage], _integrands[stage]);
            }
        }

        _known = Known.WholeStep;
    }

    public void Interpolate(double fraction, IHermitian target)
    {
        for (int stage = _tableau.Stages + 1; _known == Known.WholeStep && stage < _tableau.Rows.Length; stage++)
        {
            Begin(stage);
            Evaluate(stage, formNext: false);
        }

        _known = Known.Interpolant;
        Span<double> weights = stackalloc double[_tableau.Rows.Length];
        for (int stage = 0; stage < weights.Length; stage++)
        {
            weights[stage] = _tableau.WeightAt(stage, fraction);
        }

        _backend.Combine(new(Terms(_tracks[0], weights), null, target));
    }

    public void Dispose()
    {
        foreach (var owned in _tracks.SelectMany(track => track.Slopes.Append(track.Value).Append(track.Other)).Concat<IDisposable>([.. _inputs, .. _nextInputs]))
        {
            owned.Dispose();
        }
    }

    private double TimeOf(int stage) => _time + (_tableau.Nodes[stage] * _step);

    private void ReuseLastStage()
    {
        int last = _tableau.Stages, slot = _tableau.Slots[last];
        (_integrands[0], _integrands[last]) = (_integrands[last], _integrands[0]);
        foreach (var track in _tracks)
        {
            (track.Slopes[0], track.Slopes[slot]) = (track.Slopes[slot], track.Slopes[0]);
        }
    }

    private void Begin(int stage)
    {
        for (int k = 0; k < _tracks.Length; k++)
        {
            _backend.Combine(new(Terms(_tracks[k], _tableau.Rows[stage]), _inputs[k]));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Evaluate(int stage, bool formNext)
    {
        double time = TimeOf(stage);
        _equation.Prepare(time);
        for (int k = 0; k < _tracks.Length; k++)
        {
            var track = _tracks[k];
            var slope = track.Slopes[_tableau.Slots[stage]];
            bool hasSource = _equation.TrySource(k, time, _inputs, slope);
            var next = formNext
                ? new Combination(Terms(track, _tableau.Rows[stage + 1]), _nextInputs[k], stage + 1 == _tableau.Stages ? track.Other : null)
                : default;
            _backend.Apply(new(MapKind.Lindblad, track.Dual), _inputs[k], slope, hasSource, next);
        }

        if (_equation.Integrands > 0 && (stage == _tableau.Stages || (stage < _tableau.Stages && _tableau.Weights[stage] != 0)))
        {
            _equation.Sample(_inputs, _integrands[stage]);
        }

        (_inputs, _nextInputs) = (_nextInputs, _inputs);
    }

    /// <summary>The step times a weighted sum of the stages, added to the step's start unless it is an error, which has a place of its own.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private ReadOnlySpan<Weighted> Terms(Track track, ReadOnlySpan<double> weights, int? errorAt = null)
    {
        int count = errorAt ?? 0;
        if (errorAt is null)
        {
            _terms[count++] = new(1, _known >= Known.WholeStep ? track.Other : track.Value);
        }

        double step = track.Dual ? -_step : _step;
        for (int stage = 0; stage < weights.Length; stage++)
        {
            if (weights[stage] != 0)
            {
                _terms[count++] = new(step * weights[stage], track.Slopes[_tableau.Slots[stage]]);
            }
        }

        return _terms.AsSpan((errorAt ?? 0)..count);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Error()
    {
        double worst = 0, norms = 1;
        double[] fine = _tableau.Errors[0], crude = _tableau.Errors[^1];
        for (int k = 0; k < _tracks.Length; k++)
        {
            var track = _tracks[k];
            var fineTerms = Terms(track, fine, errorAt: 0);
            var sizes = _backend.Norms([new(1, track.Value)], fineTerms, crude == fine ? [] : Terms(track, crude, errorAt: fineTerms.Length));
            double scale = Math.Max(sizes.First, Math.Max(_equation.SmallestScale(k), double.Epsilon));
            worst = Math.Max(worst, _tableau.Error(sizes.Second, sizes.Third) / scale);
            norms *= scale;
        }

        // The integrals have an error of their own: they can oscillate while the matrices stand still.
        for (int k = 0; k < _equation.Integrands; k++)
        {
            Complex fineSum = 0, crudeSum = 0;
            for (int stage = 0; stage < fine.Length; stage++)
            {
                fineSum += fine[stage] * _integrands[stage][k];
                crudeSum += crude[stage] * _integrands[stage][k];
            }

            double error = Math.Abs(_step) * _tableau.Error(fineSum.Magnitude, crudeSum.Magnitude);
            worst = Math.Max(worst, error == 0 ? 0 : error / (norms * _equation.IntegralScale(k)));
        }

        return worst;
    }

    private sealed class Track(bool dual, IBackend backend, int slots)
    {
        public bool Dual { get; } = dual;

        public IHermitian Value { get; set; } = backend.NewMatrix();

        /// <summary>The end of the step being tried; once it is accepted, its start.</summary>
        public IHermitian Other { get; set; } = backend.NewMatrix();

        public IHermitian[] Slopes { get; } = [.. Enumerable.Range(0, slots).Select(_ => backend.NewMatrix())];
    }
}
