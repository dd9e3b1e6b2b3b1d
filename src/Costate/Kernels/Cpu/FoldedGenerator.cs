using System.Numerics;
using System.Runtime.CompilerServices;

namespace Costate.Kernels.Cpu;

/// <summary>
/// One thread's copy of a generator's values at the current time. Folding them again on each thread costs less than
/// fetching them from another core's cache.
/// </summary>
internal sealed unsafe class FoldedGenerator<TSimd, TVector, T>
    where TSimd : ISimd<TVector, T>
    where TVector : unmanaged
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly BlockedGenerator<T> _generator;
    private readonly T* _coefficients;
    private readonly T* _driftValues;
    private readonly SandwichPlan<T>[] _sandwiches;
    private readonly RightProduct<T>* _products;
    private DriftPlan<T> _drift;
    private Range _active;
    private (long Version, Map Map) _held = (-1, default);

    public FoldedGenerator(BlockedGenerator<T> generator, int coefficients, Arena arena)
    {
        _generator = generator;
        _coefficients = arena.Zeros<T>(2 * (coefficients + 1));
        _coefficients[2 * coefficients] = T.One;
        _driftValues = arena.Zeros<T>(generator.Drift.ValueCount);
        _drift = new() { Left = generator.Drift.Left, Right = generator.Drift.Right };

        var layout = generator.Drift.Layout;
        Sandwich<T>[] sandwiches = generator.Kraus is { } kraus ? [.. generator.Jumps, kraus] : generator.Jumps;
        _sandwiches = [.. sandwiches.Select(sandwich => new SandwichPlan<T>
        {
            Left = sandwich.Operator.Left,
            Right = sandwich.Operator.Right,
            LeftValues = arena.Zeros<T>(sandwich.Operator.ValueCount),
            RightValues = arena.Zeros<T>(sandwich.Operator.ValueCount),
            Strip = arena.Zeros<T>(((2 * TriangleLayout.TileRows) + 2) * layout.Stride) + layout.Stride,
            Reach = sandwich.Reach,
        })];
        _products = arena.Zeros<RightProduct<T>>(sandwiches.Length + 1);
    }

    /// <summary>Makes this the given map, unless it already is.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Become(Map map, long version, ReadOnlySpan<Complex> coefficients, Phases<T> phases)
    {
        if (_held.Version == version && _held.Map == map)
        {
            return;
        }

        _held = (version, map);
        for (int k = 0; k < coefficients.Length; k++)
        {
            var value = map.Kind == MapKind.Kraus ? map.Factor * coefficients[k] : coefficients[k];
            _coefficients[2 * k] = T.CreateTruncating(value.Real);
            _coefficients[(2 * k) + 1] = T.CreateTruncating(map.Dual ? -value.Imaginary : value.Imaginary);
        }

        var jumps = _generator.Jumps;
        _active = map.Kind == MapKind.Kraus ? jumps.Length..(jumps.Length + 1) : ..jumps.Length;
        for (int j = _active.Start.Value; j < _active.End.Value; j++)
        {
            var sandwich = j < jumps.Length ? jumps[j] : _generator.Kraus!;
            ref var plan = ref _sandwiches[j];
            PhaseKernel<TSimd, TVector, T>.Fold(sandwich.Operator, _coefficients, phases, plan.RightValues);
            PhaseKernel<TSimd, TVector, T>.Scale(_coefficients[2 * sandwich.Rate], plan.RightValues, plan.LeftValues, sandwich.Operator.ValueCount);
        }

        _drift.Values = map.Kind == MapKind.Lindblad ? _driftValues : null;
        if (_drift.Values != null)
        {
            PhaseKernel<TSimd, TVector, T>.Fold(_generator.Drift, _coefficients, phases, _driftValues);
            _drift.DiagonalIsReal = DiagonalIsReal();
        }
    }

    /// <summary>Computes one strip of the map of an operand.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Apply(int row, T* operand, T* result, bool add)
    {
        var layout = _generator.Drift.Layout;
        T* rows = operand + (2L * layout.Stride * row);
        var end = ProductKernel<TSimd, TVector, T>.Prepare(layout, row, rows, _drift, _sandwiches.AsSpan(_active), _products);
        ProductKernel<TSimd, TVector, T>.Strip(layout, row, rows, _drift, _products, end, result + layout.StripStart(row), add);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool DiagonalIsReal()
    {
        var layout = _generator.Drift.Layout;
        TVector squares = default;
        for (int row = 0; row < layout.Padded; row += TSimd.Width)
        {
            var imaginary = TSimd.Load(_driftValues + row + (row & -layout.Block) + layout.Block);
            squares = TSimd.AddProduct(squares, imaginary, imaginary);
        }

        return TSimd.Sum(squares) == 0;
    }
}
