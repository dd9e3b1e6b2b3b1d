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

/// <summary>What a pass is to do. It lies in memory of its own, so that helpers fetch as few changed cache lines as can be.</summary>
internal unsafe struct Job<T>
    where T : unmanaged
{
    public const int MostSums = 3;

    public PassKind Kind;
    public bool Add;
    public Map Map;
    public double Time;
    public long Version;
    public T* Source;
    public T* Result;
    public T* SumMatrix;
    public T* SumOperand;

    /// <summary>The second factor of an inner product, or the adjoint state of the traces.</summary>
    public T* Other;

    /// <summary>Where each linear combination's terms begin, and where the last one's end.</summary>
    public fixed byte Sums[MostSums + 1];
}

/// <summary>
/// One sweep over the triangle, shared among threads by chunks of rows. The back end fills in the job and calls
/// <see cref="Run"/>. Sums are kept by chunk and added in order, so they do not depend on who did which.
/// </summary>
internal sealed unsafe class TrianglePass<TSimd, TVector, T> : IChunkedWork, IDisposable
    where TSimd : ISimd<TVector, T>
    where TVector : unmanaged
    where T : unmanaged, IFloatingPointIeee754<T>
{
    // Sums of different chunks stay two cache lines apart.
    private const int Gap = 8 + Job<T>.MostSums;

    private readonly Arena _arena = new();
    private readonly Generator _generator;
    private readonly TriangleLayout _layout;
    private readonly Crew _crew;
    private readonly WorkBoard? _board;
    private readonly Seat?[] _seats;
    private readonly BlockedGenerator<T>[] _directions;
    private readonly BlockedOperator<T> _sensitive;
    private readonly int[] _mirrorEnds;
    private readonly Complex* _coefficients;
    private readonly Complex* _chunkSums;
    private readonly Summand<T>* _terms;

    public TrianglePass(Generator generator, BackendNeeds needs, TriangleLayout layout, Crew crew)
    {
        (_generator, _layout, _crew) = (generator, layout, crew);
        var halo = new Halo(layout);
        BlockedGenerator<T> Cut(bool dual) => new(generator, dual, needs.Kraus, layout, halo, _arena);
        _directions = needs.Dual ? [Cut(dual: false), Cut(dual: true)] : [Cut(dual: false)];
        _mirrorEnds = halo.MirrorEnds();
        _sensitive = new([.. generator.Drift.Where(term => needs.Dual && generator.Sensitive[term.Coefficient])], layout, _arena);
        _coefficients = _arena.Zeros<Complex>(generator.CoefficientCount);
        _chunkSums = _arena.Zeros<Complex>(layout.Chunks * SumsPerChunk);
        _terms = _arena.Zeros<Summand<T>>(IBackend.MostTerms);
        Job = _arena.Zeros<Job<T>>(1);
        _seats = new Seat[1 + crew.Threads];
        Phases = (_seats[0] = NewSeat()).Phases;
        if (layout.Chunks > 1 && crew.Threads > 1)
        {
            crew.Post(_board = new(this, layout.Chunks));
        }
    }

    public Job<T>* Job { get; }

    /// <summary>The phases of the thread that owns the solve.</summary>
    public Phases<T> Phases { get; }

    public Span<Complex> Coefficients => new(_coefficients, _generator.CoefficientCount);

    private int SumsPerChunk => _generator.CoefficientCount + Gap;

    public void SetGenerator(double time, ReadOnlySpan<Complex> coefficients)
    {
        coefficients.CopyTo(Coefficients);
        Job->Time = time;
        Job->Version++;
    }

    /// <summary>Sets the terms of the job's linear combinations, which must be given in order.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void SetTerms(int sum, ReadOnlySpan<Weighted> terms)
    {
        int next = Job->Sums[sum];
        ArgumentOutOfRangeException.ThrowIfGreaterThan(next + terms.Length, IBackend.MostTerms);
        foreach (var (weight, matrix) in terms)
        {
            _terms[next++] = new() { Matrix = ((CpuHermitian<T>)matrix).Start, Weight = T.CreateTruncating(weight) };
        }

        Job->Sums[sum + 1] = (byte)next;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Run(PassKind kind)
    {
        Job->Kind = kind;
        _board?.Run();
        for (int chunk = 0; _board is null && chunk < _layout.Chunks; chunk++)
        {
            Execute(chunk, 0);
        }
    }

    /// <summary>The last pass's inner product for one combination, or its trace for one coefficient.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Complex Total(int index)
    {
        var total = Complex.Zero;
        for (int chunk = 0; chunk < _layout.Chunks; chunk++)
        {
            total += _chunkSums[(chunk * SumsPerChunk) + index];
        }

        return total;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Execute(int chunk, int seat)
    {
        int first = _layout.ChunkStarts[chunk] * _layout.Block, end = _layout.ChunkStarts[chunk + 1] * _layout.Block;
        var sums = new Span<Complex>(_chunkSums + (chunk * SumsPerChunk), SumsPerChunk);

        // A helper makes its own seat, once, which keeps it off the cache lines that the owner writes.
        var (phases, directions, traces) = _seats[seat] ??= NewSeat();
        switch (Job->Kind)
        {
            case PassKind.Combine:
                Sweep(first, end, null);
                break;
            case PassKind.Apply:
                var folded = directions[Job->Map.Dual ? 1 : 0];
                phases.SetTime(Job->Time);
                folded.Become(Job->Map, Job->Version, Coefficients, phases);
                Sweep(first, end, folded);
                break;
            case PassKind.Dot:
                Dots(first, end, sums[..Job<T>.MostSums]);
                break;
            default:
                sums.Clear();
                new Span<T>(traces.Start, _sensitive.ValueCount).Clear();
                phases.SetTime(Job->Time);
                TraceKernel<TSimd, TVector, T>.AddRows(_sensitive, first, end, Job->Other, Job->Source, traces.Start);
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

    private Seat NewSeat()
    {
        lock (_arena)
        {
            return new(
                new(_generator.Energies, _layout, _arena),
                [.. _directions.Select(direction => new FoldedGenerator<TSimd, TVector, T>(direction, _generator.CoefficientCount, _arena))],
                _arena.Own(new NativeBuffer<T>(_sensitive.ValueCount)));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Dots(int first, int end, Span<Complex> sums)
    {
        sums.Clear();
        for (int row = first; row < end; row += TriangleLayout.TileRows)
        {
            for (int sum = 0; sum < sums.Length && Job->Sums[sum] < Job->Sums[Job<T>.MostSums]; sum++)
            {
                sums[sum] += SumKernel<TSimd, TVector, T>.Dot(_layout, row, _terms + Job->Sums[sum], _terms + Job->Sums[sum + 1], Job->Other);
            }
        }
    }

    // Each strip goes into the next combination while it is still in the cache.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Sweep(int first, int end, FoldedGenerator<TSimd, TVector, T>? folded)
    {
        T* matrix = Job->SumMatrix, operand = Job->SumOperand;
        for (int block = first; block < end; block += _layout.Block)
        {
            for (int row = block; row < block + _layout.Block; row += TriangleLayout.TileRows)
            {
                folded?.Apply(row, Job->Source, Job->Result, Job->Add);
                if (matrix != null || operand != null)
                {
                    SumKernel<TSimd, TVector, T>.Combine(_layout, row, _terms, _terms + Job->Sums[1], matrix, operand);
                }
            }

            for (int row = block; operand != null && row < block + _layout.Block; row += TriangleLayout.TileRows)
            {
                SumKernel<TSimd, TVector, T>.Mirror(operand, _layout.Stride, row, _mirrorEnds[row / TriangleLayout.TileRows]);
            }
        }
    }

    private sealed record Seat(Phases<T> Phases, FoldedGenerator<TSimd, TVector, T>[] Directions, NativeBuffer<T> Traces);
}
