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
    private readonly Scratch _scratch;

    // One for each matrix, and last a spare that receives the next.
    private readonly IOperand[] _inputs;
    private double _time;
    private double _step;
    private Known _known;

    public RungeKuttaStepper(Tableau tableau, IEquation equation, Scratch scratch, bool interpolating)
    {
        (_tableau, _equation, _backend, _scratch) = (tableau, equation, equation.Backend, scratch);
        _tracks = [.. equation.Duals.Select(dual => new Track(dual, _backend.NewMatrix(), tableau.SlotCount(interpolating)))];
        _inputs = new IOperand[_tracks.Length + 1];
        _integrands = [.. tableau.Rows.Select(_ => new Complex[equation.Integrands])];
    }

    /// <summary>Which derivatives are at hand.</summary>
    private enum Known
    {
        Resting,
        Nothing,
        FirstStage,
        WholeStep,
        Interpolant,
    }

    public int Order => _tableau.Order;

    public int ErrorOrder => _tableau.ErrorOrder;

    public IHermitian this[int matrix] => _tracks[matrix].Value;

    public static Holding Holds(Tableau tableau, int matrices, bool interpolating) => new(matrices * (tableau.SlotCount(interpolating) + 2), matrices + 1);

    public void Restart() => _known = _known == Known.Resting ? _known : Known.Nothing;

    public void Rest()
    {
        if (_known != Known.Resting)
        {
            _scratch.Return(_tracks.SelectMany(track => track.Borrowed), _inputs);
            _known = Known.Resting;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Attempt(double time, double step)
    {
        (_time, _step) = (time, step);
        if (_known == Known.Resting)
        {
            _scratch.Take([], _inputs);
            Array.ForEach(_tracks, track => _scratch.Take(track.Borrowed, []));
        }

        if (_known <= Known.Nothing)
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
        CompleteInterpolant();
        Span<double> weights = stackalloc double[_tableau.Rows.Length];
        for (int stage = 0; stage < weights.Length; stage++)
        {
            weights[stage] = _tableau.WeightAt(stage, fraction);
        }

        _backend.Combine(new(Terms(_tracks[0], weights), null, target));
    }

    public IHermitian[] Keep()
    {
        CompleteInterpolant();
        var (track, kept) = (_tracks[0], new IHermitian[1 + _tableau.Interpolant.Length]);
        for (int term = 0; term < kept.Length; term++)
        {
            _backend.Combine(new(term == 0 ? Terms(track, []) : Terms(track, _tableau.Interpolant[term - 1], alone: 0), null, kept[term] = _backend.NewMatrix()));
        }

        return kept;
    }

    public void Dispose()
    {
        Rest();
        Array.ForEach(_tracks, track => track.Value.Dispose());
    }

    private void CompleteInterpolant()
    {
        for (int stage = _tableau.Stages + 1; _known == Known.WholeStep && stage < _tableau.Rows.Length; stage++)
        {
            if (stage == _tableau.Stages + 1)
            {
                Begin(stage);
            }

            Evaluate(stage, formNext: stage + 1 < _tableau.Rows.Length);
        }

        _known = Known.Interpolant;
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
        int slot = _tableau.Slots[stage];
        for (int k = 0; k < _tracks.Length; k++)
        {
            _tracks[k].HasSource = _equation.TrySource(k, time, _inputs, _tracks[k].Slopes[slot]);
        }

        if (_equation.Integrands > 0 && (stage == _tableau.Stages || (stage < _tableau.Stages && _tableau.Weights[stage] != 0)))
        {
            _equation.Sample(_inputs, _integrands[stage]);
        }

        for (int k = 0; k < _tracks.Length; k++)
        {
            var track = _tracks[k];
            var next = formNext
                ? new Combination(Terms(track, _tableau.Rows[stage + 1]), _inputs[^1], stage + 1 == _tableau.Stages ? track.Other : null)
                : default;
            _backend.Apply(new(MapKind.Lindblad, track.Dual), _inputs[k], track.Slopes[slot], track.HasSource, next);
            (_inputs[k], _inputs[^1]) = (_inputs[^1], _inputs[k]);
        }
    }

    /// <summary>The step times a weighted sum of the stages, added to the step's start unless it stands alone, from a given place on.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private ReadOnlySpan<Weighted> Terms(Track track, ReadOnlySpan<double> weights, int? alone = null)
    {
        int count = alone ?? 0;
        if (alone is null)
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

        return _terms.AsSpan((alone ?? 0)..count);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Error()
    {
        double worst = 0, norms = 1;
        double[] fine = _tableau.Errors[0], crude = _tableau.Errors[^1];
        for (int k = 0; k < _tracks.Length; k++)
        {
            var track = _tracks[k];
            var fineTerms = Terms(track, fine, alone: 0);
            var sizes = _backend.Norms([new(1, track.Value)], fineTerms, crude == fine ? [] : Terms(track, crude, alone: fineTerms.Length));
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
}
