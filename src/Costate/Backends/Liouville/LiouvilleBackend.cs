using System.Numerics;
using System.Runtime.CompilerServices;
using Costate.Integration;
using Costate.Numerics.SparseSolvers;

namespace Costate.Backends.Liouville;

/// <summary>
/// The back end of an implicit stepper. It multiplies by a <see cref="Superoperator"/>, which is slower than the other
/// back ends' products, and solves linear systems with it. It runs on one thread of the host, in double precision.
/// </summary>
internal sealed class LiouvilleBackend(Superoperator superoperator)
    : CoordinateSpace(superoperator),
        IBackend,
        IResolvents
{
    // Taking a carrier out of its coefficient leaves this much noise in a constant envelope.
    private const double SameWeight = 1e-15;

    private readonly Superoperator _matrix = superoperator;
    private readonly SuperoperatorPart[] _parts = [.. superoperator.Parts];
    private readonly double[] _frequencies = [.. superoperator.Forms.Select(form => form.Frequency)];
    private readonly Complex[] _envelopes = new Complex[superoperator.Forms.Count];
    private readonly Complex[] _numbers = new Complex[superoperator.Parts.Count];
    private readonly Complex[] _factored = new Complex[superoperator.Parts.Count];
    private ShiftedLu? _factors;
    private IState? _gross;
    private double _time;

    public double Step { get; private set; } = double.NaN;

    public bool AreCurrent
    {
        get
        {
            for (int part = 0; part < _parts.Length; part++)
            {
                var (now, then) = (_numbers[part], _factored[part]);
                if (now != then && !((now - then).Magnitude <= SameWeight * now.Magnitude))
                {
                    return false;
                }
            }

            return true;
        }
    }

    // A factorisation streams less memory for each multiply-add than a solve does.
    public double CostInSolves { get; } =
        ShiftedLu.Work(superoperator.FrontTree) / ShiftedLu.Length(superoperator.FrontTree);

    /// <summary>The sizes for a basis whose operators are not known yet.</summary>
    public static Footprint FootprintOf(double dimension)
    {
        // An array's header and padding count in a small basis.
        double matrix = sizeof(double) * ((dimension * dimension) + 16);
        return new(matrix, matrix, 2 * matrix);
    }

    /// <summary>The sizes with the factors for so many shifts.</summary>
    public static Footprint FootprintOf(Superoperator superoperator, int shifts) =>
        FootprintOf(superoperator.Generator.Dimension) with
        {
            Factors = ShiftedLu.Bytes(superoperator.FrontTree, superoperator.Values.Length, shifts),
        };

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void SetGenerator(double time, ReadOnlySpan<Complex> coefficients)
    {
        _time = time;
        for (int k = 0; k < _envelopes.Length; k++)
        {
            // This phase is rounded just as the carrier's was, so the two cancel however late the time.
            _envelopes[k] = coefficients[k] * Phase(-_frequencies[k]);
        }

        for (int part = 0; part < _parts.Length; part++)
        {
            var (rate, left, right, frequency) = _parts[part].Weight;
            _numbers[part] =
                Envelope(rate).Real * Envelope(left) * Complex.Conjugate(Envelope(right)) * Phase(frequency);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Apply(Map map, IOperand source, IState result, bool add = false, Combination next = default)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual((int)map.Kind, (int)MapKind.Lindblad, nameof(map));
        var (x, y, values) = (ValuesOf(source), ValuesOf(result), _matrix.Values);
        var (rows, columns) = map.Dual ? (_matrix.Columns, _matrix.Rows) : (_matrix.Rows, _matrix.Columns);
        if (!add)
        {
            Array.Clear(y);
        }

        for (int part = 0; part < _parts.Length; part++)
        {
            double weight = Weight(part);
            for (int k = _parts[part].Start, end = weight == 0 ? 0 : _parts[part].End; k < end; k++)
            {
                y[rows[k]] += weight * values[k] * x[columns[k]];
            }
        }

        Combine(next);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Sensitivities(IOperand phi, IOperand rho, Span<Complex> derivatives)
    {
        var (x, y, sensitive) = (ValuesOf(rho), ValuesOf(phi), _matrix.Generator.Sensitive);
        var (rows, columns, values) = (_matrix.Rows, _matrix.Columns, _matrix.Values);
        bool IsSensitive(int coefficient) => coefficient >= 0 && sensitive[coefficient];
        derivatives.Clear();
        foreach (var ((rate, left, right, frequency), axis, start, end) in _parts)
        {
            if (!IsSensitive(rate) && !IsSensitive(left) && !IsSensitive(right))
            {
                continue;
            }

            double product = 0;
            for (int k = start; k < end; k++)
            {
                product += y[rows[k]] * values[k] * x[columns[k]];
            }

            // The part adds Re(conj(bar)·rate·left·conj(right)) to the trace.
            var bar = product * axis * Phase(-frequency);
            if (IsSensitive(rate))
            {
                derivatives[rate] += (Complex.Conjugate(bar * Envelope(right)) * Envelope(left)).Real;
            }

            if (IsSensitive(left))
            {
                derivatives[left] += bar * Envelope(rate).Real * Envelope(right) * Phase(_frequencies[left]);
            }

            if (IsSensitive(right))
            {
                derivatives[right] +=
                    Complex.Conjugate(bar) * Envelope(rate).Real * Envelope(left) * Phase(_frequencies[right]);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Factor(Complex[] shifts, double step)
    {
        _factors ??= new(_matrix.FrontTree, _matrix.Values.Length, shifts);
        for (int part = 0; part < _parts.Length; part++)
        {
            double weight = step * Weight(part);
            for (int k = _parts[part].Start; k < _parts[part].End; k++)
            {
                _factors.Entries[k] = weight * _matrix.Values[k];
            }
        }

        _factors.Reset();
        _numbers.CopyTo(_factored, 0);
        Step = step;
    }

    public void Solve(int shift, bool transposed, IState real, IState imaginary) =>
        _factors!.Solve(shift, transposed, ValuesOf(real), ValuesOf(imaginary));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double GrossRate(IState state)
    {
        var (x, y) = (ValuesOf(state), ValuesOf(_gross ??= NewState()));
        var (rows, columns, values) = (_matrix.Rows, _matrix.Columns, _matrix.Values);
        Array.Clear(y);
        for (int part = 0; part < _parts.Length; part++)
        {
            double weight = Weight(part);
            for (int k = _parts[part].Start, end = _parts[part].End; k < end; k++)
            {
                y[rows[k]] += Math.Abs(weight * values[k] * x[columns[k]]);
            }
        }

        return Math.Sqrt(Dot(y, y));
    }

    public void Release() => (_factors, Step) = (null, double.NaN);

    public void Dispose() => Release();

    private Complex Envelope(int coefficient) => coefficient < 0 ? Complex.One : _envelopes[coefficient];

    private Complex Phase(double frequency) => frequency == 0 ? Complex.One : Turn(frequency * _time);

    private double Weight(int part) => (Complex.Conjugate(_parts[part].Axis) * _numbers[part]).Real;
}
