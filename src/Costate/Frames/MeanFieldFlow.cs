using System.Numerics;
using System.Runtime.CompilerServices;
using Costate.Adjoint;
using Costate.Expressions.Graphs;
using Costate.Integrators;
using Costate.Kernels;
using Costate.Lowering;
using Costate.Series;

namespace Costate.Frames;

/// <summary>
/// Integrates a <see cref="MeanField"/>. It is not linear, for each stage's generator depends on that stage's fields,
/// so it walks the tableau itself. Fields are kept without their own fast phase.
/// </summary>
internal sealed class MeanFieldFlow : IDisposable
{
    // Tight enough that the joints between steps do not disturb the integrator that uses the fields.
    private const double Tolerance = 1e-7;

    private static readonly Tableau Tableau = DormandPrince.Eighth;

    private readonly MeanField _field;
    private readonly CancellationToken _cancellation;
    private readonly IBackend _backend;
    private readonly Tape _tape;
    private readonly IOperand _operand;
    private readonly IHermitian[] _matrices;
    private readonly Complex[][] _rates;
    private readonly Complex[] _start;
    private readonly Complex[] _fields;
    private readonly Complex[] _coefficients;
    private readonly Weighted[] _terms = new Weighted[IBackend.MostTerms];
    private double _time;
    private double _step;

    public MeanFieldFlow(MeanField field, SolveSettings settings)
    {
        (_field, _cancellation) = (field, settings.Cancellation);
        _backend = settings.NewBackend(field.System.Generator, default);
        _operand = _backend.NewOperand();
        _matrices = [.. Enumerable.Range(0, Tableau.Rows.Length + 2).Select(_ => _backend.NewMatrix())];
        _rates = [.. Tableau.Rows.Select(_ => new Complex[field.Modes.Count])];
        _start = [.. field.Modes.Select(mode => field.Origin[mode])];
        _fields = [.. _start];
        _coefficients = new Complex[field.System.Coefficients.Count];
        _tape = new(
            [.. field.System.Coefficients, .. field.Forces.Select(force => force.Coefficient)],
            field.Rest.Values,
            signal => signal is FieldSignal given ? new Current(_fields, field.Modes.ToList().IndexOf(given.Mode)) : null);
        _backend.AddHermitianPart(1, field.Initial, Start, 0);
    }

    // The first matrices are the stages' derivatives.
    private IHermitian Start => _matrices[^1];

    private IHermitian Stage => _matrices[^2];

    public Curves Integrate()
    {
        var timeline = new Timeline(_tape, 0, _field.Rest.Duration);
        var control = new StepControl(new(IntegrationMethod.DormandPrince8, Tolerance, null), Tableau.ErrorOrder, _field.Rest.Duration);
        var curves = new Curves([.. _field.Frequencies.Select(frequency => -frequency)], tolerance: double.PositiveInfinity);
        Func<double, double, double> longest = timeline.LongestStep;
        Sampler sample = Interpolate;
        for (int segment = 0; segment < timeline.Segments; segment++)
        {
            timeline.Enter(segment);
            for (double end = timeline.Times[segment + 1]; _time < end;)
            {
                _cancellation.ThrowIfCancellationRequested();
                _step = control.Next(_time, end, end - timeline.Times[segment], longest);
                double reached = _step == end - _time ? end : _time + _step;
                Evaluate(0, Tableau.Stages);
                if (control.Accepts(_time, _step, Error()))
                {
                    Evaluate(Tableau.Stages, Tableau.Rows.Length);
                    curves.Append(_time, reached, sample);
                    _backend.Combine(new(Terms(Tableau.Weights, fromStart: true), null, Start));
                    for (int k = 0; k < _start.Length; k++)
                    {
                        _start[k] += Change(k, Tableau.Weights);
                    }

                    _time = reached;
                }
            }
        }

        return curves;
    }

    public void Dispose()
    {
        Array.ForEach(_matrices, matrix => matrix.Dispose());
        _operand.Dispose();
        _backend.Dispose();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Evaluate(int firstStage, int endStage)
    {
        for (int stage = firstStage; stage < endStage; stage++)
        {
            double time = _time + (Tableau.Nodes[stage] * _step);
            var rates = _rates[stage];
            for (int k = 0; k < _fields.Length; k++)
            {
                _fields[k] = (_start[k] + Change(k, Tableau.Rows[stage])) * Tape.Turn(-_field.Frequencies[k] * time);
                rates[k] = new Complex(0, _field.Frequencies[k]) * _fields[k];
            }

            _tape.Evaluate(time);
            for (int k = 0; k < _coefficients.Length; k++)
            {
                _coefficients[k] = _tape[k];
            }

            _backend.SetGenerator(time, _coefficients);
            _backend.Combine(new(Terms(Tableau.Rows[stage], fromStart: true), _operand, Stage));
            _backend.Apply(new(MapKind.Lindblad, Dual: false), _operand, _matrices[stage]);
            for (int k = 0; k < _field.Forces.Length; k++)
            {
                rates[_field.Forces[k].Field] += _tape[_coefficients.Length + k] * _backend.Expect(_field.Forces[k].Matrix, Stage, time);
            }

            for (int k = 0; k < _fields.Length; k++)
            {
                rates[k] *= Tape.Turn(_field.Frequencies[k] * time);
            }
        }
    }

    private double Error()
    {
        double[] fine = Tableau.Errors[0], crude = Tableau.Errors[1];
        double error = Tableau.Error(_backend.Norm(Terms(fine, fromStart: false)), _backend.Norm(Terms(crude, fromStart: false)));
        for (int k = 0; k < _start.Length; k++)
        {
            error = Math.Max(error, Tableau.Error(Change(k, fine).Magnitude, Change(k, crude).Magnitude) / (1 + _start[k].Magnitude));
        }

        return error;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Interpolate(double time, Span<Complex> values)
    {
        Span<double> weights = stackalloc double[Tableau.Rows.Length];
        for (int stage = 0; stage < weights.Length; stage++)
        {
            weights[stage] = Tableau.WeightAt(stage, (time - _time) / _step);
        }

        for (int k = 0; k < values.Length; k++)
        {
            values[k] = (_start[k] + Change(k, weights)) * Tape.Turn(-_field.Frequencies[k] * time);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Complex Change(int field, ReadOnlySpan<double> weights)
    {
        var sum = Complex.Zero;
        for (int stage = 0; stage < weights.Length; stage++)
        {
            sum += weights[stage] == 0 ? 0 : weights[stage] * _rates[stage][field];
        }

        return _step * sum;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private ReadOnlySpan<Weighted> Terms(double[] weights, bool fromStart)
    {
        int count = fromStart ? 1 : 0;
        _terms[0] = new(1, Start);
        for (int stage = 0; stage < weights.Length; stage++)
        {
            if (weights[stage] != 0)
            {
                _terms[count++] = new(_step * weights[stage], _matrices[stage]);
            }
        }

        return _terms.AsSpan(0, count);
    }

    private sealed class Current(Complex[] fields, int index) : SignalRun
    {
        public override Complex Value(double time) => fields[index];

        public override double Backward(double time, Complex bar) => 0;
    }
}
