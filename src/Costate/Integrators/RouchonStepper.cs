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
    /// <summary>The packed matrices' worth of memory for each matrix integrated, at most.</summary>
    public const int Footprint = 13;

    // M = (1 + μhG)(1 + μ̄hG), so that no product of operators is ever formed.
    private static readonly Complex Mu = new(0.5, 0.5);

    private readonly IEquation _equation;
    private readonly IBackend _backend;
    private readonly IHermitian[] _values;
    private readonly IHermitian[] _others;
    private readonly IOperand[] _operands;
    private readonly IHermitian _jumped;
    private readonly IHermitian _work;
    private readonly IHermitian _source;
    private readonly IOperand _first;
    private readonly IOperand _second;
    private readonly Complex[] _integrands;
    private readonly double[] _diagonal;
    private readonly double[] _traces;
    private readonly SparseMatrix _identity;
    private double _time;
    private double _step;
    private bool _started;

    public RouchonStepper(IEquation equation, int dimension)
    {
        _equation = equation;
        _backend = equation.Backend;
        _values = [.. equation.Duals.Select(_ => _backend.NewMatrix())];
        _others = [.. equation.Duals.Select(_ => _backend.NewMatrix())];
        _operands = [.. equation.Duals.Select(_ => _backend.NewOperand())];
        (_jumped, _work, _source) = (_backend.NewMatrix(), _backend.NewMatrix(), _backend.NewMatrix());
        (_first, _second) = (_backend.NewOperand(), _backend.NewOperand());
        _integrands = new Complex[equation.Integrands];
        _diagonal = new double[dimension];
        _identity = SparseMatrix.Identity(dimension);
        _traces = new double[_values.Length];
    }

    public int Order => 2;

    public int ErrorOrder => 3;

    public IHermitian this[int matrix] => _values[matrix];

    public void Restart() => _started = false;

    public double Attempt(double time, double step)
    {
        (_time, _step) = (time, step);
        if (!_started)
        {
            for (int k = 0; k < _values.Length; k++)
            {
                _traces[k] = Trace(_values[k]);
                Settle(k);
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
            Settle(k);
        }

        for (int k = 0; k < _values.Length; k++)
        {
            if (_equation.TrySource(k, _time + _step, _operands, _source))
            {
                _backend.Combine(new([new(1, _values[k]), new(half, _source)], _operands[k], _values[k]));
            }
        }

        Sample(_time + _step);
        _equation.Accumulate(_time + _step, half, _integrands);
    }

    // A straight line is of second order too, and keeps trace and positivity.
    public void Interpolate(double fraction, IHermitian target) =>
        _backend.Combine(new([new(1 - fraction, _others[0]), new(fraction, _values[0])], null, target));

    public void Dispose()
    {
        foreach (var owned in (IDisposable[])[.. _values, .. _others, .. _operands, _jumped, _work, _source, _first, _second])
        {
            owned.Dispose();
        }
    }

    private void Advance(int k)
    {
        bool dual = _equation.Duals[k];
        double h = dual ? -_step : _step;
        var (start, operand) = (_values[k], _operands[k]);
        if (_equation.TrySource(k, _time, _operands, _source))
        {
            _backend.Combine(new([new(1, start), new(h / 2, _source)], _second, _source));
            (start, operand) = (_source, _second);
        }

        Map jumps = new(MapKind.Jumps, dual), kraus = new(MapKind.Kraus, dual);
        _equation.Prepare(_time + (_step / 2));
        _backend.Apply(jumps, operand, _jumped, next: new([new(1, start), new(h / 2, _jumped)], _first));
        _backend.Apply(kraus with { Factor = h * Mu }, _first, _work, next: new([new(1, _work)], _second));
        _backend.Apply(kraus with { Factor = h * Complex.Conjugate(Mu) }, _second, _others[k], next: new([new(1, start), new(h, _jumped)], _first));
        _backend.Apply(kraus with { Factor = h }, _first, _work, next: new([new(h / 2, _work)], _second));
        _backend.Apply(jumps, _second, _others[k], add: true);
    }

    /// <summary>
    /// Divides a state by its trace. The adjoint of that is to take Tr[φρ]·1 off φ, which no gradient sees, and which
    /// the dual map would otherwise turn into an error that grows with the run.
    /// </summary>
    private void Settle(int k)
    {
        bool dual = _equation.Duals[k];
        if (dual && k > 0)
        {
            _backend.AddHermitianPart(-_backend.Dot(_values[k], _values[0]), _identity, _values[k], _time);
        }

        _backend.Combine(new([new(dual ? 1 : _traces[k] / Trace(_values[k]), _values[k])], _operands[k], _values[k]));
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
