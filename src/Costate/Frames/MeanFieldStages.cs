using System.Numerics;
using System.Runtime.CompilerServices;
using Costate.Adjoint;
using Costate.Expressions.Graphs;
using Costate.Integrators;
using Costate.Kernels;
using Costate.Lowering;

namespace Costate.Frames;

/// <summary>
/// The stages of one Runge-Kutta step of a <see cref="MeanField"/>. It is not linear, for each stage's generator
/// depends on that stage's fields, so it walks the tableau itself. Fields are kept without their own fast phase.
/// </summary>
internal sealed class MeanFieldStages : IDisposable
{
    public static readonly Tableau Tableau = DormandPrince.Eighth;

    private readonly MeanField _field;
    private readonly List<IDisposable> _owned = [];
    private readonly IHermitian[] _slopes;
    private readonly Complex[][] _rates;
    private readonly Complex[] _fields;
    private readonly Complex[] _coefficients;
    private readonly Weighted[] _terms = new Weighted[IBackend.MostTerms];

    public MeanFieldStages(MeanField field, SolveSettings settings)
    {
        _field = field;
        Backend = Own(settings.NewBackend(field.System.Generator, new(Dual: settings.Differentiates, Kraus: false) { OnHost = true }));
        (Operand, Start, Stage) = (Own(Backend.NewOperand()), Own(Backend.NewMatrix()), Own(Backend.NewMatrix()));
        _slopes = [.. Tableau.Rows.Select(_ => Own(Backend.NewMatrix()))];
        _rates = [.. Tableau.Rows.Select(_ => new Complex[field.Modes.Count])];
        (StartFields, _fields, FieldBars) = (new Complex[field.Modes.Count], new Complex[field.Modes.Count], new Complex[field.Modes.Count]);
        _coefficients = new Complex[field.System.Coefficients.Count];
        Tape = new(
            [.. field.System.Coefficients, .. field.Forces.Select(force => force.Coefficient)],
            field.Rest.Values,
            signal => signal is FieldSignal given ? new Current(this, field.Modes.ToList().IndexOf(given.Mode)) : null);
        Timeline = new(Tape, 0, field.Rest.Duration);
    }

    public IBackend Backend { get; }

    /// <summary>The generator's coefficients, and then those of the forces.</summary>
    public Tape Tape { get; }
    public Timeline Timeline { get; }
    public double Time { get; set; }
    public double Step { get; set; }
    public IHermitian Start { get; }
    public Complex[] StartFields { get; }

    /// <summary>The density matrix of the stage last entered, and the same as an operand.</summary>
    public IHermitian Stage { get; }
    public IOperand Operand { get; }

    /// <summary>Where the tape leaves the adjoints of that stage's fields.</summary>
    public Complex[] FieldBars { get; }

    public T Own<T>(T owned)
        where T : IDisposable
    {
        _owned.Add(owned);
        return owned;
    }

    /// <summary>Forms a stage's state and generator from the stages before it, and returns its time.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Enter(int stage)
    {
        double time = Time + (Tableau.Nodes[stage] * Step);
        for (int k = 0; k < _fields.Length; k++)
        {
            _fields[k] = (StartFields[k] + Change(k, Tableau.Rows[stage])) * Tape.Turn(-_field.Frequencies[k] * time);
        }

        Tape.Evaluate(Timeline.Inside(time));
        for (int k = 0; k < _coefficients.Length; k++)
        {
            _coefficients[k] = Tape[k];
        }

        Backend.SetGenerator(time, _coefficients);
        Backend.Combine(new(Terms(Tableau.Rows[stage], fromStart: true), Operand, Stage));
        return time;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Evaluate(int firstStage, int endStage)
    {
        for (int stage = firstStage; stage < endStage; stage++)
        {
            double time = Enter(stage);
            var rates = _rates[stage];
            Array.Clear(rates);
            Backend.Apply(new(MapKind.Lindblad, Dual: false), Operand, _slopes[stage]);
            for (int k = 0; k < _field.Forces.Length; k++)
            {
                rates[_field.Forces[k].Field] += Tape[_coefficients.Length + k] * Backend.Expect(_field.Forces[k].Matrix, Stage, time);
            }

            for (int k = 0; k < _fields.Length; k++)
            {
                rates[k] = (rates[k] + (new Complex(0, _field.Frequencies[k]) * _fields[k])) * Tape.Turn(_field.Frequencies[k] * time);
            }
        }
    }

    /// <summary>The step times a weighted sum of one field's rates.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Complex Change(int field, ReadOnlySpan<double> weights)
    {
        var sum = Complex.Zero;
        for (int stage = 0; stage < weights.Length; stage++)
        {
            sum += weights[stage] == 0 ? 0 : weights[stage] * _rates[stage][field];
        }

        return Step * sum;
    }

    /// <summary>The same for the density matrix.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ReadOnlySpan<Weighted> Terms(double[] weights, bool fromStart)
    {
        int count = fromStart ? 1 : 0;
        _terms[0] = new(1, Start);
        for (int stage = 0; stage < weights.Length; stage++)
        {
            if (weights[stage] != 0)
            {
                _terms[count++] = new(Step * weights[stage], _slopes[stage]);
            }
        }

        return _terms.AsSpan(0, count);
    }

    public void Dispose() => _owned.ForEach(owned => owned.Dispose());

    private sealed class Current(MeanFieldStages stages, int index) : SignalRun
    {
        public override Complex Value(double time) => stages._fields[index];

        public override double Backward(double time, Complex bar)
        {
            stages.FieldBars[index] += bar;
            return 0;
        }
    }
}
