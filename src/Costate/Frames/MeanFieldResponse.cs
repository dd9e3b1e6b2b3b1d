using System.Numerics;
using System.Runtime.CompilerServices;
using Costate.Adjoint;
using Costate.Expressions.Graphs;
using Costate.Integrators;
using Costate.Kernels;
using Costate.Series;

namespace Costate.Frames;

/// <summary>
/// The mean-field solve in reverse mode, stage by stage. It leaves out how the start and the edges of pulses move the
/// fields: any smooth response is a valid gauge, and only needs to be near the true one.
/// </summary>
internal sealed class MeanFieldResponse(MeanField field, MeanFieldFlow flow, Curves curves) : IFrameResponse
{
    private static readonly Tableau Tableau = MeanFieldStages.Tableau;

    private readonly MeanFieldStages _stages = flow.Stages;
    private readonly IHermitian[] _stageBars = [.. Tableau.Rows.Select(_ => flow.Stages.Own(flow.Stages.Backend.NewMatrix()))];
    private readonly IOperand _slopeBar = flow.Stages.Own(flow.Stages.Backend.NewOperand());
    private readonly IHermitian _stateBar = flow.Stages.Own(flow.Stages.Backend.NewMatrix());
    private readonly Complex[,] _rateBars = new Complex[Tableau.Rows.Length, field.Modes.Count];
    private readonly Complex[] _startBars = new Complex[field.Modes.Count];
    private readonly Complex[] _sensitivities = new Complex[field.System.Coefficients.Count];
    private readonly Weighted[] _terms = new Weighted[IBackend.MostTerms];

    private IBackend Backend => _stages.Backend;

    public void Backward(Complex[] fieldAdjoints, Adjoints adjoints)
    {
        for (int panel = flow.History!.Count - 1; panel >= 0; panel--)
        {
            var (segment, time, step, state, fields) = flow.History[panel];
            (_stages.Time, _stages.Step) = (time, step);
            _stages.Timeline.Enter(segment);
            Backend.Combine(new([new(1, state)], null, _stages.Start));
            fields.CopyTo(_stages.StartFields, 0);
            _stages.Evaluate(0, Tableau.Rows.Length - 1);

            SeedRates(fieldAdjoints, panel);
            for (int stage = Tableau.Rows.Length - 1; stage >= 0; stage--)
            {
                Reverse(stage);
            }

            Backend.Combine(new(Later(-1), null, _stateBar));
        }

        _stages.Tape.Flush(adjoints);
    }

    public void Dispose() => flow.Dispose();

    /// <summary>What the step's end and its panel of the curves ask of each stage's rates.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SeedRates(Complex[] fieldAdjoints, int panel)
    {
        Array.Clear(_rateBars);
        for (int k = 0; k < _startBars.Length; k++)
        {
            Spread(k, Tableau.Weights, _startBars[k]);
            for (int point = 0; point < Curves.Points; point++)
            {
                var (fraction, bar) = Curves.SampleAdjoint(curves.OfPanel(fieldAdjoints, panel, k), point);
                _startBars[k] += bar;
                for (int stage = 0; stage < Tableau.Rows.Length; stage++)
                {
                    _rateBars[stage, k] += _stages.Step * Tableau.WeightAt(stage, fraction) * bar;
                }
            }
        }
    }

    private void Spread(int k, double[] weights, Complex bar)
    {
        for (int stage = 0; stage < weights.Length; stage++)
        {
            _rateBars[stage, k] += _stages.Step * weights[stage] * bar;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Reverse(int stage)
    {
        double time = _stages.Enter(stage);
        var tape = _stages.Tape;
        Backend.Combine(new(Later(stage), _slopeBar));
        Backend.Apply(new(MapKind.Lindblad, Dual: true), _slopeBar, _stageBars[stage]);
        Backend.Sensitivities(_slopeBar, _stages.Operand, _sensitivities);
        for (int k = 0; k < _sensitivities.Length; k++)
        {
            tape.Seed(k, _sensitivities[k]);
        }

        for (int k = 0; k < _startBars.Length; k++)
        {
            _rateBars[stage, k] *= Tape.Turn(-field.Frequencies[k] * time);
            _stages.FieldBars[k] = new Complex(0, -field.Frequencies[k]) * _rateBars[stage, k];
        }

        for (int k = 0; k < field.Forces.Length; k++)
        {
            var (bar, matrix) = (_rateBars[stage, field.Forces[k].Field], field.Forces[k].Matrix);
            tape.Seed(_sensitivities.Length + k, bar * Complex.Conjugate(Backend.Expect(matrix, _stages.Stage, time)));
            Backend.AddHermitianPart(Complex.Conjugate(bar) * tape[_sensitivities.Length + k], matrix, _stageBars[stage], time);
        }

        tape.Backward();
        for (int k = 0; k < _startBars.Length; k++)
        {
            var bar = _stages.FieldBars[k] * Tape.Turn(field.Frequencies[k] * time);
            _startBars[k] += bar;
            Spread(k, Tableau.Rows[stage], bar);
        }
    }

    /// <summary>The adjoint of a stage's slope, from the step's end and the later stages. Stage -1 is the step's start.</summary>
    private ReadOnlySpan<Weighted> Later(int stage)
    {
        double Weight(double[] row) => stage < 0 ? 1 : stage < row.Length ? _stages.Step * row[stage] : 0;

        int count = 0;
        _terms[count++] = new(Weight(Tableau.Weights), _stateBar);
        for (int later = stage + 1; later < _stageBars.Length; later++)
        {
            if (Weight(Tableau.Rows[later]) is not 0 and var weight)
            {
                _terms[count++] = new(weight, _stageBars[later]);
            }
        }

        return _terms.AsSpan(0, count);
    }
}
