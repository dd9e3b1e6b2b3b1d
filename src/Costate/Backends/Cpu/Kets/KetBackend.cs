using System.Numerics;
using System.Runtime.CompilerServices;
using Costate.Integration;
using Costate.Numerics.LinearAlgebra;
using Costate.Numerics.Threading;

namespace Costate.Backends.Cpu.Kets;

/// <summary>Kets at one vector width.</summary>
internal sealed unsafe class KetBackend<TSimd, TVector, T> : IKetBackend
    where TSimd : ISimd<TVector, T>
    where TVector : unmanaged
    where T : unmanaged, IFloatingPointIeee754<T>
{
    // Enough for a problem's observables. Matrices that are made for one reading pass through.
    private const int MostObservables = 64;

    private static readonly bool[] OnlyCoefficient = [true];

    private readonly Arena _arena = new();
    private readonly Generator _generator;
    private readonly KetLayout _layout;
    private readonly KetPass<TSimd, TVector, T> _pass;
    private readonly KetTerms<T> _drift;
    private readonly KetTerms<T>[] _jumps;
    private readonly Dictionary<SparseMatrix, KetTerms<T>> _observables = [];

    // The real and imaginary parts of c and of i·c for each coefficient c, and the same for its conjugate.
    private readonly T* _factors;
    private readonly T* _conjugateFactors;
    private readonly T* _squares;

    // Terms with one matrix add up their coefficients, and share their derivative.
    private readonly (int Own, int Shared)[] _coefficients;
    private readonly Complex[] _sums;
    private readonly bool[] _wanted;
    private double _time;

    public KetBackend(Generator generator, int columns, WorkerPool workers)
    {
        (_generator, _layout) = (generator, new(generator.Dimension, columns, TSimd.Width));
        int coefficients = Math.Max(1, generator.CoefficientCount);
        _pass = _arena.Own(
            new KetPass<TSimd, TVector, T>(
                _layout,
                generator.Energies,
                coefficients,
                2 + generator.Jumps.Count,
                workers
            )
        );
        _drift = _arena.Own(new KetTerms<T>(generator.Drift, _layout));
        _jumps = [.. generator.Jumps.Select(jump => _arena.Own(new KetTerms<T>(jump.Terms, _layout)))];
        _factors = _arena.Zeros<T>(4L * coefficients);
        _conjugateFactors = _arena.Zeros<T>(4L * coefficients);
        _squares = _arena.Zeros<T>(_layout.Rows);

        _coefficients = [.. _jumps.Prepend(_drift).SelectMany(terms => terms.Coefficients)];
        (_sums, _wanted) = (new Complex[coefficients], new bool[coefficients]);
        Array.ForEach(_coefficients, each => _wanted[each.Shared] |= generator.Sensitive[each.Own]);
    }

    public IState NewState() => new CpuKets<T>(_layout);

    public IOperand NewOperand() => new CpuKets<T>(_layout);

    public IState Import(IState other)
    {
        var (source, copy) = ((CpuKets<double>)other, new CpuKets<T>(_layout));
        for (long part = 0; part < 2 * _layout.Columns; part++)
        {
            for (int row = 0; row < _layout.Dimension; row++)
            {
                copy.First[(part * copy.Stride) + row] = T.CreateTruncating(source.First[(part * source.Stride) + row]);
            }
        }

        return copy;
    }

    public void Combine(Combination sum) => _pass.Combine(sum);

    public void Pack(IOperand source, IState target) => this.Copy((IState)source, target);

    public double Dot(IState left, IState right) => _pass.Dots([new(1, left)], [], [], right).First;

    public (double First, double Second, double Third) Norms(
        ReadOnlySpan<Weighted> first,
        ReadOnlySpan<Weighted> second,
        ReadOnlySpan<Weighted> third
    )
    {
        var squares = _pass.Dots(first, second, third, null);
        return (Math.Sqrt(squares.First), Math.Sqrt(squares.Second), Math.Sqrt(squares.Third));
    }

    public void SetGenerator(double time, ReadOnlySpan<Complex> coefficients)
    {
        _time = time;
        Array.Clear(_sums);
        foreach (var (own, shared) in _coefficients)
        {
            _sums[shared] += coefficients[own];
        }

        for (int k = 0; k < _sums.Length; k++)
        {
            SetFactors(_sums[k], _factors + (4 * k));
            SetFactors(Complex.Conjugate(_sums[k]), _conjugateFactors + (4 * k));
        }
    }

    public void Apply(Map map, IOperand source, IState result, bool add = false, Combination next = default) =>
        Multiply(_drift, map.Dual, source, result, add, next);

    public void ApplyJump(int jump, bool adjoint, IState source, IState result, bool add = false) =>
        Multiply(_jumps[jump], adjoint, source, result, add, default);

    public void Sensitivities(IOperand phi, IOperand rho, Span<Complex> derivatives)
    {
        derivatives.Clear();
        Differentiate(_drift, phi, rho, derivatives);
    }

    public void JumpSensitivities(int jump, IState bras, IState kets, Span<Complex> derivatives) =>
        Differentiate(_jumps[jump], bras, kets, derivatives);

    public void Gram(IState left, IState right, SmallMatrix result) => _pass.Gram(left, right, result);

    public void Mix(ReadOnlySpan<Mixed> terms, IState result, bool add = false) => _pass.Mix(terms, result, add);

    public Complex Between(IState bras, SparseMatrix matrix, IState kets, double time)
    {
        _pass.Rotate(time, kets, bras);
        _pass.FindElements(Cut(matrix).Plain, OnlyCoefficient);
        return _pass.Element(0);
    }

    public void AddHermitianProduct(Complex weight, SparseMatrix matrix, IState kets, IState result, double time)
    {
        T* factors = stackalloc T[4];
        _pass.Rotate(time, kets);
        SetFactors(weight, factors);
        _pass.Multiply(Cut(matrix).Plain, factors, result, add: true);
        SetFactors(Complex.Conjugate(weight), factors);
        _pass.Multiply(Cut(matrix).Adjoint, factors, result, add: true);
    }

    public void ReadRowSquares(IState source, Span<double> squares)
    {
        KetKernel<TSimd, TVector, T>.RowSquares(_layout, ((CpuKets<T>)source).First, _squares);
        for (int row = 0; row < squares.Length; row++)
        {
            squares[row] = double.CreateTruncating(_squares[row]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void ReadColumns(IState source, double time, Span<Complex> columns)
    {
        T* kets = _pass.Rotate(time, source);
        for (int column = 0; column < _layout.Columns; column++)
        {
            T* re = kets + (2L * column * _layout.Stride);
            var target = columns.Slice(column * _layout.Dimension, _layout.Dimension);
            for (int row = 0; row < target.Length; row++)
            {
                target[row] = new(double.CreateTruncating(re[row]), double.CreateTruncating(re[row + _layout.Stride]));
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddColumns(ReadOnlySpan<Complex> columns, IState target, double time)
    {
        _pass.Rotate(time, kets: null);
        _pass.Changes(target);
        for (int column = 0; column < _layout.Columns; column++)
        {
            T* re = ((CpuKets<T>)target).First + (2L * column * _layout.Stride);
            var source = columns.Slice(column * _layout.Dimension, _layout.Dimension);
            for (int row = 0; row < source.Length; row++)
            {
                var value = _pass.Phases[row] * source[row];
                re[row] += T.CreateTruncating(value.Real);
                re[row + _layout.Stride] += T.CreateTruncating(value.Imaginary);
            }
        }
    }

    public void Dispose()
    {
        ForgetObservables();
        _arena.Dispose();
    }

    private static void SetFactors(Complex coefficient, T* factors)
    {
        var (re, im) = (T.CreateTruncating(coefficient.Real), T.CreateTruncating(coefficient.Imaginary));
        (factors[0], factors[1], factors[2], factors[3]) = (re, im, -im, re);
    }

    private void Multiply(KetTerms<T> matrix, bool adjoint, object source, IState result, bool add, Combination next)
    {
        _pass.Rotate(_time, source);
        _pass.Multiply(
            adjoint ? matrix.Adjoint : matrix.Plain,
            adjoint ? _conjugateFactors : _factors,
            result,
            add,
            next
        );
    }

    private void Differentiate(KetTerms<T> matrix, object bras, object kets, Span<Complex> derivatives)
    {
        _pass.Rotate(_time, kets, bras);
        _pass.FindElements(matrix.Plain, _wanted);
        foreach (var (own, shared) in matrix.Coefficients)
        {
            derivatives[own] = _generator.Sensitive[own] ? Complex.Conjugate(_pass.Element(shared)) : 0;
        }
    }

    private KetTerms<T> Cut(SparseMatrix matrix)
    {
        if (!_observables.TryGetValue(matrix, out var cut))
        {
            if (_observables.Count == MostObservables)
            {
                ForgetObservables();
            }

            _observables[matrix] = cut = new([new(0, matrix)], _layout);
        }

        return cut;
    }

    private void ForgetObservables()
    {
        foreach (var cut in _observables.Values)
        {
            cut.Dispose();
        }

        _observables.Clear();
    }
}
