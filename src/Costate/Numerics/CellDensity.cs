using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.InteropServices;

namespace Costate.Numerics;

/// <summary>
/// The derivative of a cost by some functions of time f: δcost = ∫ Re(s* δf) dt. A backward pass gives s only at its
/// quadrature nodes, where only whole steps mean anything. So s is kept as its Legendre series on cells of whole steps.
/// </summary>
/// <param name="edges">The ends of the cells, in order.</param>
/// <param name="count">The number of functions.</param>
internal sealed class CellDensity(IReadOnlyList<double> edges, int count)
{
    /// <summary>With more it would pick up the error of the quadrature.</summary>
    public const int Terms = 6;

    private readonly double[] _edges = [.. edges];
    private readonly Complex[][] _series = [.. edges.Skip(1).Select(_ => new Complex[Terms * count])];

    public IReadOnlyList<double> Edges => _edges;

    /// <summary>About ∫‖s‖ dt.</summary>
    public double Size =>
        _series.Select((_, cell) => TensorPrimitives.Norm(Term(cell, 0)) * (_edges[cell + 1] - _edges[cell])).Sum();

    /// <summary>The cell that holds a time; at an edge, the one after it.</summary>
    public int CellAt(double time)
    {
        int found = Array.BinarySearch(_edges, time);
        return Math.Clamp(found >= 0 ? found : ~found - 1, 0, _series.Length - 1);
    }

    /// <summary>Takes one node of a step that lies within a cell.</summary>
    public void Add(int cell, double time, double weight, ReadOnlySpan<Complex> values)
    {
        Span<double> legendre = stackalloc double[Terms];
        Legendre(cell, time, legendre);
        for (int k = 0; k < Terms; k++)
        {
            double factor = weight * legendre[k] * ((2 * k) + 1) / (_edges[cell + 1] - _edges[cell]);
            var term = Term(cell, k);
            TensorPrimitives.MultiplyAdd(MemoryMarshal.Cast<Complex, double>(values), factor, term, term);
        }
    }

    /// <summary>Adds another on the same cells.</summary>
    public void Add(CellDensity other)
    {
        foreach (var (own, more) in _series.Zip(other._series))
        {
            var sum = MemoryMarshal.Cast<Complex, double>(own.AsSpan());
            TensorPrimitives.Add(sum, MemoryMarshal.Cast<Complex, double>(more), sum);
        }
    }

    public void Read(int cell, double time, Span<Complex> values)
    {
        Span<double> legendre = stackalloc double[Terms];
        Legendre(cell, time, legendre);
        var sum = MemoryMarshal.Cast<Complex, double>(values);
        sum.Clear();
        for (int k = 0; k < Terms; k++)
        {
            TensorPrimitives.MultiplyAdd(Term(cell, k), legendre[k], sum, sum);
        }
    }

    private Span<double> Term(int cell, int k) =>
        MemoryMarshal.Cast<Complex, double>(_series[cell].AsSpan(k * count, count));

    private void Legendre(int cell, double time, Span<double> values)
    {
        double x = (2 * (time - _edges[cell]) / (_edges[cell + 1] - _edges[cell])) - 1;
        (values[0], values[1]) = (1, x);
        for (int k = 2; k < Terms; k++)
        {
            values[k] = ((((2 * k) - 1) * x * values[k - 1]) - ((k - 1) * values[k - 2])) / k;
        }
    }
}
