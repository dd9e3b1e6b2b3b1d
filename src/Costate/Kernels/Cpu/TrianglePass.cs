using System.Numerics;
using System.Runtime.CompilerServices;

namespace Costate.Kernels.Cpu;

internal enum PassKind
{
    Combine,
    Apply,
    Dot,
    Traces,
}

/// <summary>
/// One sweep over the triangle, shared among threads by chunks of rows. The back end fills in the fields and calls
/// <see cref="Run"/>. Sums are kept by chunk and added in order, so they do not depend on who did which.
/// </summary>
internal sealed unsafe class TrianglePass<TSimd, TVector, T> : IChunkedWork, IDisposable
    where TSimd : ISimd<TVector, T>
    where TVector : unmanaged
    where T : unmanaged, IFloatingPointIeee754<T>
{
    public Map Map;
    public T* Source;
    public T* Result;
    public bool Add;
    public T* SumMatrix;
    public T* SumOperand;

    /// <summary>The second factor of an inner product, or the adjoint state of the traces.</summary>
    public T* Other;

    // Sums of different chunks stay at least a cache line apart.
    private const int Gap = 8;

    private readonly Arena _arena = new();
    private readonly TriangleLayout _layout;
    private readonly Crew _crew;
    private readonly WorkBoard? _board;
    private readonly Seat[] _seats;
    private readonly BlockedOperator<T> _sensitive;
    private readonly int[] _mirrorEnds;
    private readonly Complex[] _coefficients;
    private readonly Complex[] _chunkSums;
    private readonly Summand<T>* _terms;
    private Summand<T>* _termsEnd;
    private PassKind _kind;
    private double _time;
    private long _version;

    public TrianglePass(Generator generator, BackendNeeds needs, TriangleLayout layout, Crew crew)
    {
        _layout = layout;
        _crew = crew;
        var halo = new Halo(layout);
        BlockedGenerator<T> Cut(bool dual) => new(generator, dual, needs.Kraus, layout, halo, _arena);
        BlockedGenerator<T>[] directions = needs.Dual ? [Cut(dual: false), Cut(dual: true)] : [Cut(dual: false)];
        _mirrorEnds = halo.MirrorEnds();
        _sensitive = new([.. generator.Drift.Where(term => needs.Dual && generator.Sensitive[term.Coefficient])], layout, _arena);
        _coefficients = new Complex[generator.CoefficientCount];
        _chunkSums = new Complex[layout.Chunks * SumsPerChunk];
        _terms = _arena.Zeros<Summand<T>>(IBackend.MostTerms);

        bool shared = layout.Chunks > 1 && crew.Threads > 1;
        _seats = [.. Enumerable.Range(0, shared ? 1 + crew.Threads : 1).Select(_ => new Seat(
            new(generator.Energies, layout, _arena),
            [.. directions.Select(direction => new FoldedGenerator<TSimd, TVector, T>(direction, _coefficients.Length, _arena))],
            _arena.Own(new NativeBuffer<T>(_sensitive.ValueCount))))];
        if (shared)
        {
            crew.Post(_board = new(this, layout.Chunks));
        }
    }

    /// <summary>The phases of the thread that owns the solve.</summary>
    public Phases<T> Phases => _seats[0].Phases;

    public double Time => _time;

    public ReadOnlySpan<Complex> Coefficients => _coefficients;

    private int SumsPerChunk => _coefficients.Length + Gap;

    public void SetGenerator(double time, ReadOnlySpan<Complex> coefficients)
    {
        _time = time;
        coefficients.CopyTo(_coefficients);
        _version++;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void SetTerms(ReadOnlySpan<Weighted> terms)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(terms.Length, IBackend.MostTerms);
        var next = _terms;
        foreach (var (weight, matrix) in terms)
        {
            *next++ = new() { Matrix = ((CpuHermitian<T>)matrix).Start, Weight = T.CreateTruncating(weight) };
        }

        _termsEnd = next;
    }

    public void Run(PassKind kind)
    {
        _kind = kind;
        if (_board is not null)
        {
            _board.Run();
            return;
        }

        for (int chunk = 0; chunk < _layout.Chunks; chunk++)
        {
            Execute(chunk, 0);
        }
    }

    /// <summary>The last pass's inner product (index 0), or its trace for one coefficient.</summary>
    public Complex Total(int index)
    {
        var total = Complex.Zero;
        for (int at = index; at < _chunkSums.Length; at += SumsPerChunk)
        {
            total += _chunkSums[at];
        }

        return total;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Execute(int chunk, int seat)
    {
        int first = _layout.ChunkStarts[chunk] * _layout.Block, end = _layout.ChunkStarts[chunk + 1] * _layout.Block;
        var sums = _chunkSums.AsSpan(chunk * SumsPerChunk, SumsPerChunk);
        var (phases, directions, traces) = _seats[seat];
        switch (_kind)
        {
            case PassKind.Combine:
                Sweep(first, end, null);
                break;
            case PassKind.Apply:
                var folded = directions[Map.Dual ? 1 : 0];
                phases.SetTime(_time);
                folded.Become(Map, _version, _coefficients, phases);
                Sweep(first, end, folded);
                break;
            case PassKind.Dot:
                double dot = 0;
                for (int row = first; row < end; row += TriangleLayout.TileRows)
                {
                    dot += SumKernel<TSimd, TVector, T>.Dot(_layout, row, _terms, _termsEnd, Other);
                }

                sums[0] = dot;
                break;
            default:
                sums.Clear();
                new Span<T>(traces.Start, _sensitive.ValueCount).Clear();
                phases.SetTime(_time);
                TraceKernel<TSimd, TVector, T>.AddRows(_sensitive, first, end, Other, Source, traces.Start);
                PhaseKernel<TSimd, TVector, T>.Unfold(_sensitive, traces.Start, phases, sums);
                break;
        }
    }

    public void Dispose()
    {
        if (_board is not null)
        {
            _crew.Withdraw(_board);
        }

        _arena.Dispose();
    }

    // Each strip goes into the next combination while it is still in the cache.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Sweep(int first, int end, FoldedGenerator<TSimd, TVector, T>? folded)
    {
        for (int block = first; block < end; block += _layout.Block)
        {
            for (int row = block; row < block + _layout.Block; row += TriangleLayout.TileRows)
            {
                folded?.Apply(row, Source, Result, Add);
                if (SumMatrix != null || SumOperand != null)
                {
                    SumKernel<TSimd, TVector, T>.Combine(_layout, row, _terms, _termsEnd, SumMatrix, SumOperand);
                }
            }

            for (int row = block; SumOperand != null && row < block + _layout.Block; row += TriangleLayout.TileRows)
            {
                SumKernel<TSimd, TVector, T>.Mirror(SumOperand, _layout.Stride, row, _mirrorEnds[row / TriangleLayout.TileRows]);
            }
        }
    }

    private sealed record Seat(Phases<T> Phases, FoldedGenerator<TSimd, TVector, T>[] Directions, NativeBuffer<T> Traces);
}
