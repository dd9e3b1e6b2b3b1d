using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Costate.Backends.Cpu.Kets;

/// <summary>The phases exp(iEt) of the interaction picture. Their angles are always in double precision.</summary>
internal sealed unsafe class KetPhases<T> : IDisposable
    where T : unmanaged, IFloatingPointIeee754<T>
{
    // Whole vectors of any width.
    private const int Padding = 8;

    private readonly Arena _arena = new();
    private readonly double* _energies;

    // Spins have few distinct energies. Their phases are then computed once, and each row looks its own up.
    private readonly KetPhases<T>? _distinct;
    private readonly int _distinctCount;
    private readonly int* _places;

    public KetPhases(double[] energies, int rows)
    {
        _energies = _arena.Zeros<double>(rows + Padding);
        energies.CopyTo(new Span<double>(_energies, energies.Length));
        Cosines = _arena.Zeros<T>(rows + Padding);
        Sines = _arena.Zeros<T>(rows + Padding);

        double[] distinct = [.. energies.Distinct().Order()];
        if (distinct.Length * Padding < energies.Length)
        {
            (_distinct, _distinctCount) = (_arena.Own(new KetPhases<T>(distinct, distinct.Length)), distinct.Length);
            _places = _arena.Zeros<int>(rows);
            for (int row = 0; row < energies.Length; row++)
            {
                _places[row] = Array.BinarySearch(distinct, energies[row]);
            }
        }
    }

    public T* Cosines { get; }

    public T* Sines { get; }

    public Complex this[int row] => new(double.CreateTruncating(Cosines[row]), double.CreateTruncating(Sines[row]));

    /// <summary>Does what all rows share, before any is computed for a new time.</summary>
    public void Prepare(double time) => _distinct?.Compute(time, 0, _distinctCount);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Compute(double time, int firstRow, int endRow)
    {
        if (_distinct is not null)
        {
            LookUp(_distinct.Cosines, Cosines, firstRow, endRow);
            LookUp(_distinct.Sines, Sines, firstRow, endRow);
            return;
        }

        double* sines = stackalloc double[Padding];
        double* cosines = stackalloc double[Padding];
        for (int row = firstRow; row < endRow; row += Padding)
        {
            SinCos(_energies + row, time, sines, cosines);
            Store(sines, Sines + row, endRow - row);
            Store(cosines, Cosines + row, endRow - row);
        }
    }

    public void Dispose() => _arena.Dispose();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void SinCos(double* energies, double time, double* sines, double* cosines)
    {
        if (Vector512.IsHardwareAccelerated)
        {
            var (sin, cos) = Vector512.SinCos(time * Vector512.Load(energies));
            sin.Store(sines);
            cos.Store(cosines);
            return;
        }

        for (int k = 0; k < Padding; k += Vector<double>.Count)
        {
            var (sin, cos) = Vector.SinCos(time * Vector.Load(energies + k));
            sin.Store(sines + k);
            cos.Store(cosines + k);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void LookUp(T* table, T* target, int firstRow, int endRow)
    {
        int* places = _places;
        for (int row = firstRow; row < endRow; row++)
        {
            target[row] = table[places[row]];
        }
    }

    // It stops at the end of a chunk, since another thread may have the rows beyond.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Store(double* values, T* target, int room)
    {
        if (typeof(T) == typeof(double) && room >= Padding)
        {
            Unsafe.CopyBlock(target, values, Padding * sizeof(double));
            return;
        }

        for (int k = 0; k < Math.Min(room, Padding); k++)
        {
            target[k] = T.CreateTruncating(values[k]);
        }
    }
}
