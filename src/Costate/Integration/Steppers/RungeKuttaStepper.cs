using System.Numerics;
using System.Runtime.CompilerServices;

namespace Costate.Integration.Steppers;

/// <summary>Steps by any <see cref="Tableau"/>. Each stage's product also forms the input of the next.</summary>
internal sealed class RungeKuttaStepper : IStepper
{
    private readonly Tableau _tableau;
    private readonly IOdeSystem _system;
    private readonly IStateSpace _space;
    private readonly StatePool _pool;
    private readonly ComponentStages[] _components;
    private readonly Complex[][] _integrands;
    private readonly Weighted[] _terms = new Weighted[IStateSpace.MostTerms];

    // One for each component, and last a spare that receives the next.
    private readonly IOperand[] _inputs;
    private double _time;
    private double _step;
    private Known _known;

    public RungeKuttaStepper(Tableau tableau, IOdeSystem system, StatePool pool, bool interpolating)
    {
        (_tableau, _system, _space, _pool) = (tableau, system, system.Field.Space, pool);
        int slots = tableau.SlotCount(interpolating);
        _components =
        [
            .. system.Components.Select(each => new ComponentStages(each.Direction, _space.NewState(), slots)),
        ];
        _inputs = new IOperand[_components.Length + 1];
        _integrands = [.. tableau.Rows.Select(_ => new Complex[system.Integrands])];
    }

    /// <summary>Which derivatives are at hand.</summary>
    private enum Known
    {
        Released,
        Nothing,
        FirstStage,
        WholeStep,
        Interpolant,
    }

    public IState this[int component] => _components[component].Value;

    public void Restart() => _known = _known == Known.Released ? _known : Known.Nothing;

    public void ReleaseStages()
    {
        if (_known != Known.Released)
        {
            _pool.Return(_components.SelectMany(component => component.Pooled), _inputs);
            _known = Known.Released;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Attempt(double time, double step)
    {
        (_time, _step) = (time, step);
        if (_known == Known.Released)
        {
            _pool.Take([], _inputs);
            Array.ForEach(_components, component => _pool.Take(component.Pooled, []));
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
        foreach (var component in _components)
        {
            (component.Value, component.Other) = (component.Other, component.Value);
        }

        for (int stage = 0; stage < _tableau.Stages && _system.Integrands > 0; stage++)
        {
            if (_tableau.Weights[stage] != 0)
            {
                _system.Accumulate(TimeOf(stage), Math.Abs(_step) * _tableau.Weights[stage], _integrands[stage]);
            }
        }

        _known = Known.WholeStep;
    }

    public void Interpolate(double fraction, IState target)
    {
        CompleteInterpolant();
        Span<double> weights = stackalloc double[_tableau.Rows.Length];
        _tableau.WeightsAt(fraction, weights);
        _space.Combine(new(FromStart(_components[0], weights), null, target));
    }

    public IState[] CopyInterpolant()
    {
        CompleteInterpolant();
        var kept = new IState[1 + _tableau.Interpolant.Length];
        for (int term = 0; term < kept.Length; term++)
        {
            kept[term] = _space.NewState();
            var terms =
                term == 0 ? FromStart(_components[0], []) : Change(_components[0], _tableau.Interpolant[term - 1]);
            _space.Combine(new(terms, null, kept[term]));
        }

        return kept;
    }

    public void Dispose()
    {
        ReleaseStages();
        Array.ForEach(_components, component => component.Value.Dispose());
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
        int last = _tableau.Stages,
            slot = _tableau.Slots[last];
        (_integrands[0], _integrands[last]) = (_integrands[last], _integrands[0]);
        foreach (var component in _components)
        {
            (component.Slopes[0], component.Slopes[slot]) = (component.Slopes[slot], component.Slopes[0]);
        }
    }

    private void Begin(int stage)
    {
        for (int k = 0; k < _components.Length; k++)
        {
            _space.Combine(new(FromStart(_components[k], _tableau.Rows[stage]), _inputs[k]));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Evaluate(int stage, bool formNext)
    {
        double time = TimeOf(stage);
        _system.Prepare(time, _inputs);
        int slot = _tableau.Slots[stage];
        for (int k = 0; k < _components.Length; k++)
        {
            _components[k].HasSource = _system.TrySource(k, time, _inputs, _components[k].Slopes[slot]);
        }

        if (_system.Integrands > 0 && IsQuadratureNode(stage))
        {
            _system.Sample(_inputs, _integrands[stage]);
        }

        for (int k = _components.Length - 1; k >= 0; k--)
        {
            var component = _components[k];
            var end = stage + 1 == _tableau.Stages ? component.Other : null;
            var next = formNext
                ? new Combination(FromStart(component, _tableau.Rows[stage + 1]), _inputs[^1], end)
                : default;
            _system.Evaluate(k, _inputs[k], component.Slopes[slot], component.HasSource, next);
            (_inputs[k], _inputs[^1]) = (_inputs[^1], _inputs[k]);
        }
    }

    // The last stage is the first of the next step.
    private bool IsQuadratureNode(int stage) =>
        stage == _tableau.Stages || (stage < _tableau.Stages && _tableau.Weights[stage] != 0);

    /// <summary>The step's start, plus the step times a weighted sum of the stages.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private ReadOnlySpan<Weighted> FromStart(ComponentStages component, ReadOnlySpan<double> weights)
    {
        _terms[0] = new(1, _known >= Known.WholeStep ? component.Other : component.Value);
        return _terms.AsSpan(0, 1 + Change(component, weights, offset: 1).Length);
    }

    /// <summary>The step times a weighted sum of the stages, written to the shared terms from an offset on.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private ReadOnlySpan<Weighted> Change(ComponentStages component, ReadOnlySpan<double> weights, int offset = 0)
    {
        int end = offset;
        double step = component.Direction * _step;
        for (int stage = 0; stage < weights.Length; stage++)
        {
            if (weights[stage] != 0)
            {
                _terms[end++] = new(step * weights[stage], component.Slopes[_tableau.Slots[stage]]);
            }
        }

        return _terms.AsSpan(offset..end);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Error()
    {
        double worst = 0,
            norms = 1;
        double[] fine = _tableau.Errors[0],
            crude = _tableau.Errors[^1];
        for (int k = 0; k < _components.Length; k++)
        {
            var component = _components[k];
            var fineTerms = Change(component, fine);
            var crudeTerms = crude == fine ? [] : Change(component, crude, offset: fineTerms.Length);
            var sizes = _space.Norms([new(1, component.Value)], fineTerms, crudeTerms);
            double scale = Math.Max(sizes.First, Math.Max(_system.SmallestScale(k), double.Epsilon));
            worst = Math.Max(worst, _tableau.Error(sizes.Second, sizes.Third) / scale);
            norms *= scale;
        }

        // The integrals have an error of their own: they can oscillate while the states stand still.
        for (int k = 0; k < _system.Integrands; k++)
        {
            Complex fineSum = 0,
                crudeSum = 0;
            for (int stage = 0; stage < fine.Length; stage++)
            {
                fineSum += fine[stage] * _integrands[stage][k];
                crudeSum += crude[stage] * _integrands[stage][k];
            }

            double error = Math.Abs(_step) * _tableau.Error(fineSum.Magnitude, crudeSum.Magnitude);
            worst = Math.Max(worst, error == 0 ? 0 : error / (norms * _system.IntegralScale(k)));
        }

        return worst;
    }

    /// <summary>One component, with the slopes of its stages.</summary>
    private sealed class ComponentStages(int direction, IState value, int slots)
    {
        public int Direction { get; } = direction;

        public IState Value { get; set; } = value;

        public IState[] Pooled { get; } = new IState[slots + 1];

        public Span<IState> Slopes => Pooled.AsSpan(..^1);

        /// <summary>The end of the step being tried; once it is accepted, its start.</summary>
        public ref IState Other => ref Pooled[^1];

        /// <summary>Whether the stage at hand starts from a source.</summary>
        public bool HasSource { get; set; }
    }
}
