using System.Numerics;
using System.Runtime.CompilerServices;
using Costate.Compiler.Lowering;
using Costate.Numerics.LinearAlgebra;
using Costate.Numerics.SparseSolvers;

namespace Costate.Compiler.SteadyStates;

/// <summary>
/// The sparse factorisation of L − σ, ordered but not yet carried out. σ is just large enough to outweigh rounding.
/// </summary>
internal sealed class DirectPlan(
    CompressedRows rows,
    CompressedRows columns,
    Dissection order,
    CancellationToken cancellation
)
{
    private const double Shift = 1e-13;

    // An element of the matrix is held by rows, by columns and in the graph.
    private const double BytesOfElement = 32;

    // The elements are one array.
    private const double MostElements = 1e9;

    /// <summary>Its floating-point operations.</summary>
    public double Work => order.Work;

    /// <summary>A bound on the elements of the real matrix of a master equation.</summary>
    public static double Elements(Liouvillian equation)
    {
        double size = equation.Size;
        double ofJumps = equation.Jumps.Sum(jump => Math.Pow(jump.Elements.Length, 2));
        return (2 * ((2 * size * equation.Drift.Elements.Length) + ofJumps)) + (size * size);
    }

    /// <summary>The plan, or null if it takes more than so many operations, or more memory than there is.</summary>
    public static DirectPlan? Of(Liouvillian equation, double mostWork, Allowance allowance)
    {
        // The bound is up to twice too high.
        double elements = Elements(equation);
        if (elements > MostElements || elements * BytesOfElement / 2 > allowance.Bytes)
        {
            return null;
        }

        var rows = new Assembly(equation, (int)elements).Rows();
        var columns = rows.Transposed();
        var order = Dissection.Of(rows, columns, mostWork, cancellation: allowance.Cancellation);
        return order is null || order.Bytes + (rows.Count * BytesOfElement) > allowance.Bytes
            ? null
            : new(rows, columns, order, allowance.Cancellation);
    }

    public IPreconditioner Factorise() => new Inverse(new(rows, columns, order, cancellation), order.Bytes);

    private sealed record Inverse(SparseLu Factors, double Bytes) : IPreconditioner
    {
        public bool IsDirect => true;

        public double[] Solve(double[] source) => Factors.Solve(source);
    }

    /// <summary>Writes L − σ as a real matrix on packed Hermitian ones.</summary>
    private sealed class Assembly(Liouvillian equation, int capacity)
    {
        private readonly int _size = equation.Size;
        private readonly int[] _columns = GC.AllocateUninitializedArray<int>(capacity);
        private readonly double[] _values = GC.AllocateUninitializedArray<double>(capacity);
        private int _count;

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public CompressedRows Rows()
        {
            var drift = equation.Drift.Rows();
            Element[][][] jumps = [.. equation.Jumps.Select(jump => jump.Rows())];
            var starts = new int[(_size * _size) + 1];
            for (int row = 0; row < _size * _size; row++)
            {
                var (j, k) = Math.DivRem(row, _size);

                // An imaginary part is the real part of −i times the same.
                Complex part = j <= k ? 1 : -Complex.ImaginaryOne;
                (j, k) = (Math.Min(j, k), Math.Max(j, k));
                Add(row, -Shift * equation.Norm);
                foreach (var left in drift[j])
                {
                    AddRealPart(part * left.Value, left.Column, k);
                }

                foreach (var right in drift[k])
                {
                    AddRealPart(part * Complex.Conjugate(right.Value), j, right.Column);
                }

                foreach (var jump in jumps)
                {
                    foreach (var left in jump[j])
                    {
                        foreach (var right in jump[k])
                        {
                            AddRealPart(part * left.Value * Complex.Conjugate(right.Value), left.Column, right.Column);
                        }
                    }
                }

                starts[row + 1] = _count;
            }

            return new(starts, _columns, _values);
        }

        /// <summary>Adds Re(factor·ρₘₙ) to the row.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private void AddRealPart(Complex factor, int m, int n)
        {
            var (low, high) = (Math.Min(m, n), Math.Max(m, n));
            Add((low * _size) + high, factor.Real);
            Add((high * _size) + low, Math.Sign(m - n) * factor.Imaginary);
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private void Add(int column, double value)
        {
            if (value != 0)
            {
                (_columns[_count], _values[_count]) = (column, value);
                _count++;
            }
        }
    }
}
