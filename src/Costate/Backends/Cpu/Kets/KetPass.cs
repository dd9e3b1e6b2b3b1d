using System.Numerics;
using System.Runtime.CompilerServices;
using Costate.Integration;
using Costate.Numerics.LinearAlgebra;
using Costate.Numerics.Threading;

namespace Costate.Backends.Cpu.Kets;

/// <summary>
/// Runs the kernels over all rows, in chunks that idle threads may take. What the chunks add up is joined in their
/// order, so threads never change a result.
/// </summary>
internal sealed unsafe class KetPass<TSimd, TVector, T> : IChunkedWork, IDisposable
    where TSimd : ISimd<TVector, T>
    where TVector : unmanaged
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private const int DotCount = 3;

    private readonly Arena _arena = new();
    private readonly KetLayout _layout;
    private readonly KetPhases<T> _phases;
    private readonly KetSum<T>[] _sums;
    private readonly WorkerPool _workers;
    private readonly ChunkQueue? _queue;

    // Copies in the Schrödinger picture.
    private readonly T* _rotatedKets;
    private readonly T* _rotatedBras;

    // The terms of a mix.
    private readonly T** _mixSources;
    private readonly T* _mixWeights;

    // Each chunk's share of a sum.
    private readonly double[] _dots;
    private readonly T* _elements;
    private readonly int _elementsOfAChunk;
    private readonly Complex* _grams;

    private double _phaseTime = double.NaN;

    // What those copies are of, while it has not changed. A stage multiplies the same kets by several operators.
    private object? _ketsCopied;
    private object? _brasCopied;
    private Job _job;

    /// <param name="layout">The states' layout.</param>
    /// <param name="energies">The interaction picture.</param>
    /// <param name="coefficients">The most that an operator has.</param>
    /// <param name="mostMixed">The most terms of a mix.</param>
    /// <param name="workers">The threads.</param>
    public KetPass(KetLayout layout, double[] energies, int coefficients, int mostMixed, WorkerPool workers)
    {
        (_layout, _workers) = (layout, workers);
        _phases = _arena.Own(new KetPhases<T>(energies, layout.Rows));
        _sums = [.. Enumerable.Range(0, DotCount).Select(_ => new KetSum<T>(_arena))];
        _rotatedKets = _arena.Own(new CpuKets<T>(layout)).First;
        _rotatedBras = _arena.Own(new CpuKets<T>(layout)).First;
        _mixSources = (T**)_arena.Zeros<nint>(mostMixed);
        _mixWeights = _arena.Zeros<T>(2L * mostMixed * layout.Columns * (layout.Columns + IKetBackend.ColumnTile));
        _dots = new double[DotCount * layout.Chunks];
        _elementsOfAChunk = 4 * TSimd.Width * coefficients;
        _elements = _arena.Zeros<T>((long)layout.Chunks * _elementsOfAChunk);
        _grams = _arena.Zeros<Complex>((long)layout.Chunks * layout.Columns * layout.Columns);
        if (layout.Chunks > 1 && workers.Threads > 1)
        {
            _queue = new(this, layout.Chunks);
            workers.Post(_queue);
        }
    }

    private enum Kind
    {
        Rotate,
        Multiply,
        MatrixElements,
        Combine,
        Dots,
        Gram,
        Mix,
    }

    /// <summary>Those of the last rotation.</summary>
    public KetPhases<T> Phases => _phases;

    public static T* First(object? kets) => kets is null ? null : ((CpuKets<T>)kets).First;

    /// <summary>Sets the phases for a time, and makes the copies that products read of whatever is given.</summary>
    /// <returns>The copy of the kets.</returns>
    public T* Rotate(double time, object? kets, object? bras = null)
    {
        (_job.NewPhases, _job.BrasAreKets, _phaseTime) = (time != _phaseTime, bras == kets, time);
        if (_job.NewPhases)
        {
            (_ketsCopied, _brasCopied) = (null, null);
            _phases.Prepare(time);
        }

        _job.Kets = kets == _ketsCopied ? null : First(kets);
        _job.Bras = bras == kets || bras == _brasCopied ? null : First(bras);
        _ketsCopied = kets ?? _ketsCopied;
        _brasCopied = _job.Bras == null ? _brasCopied : bras;
        if (_job.NewPhases || _job.Kets != null || _job.Bras != null)
        {
            Run(Kind.Rotate);
        }

        return _rotatedKets;
    }

    /// <summary>Says that some kets are being written to, and returns where they are.</summary>
    public T* Changes(object? kets)
    {
        _ketsCopied = kets == _ketsCopied ? null : _ketsCopied;
        _brasCopied = kets == _brasCopied ? null : _brasCopied;
        return First(kets);
    }

    /// <summary>Multiplies the kets last rotated, and then forms a combination.</summary>
    public void Multiply(KetOperator<T> matrix, T* factors, IState result, bool add, Combination next = default)
    {
        SetTargets(next);
        _job.Factors = factors;
        _job.Result = Changes(result);
        (_job.Matrix, _job.Add) = (matrix, add);
        Run(Kind.Multiply);
    }

    /// <summary>Finds the wanted <see cref="Element"/>s between the bras and the kets last rotated.</summary>
    public void FindElements(KetOperator<T> matrix, bool[] wanted)
    {
        (_job.Matrix, _job.Wanted) = (matrix, wanted);
        Run(Kind.MatrixElements);
    }

    /// <summary>Tr[X†MY] for the matrix M of one coefficient.</summary>
    public Complex Element(int coefficient) =>
        Part(2 * coefficient) + (Complex.ImaginaryOne * Part((2 * coefficient) + 1));

    public void Combine(Combination sum)
    {
        if (SetTargets(sum))
        {
            Run(Kind.Combine);
        }
    }

    /// <summary>The inner products of three combinations with another state, or without one with themselves.</summary>
    public (double First, double Second, double Third) Dots(
        ReadOnlySpan<Weighted> first,
        ReadOnlySpan<Weighted> second,
        ReadOnlySpan<Weighted> third,
        IState? other
    )
    {
        _sums[0].Set(first);
        _sums[1].Set(second);
        _sums[2].Set(third);
        _job.Bras = First(other);
        Run(Kind.Dots);
        (double First, double Second, double Third) total = default;
        for (int at = 0; at < _dots.Length; at += DotCount)
        {
            total = (total.First + _dots[at], total.Second + _dots[at + 1], total.Third + _dots[at + 2]);
        }

        return total;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Gram(IState left, IState right, SmallMatrix result)
    {
        _job.Bras = First(left);
        _job.Kets = First(right);
        Run(Kind.Gram);
        int size = _layout.Columns;
        for (int row = 0; row < size; row++)
        {
            for (int column = 0; column < size; column++)
            {
                if (left == right && column < row)
                {
                    result[row, column] = Complex.Conjugate(result[column, row]);
                    continue;
                }

                var sum = Complex.Zero;
                for (long chunk = 0; chunk < _layout.Chunks; chunk++)
                {
                    sum += _grams[(((chunk * size) + row) * size) + column];
                }

                result[row, column] = sum;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Mix(ReadOnlySpan<Mixed> terms, IState result, bool add)
    {
        T* weight = _mixWeights;
        for (int first = 0; first < _layout.Columns; first += IKetBackend.ColumnTile)
        {
            foreach (var (_, weights) in terms)
            {
                for (int row = 0; row < _layout.Columns; row++)
                {
                    for (int column = first; column < first + IKetBackend.ColumnTile; column++)
                    {
                        var value = column < _layout.Columns ? weights[row, column] : 0;
                        *weight++ = T.CreateTruncating(value.Real);
                        *weight++ = T.CreateTruncating(value.Imaginary);
                    }
                }
            }
        }

        for (int k = 0; k < terms.Length; k++)
        {
            _mixSources[k] = First(terms[k].Kets);
        }

        _job.Result = Changes(result);
        (_job.Mixed, _job.Add) = (terms.Length, add);
        Run(Kind.Mix);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Execute(int chunk, int workspace)
    {
        var rows = _layout.RowsOf(chunk);
        switch (_job.Kind)
        {
            case Kind.Rotate:
                RotateRows(rows);
                break;
            case Kind.Multiply:
                KetKernel<TSimd, TVector, T>.Multiply(
                    _layout,
                    rows,
                    _job.Matrix,
                    _job.Factors,
                    _phases,
                    _rotatedKets,
                    _job.Result,
                    _job.Add
                );
                CombineRows(rows);
                break;
            case Kind.MatrixElements:
                T* sums = _elements + ((long)chunk * _elementsOfAChunk);
                T* bras = _job.BrasAreKets ? _rotatedKets : _rotatedBras;
                new Span<T>(sums, 4 * TSimd.Width * _job.Wanted.Length).Clear();
                KetKernel<TSimd, TVector, T>.MatrixElements(
                    _layout,
                    rows,
                    _job.Matrix,
                    _job.Wanted,
                    bras,
                    _rotatedKets,
                    sums
                );
                break;
            case Kind.Combine:
                CombineRows(rows);
                break;
            case Kind.Gram:
                Complex* gram = _grams + ((long)chunk * _layout.Columns * _layout.Columns);
                BlockKernel<TSimd, TVector, T>.Gram(_layout, rows, _job.Bras, _job.Kets, gram);
                break;
            case Kind.Mix:
                BlockKernel<TSimd, TVector, T>.Mix(
                    _layout,
                    rows,
                    _mixSources,
                    _job.Mixed,
                    _mixWeights,
                    _job.Result,
                    _job.Add
                );
                break;
            default:
                for (int k = 0; k < DotCount; k++)
                {
                    _dots[(DotCount * chunk) + k] = KetKernel<TSimd, TVector, T>.Dot(
                        _layout,
                        rows,
                        _sums[k],
                        _job.Bras
                    );
                }

                break;
        }
    }

    public void Dispose()
    {
        if (_queue is not null)
        {
            _workers.Withdraw(_queue);
        }

        _arena.Dispose();
    }

    private void Run(Kind kind)
    {
        _job.Kind = kind;
        if (_queue is not null)
        {
            _queue.Run();
            return;
        }

        for (int chunk = 0; chunk < _layout.Chunks; chunk++)
        {
            Execute(chunk, 0);
        }
    }

    private void RotateRows(Range rows)
    {
        if (_job.NewPhases)
        {
            _phases.Compute(_phaseTime, rows.Start.Value, rows.End.Value);
        }

        if (_job.Kets != null)
        {
            KetKernel<TSimd, TVector, T>.Rotate(_layout, rows, _phases, _job.Kets, _rotatedKets);
        }

        if (_job.Bras != null)
        {
            KetKernel<TSimd, TVector, T>.Rotate(_layout, rows, _phases, _job.Bras, _rotatedBras);
        }
    }

    /// <summary>Returns whether the combination has a target.</summary>
    private bool SetTargets(Combination sum)
    {
        _sums[0].Set(sum.Terms);
        _job.Target = Changes(sum.Operand ?? (object?)sum.State);
        _job.SecondTarget = sum.Operand is null ? null : Changes(sum.State);
        return _job.Target != null;
    }

    private void CombineRows(Range rows)
    {
        if (_job.Target != null)
        {
            KetKernel<TSimd, TVector, T>.Combine(_layout, rows, _sums[0], _job.Target, _job.SecondTarget);
        }
    }

    private Complex Part(int factor)
    {
        var total = Complex.Zero;
        for (long chunk = 0; chunk < _layout.Chunks; chunk++)
        {
            T* sum = _elements + (chunk * _elementsOfAChunk) + (2 * TSimd.Width * factor);
            total += new Complex(TSimd.Sum(TSimd.Load(sum)), TSimd.Sum(TSimd.Load(sum + TSimd.Width)));
        }

        return total;
    }

    /// <summary>What the pass at hand works on.</summary>
    private struct Job
    {
        public Kind Kind;
        public KetOperator<T> Matrix;
        public bool[] Wanted;
        public bool NewPhases;
        public bool BrasAreKets;
        public bool Add;
        public int Mixed;
        public T* Factors;
        public T* Kets;
        public T* Bras;
        public T* Result;
        public T* Target;
        public T* SecondTarget;
    }
}
