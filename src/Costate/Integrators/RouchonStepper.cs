using System.Numerics;
using Costate.Kernels;

namespace Costate.Integrators;

/// <summary>
/// Rouchon's second-order scheme, with coefficients at the middle of the step:
/// ρ ← M(ρ + h/2·Jρ)M† + h/2·J(E(ρ + h·Jρ)E†), with E = 1 + hG, M = 1 + hG + h²G²/2 and Jρ = Σ rate·LρL†.
/// Forwards in time that is a sum of Kraus terms, so ρ stays positive, and it is divided by its trace.
/// A dual matrix takes the same steps with the dual maps, and is never divided.
/// </summary>
internal sealed class RouchonStepper : IStepper
{
    // M = (1 + μhG)(1 + μ̄hG), so that no product of operators is ever formed.
    private static readonly Complex Mu = new(0.5, 0.5);

    private readonly IEquation _equation;
    private readonly IBackend _backend;
    private readonly IHermitian[] _values;
    private readonly Scratch _scratch;

    // One for each matrix, and after them those that all share.
    private readonly IHermitian[] _others;
    private readonly IOperand[] _operands;
    private readonly Complex[] _integrands;
    private readonly double[] _diagonal;
    private readonly double[] _traces;
    private readonly SparseMatrix _identity;
    private double _time;
    private double _step;
    private bool _started;
    private bool _resting = true;

    public RouchonStepper(IEquation equation, Scratch scratch, int dimension)
    {
        (_equation, _backend, _scratch) = (equation, equation.Backend, scratch);
        _values = [.. equation.Duals.Select(_ => _backend.NewMatrix())];
        (_others, _operands) = (new IHermitian[_values.Length + 3], new IOperand[_values.Length + 2]);
        _integrands = new Complex[equation.Integrands];
        _diagonal = new double[dimension];
        _identity = SparseMatrix.Identity(dimension);
        _traces = new double[_values.Length];
    }

    public int Order => 2;

    public int ErrorOrder => 3;

    public double TraceGrowth { get; private set; } = 1;

    public IHermitian this[int matrix] => _values[matrix];

    private IHermitian Source => _others[^1];

    public static Holding Holds(int matrices) => new((2 * matrices) + 3, matrices + 2);

    public void Restart() => _started = false;

    public void Rest()
    {
        _scratch.Return(_resting ? [] : _others, _resting ? [] : _operands);
        (_resting, _started) = (true, false);
    }

    public double Attempt(double time, double step)
    {
        (_time, _step) = (time, step);
        if (_resting)
        {
            _scratch.Take(_others, _operands);
            _resting = false;
        }

        if (!_started)
        {
            for (int k = 0; k < _values.Length; k++)
            {
                _traces[k] = Trace(_values[k]);
                Settle(k, time);
            }

            Sample(time);
        }

        _started = true;
        double size = 0;
        for (int k = 0; k < _values.Length; k++)
        {
            Advance(k);
            size += _backend.Norm(new Weighted(1, _others[k]));
        }

        return double.IsFinite(size) ? 0 : double.NaN;
    }

    // Sources and integrals follow the trapezoid rule.
    public void Accept()
    {
        double half = Math.Abs(_step) / 2;
        _equation.Accumulate(_time, half, _integrands);
        for (int k = 0; k < _values.Length; k++)
        {
            (_values[k], _others[k]) = (_others[k], _values[k]);
            Settle(k, _time + _step);
        }

        for (int k = 0; k < _values.Length; k++)
        {
            if (_equation.TrySource(k, _time + _step, _operands, Source))
            {
                _backend.Combine(new([new(1, _values[k]), new(half, Source)], _operands[k], _values[k]));
            }
        }

        Sample(_time + _step);
        _equation.Accumulate(_time + _step, half, _integrands);
    }

    // A straight line is of second order too, and keeps trace and positivity.
    public void Interpolate(double fraction, IHermitian target) =>
        _backend.Combine(new([new(1 - fraction, _others[0]), new(fraction, _values[0])], null, target));

    public IHermitian[] Keep()
    {
        IHermitian[] kept = [_backend.NewMatrix(), _backend.NewMatrix()];
        _backend.Combine(new([new(1, _others[0])], null, kept[0]));
        _backend.Combine(new([new(1, _values[0]), new(-1, _others[0])], null, kept[1]));
        return kept;
    }

    public void Dispose()
    {
        Rest();
        Array.ForEach(_values, value => value.Dispose());
    }

    private void Advance(int k)
    {
        bool dual = _equation.Duals[k];
        double h = dual ? -_step : _step;
        var (start, operand) = (_values[k], _operands[k]);
        var (jumped, work, first, second) = (_others[^3], _others[^2], _operands[^2], _operands[^1]);
        if (_equation.TrySource(k, _time, _operands, Source))
        {
            _backend.Combine(new([new(1, start), new(h / 2, Source)], second, Source));
            (start, operand) = (Source, second);
        }

        Map jumps = new(MapKind.Jumps, dual), kraus = new(MapKind.Kraus, dual);
        _equation.Prepare(_time + (_step / 2));
        _backend.Apply(jumps, operand, jumped, next: new([new(1, start), new(h / 2, jumped)], first));
        _backend.Apply(kraus with { Factor = h * Mu }, first, work, next: new([new(1, work)], second));
        _backend.Apply(kraus with { Factor = h * Complex.Conjugate(Mu) }, second, _others[k], next: new([new(1, start), new(h, jumped)], first));
        _backend.Apply(kraus with { Factor = h }, first, work, next: new([new(h / 2, work)], second));
        _backend.Apply(jumps, second, _others[k], add: true);
    }

    /// <summary>
    /// Divides a state by its trace. The adjoint of that is to take Tr[φρ]·1 off φ, which no gradient sees, and which
    /// the dual map would otherwise turn into an error that grows with the run.
    /// </summary>
    private void Settle(int k, double time)
    {
        bool dual = _equation.Duals[k];
        if (_equation.TraceWithState(k, time, _values) is { } trace)
        {
            _backend.AddHermitianPart(-trace, _identity, _values[k], time);
        }

        double factor = dual ? 1 : _traces[k] / Trace(_values[k]);
        TraceGrowth = dual ? TraceGrowth : 1 / factor;
        _backend.Combine(new([new(factor, _values[k])], _operands[k], _values[k]));
    }

    private void Sample(double time)
    {
        if (_integrands.Length > 0)
        {
            _equation.Prepare(time);
            _equation.Sample(_operands, _integrands);
        }
    }

    private double Trace(IHermitian matrix)
    {
        _backend.ReadDiagonal(matrix, _diagonal);
        return _diagonal.Sum();
    }
}
