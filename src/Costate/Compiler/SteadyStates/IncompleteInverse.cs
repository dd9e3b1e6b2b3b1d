using System.Numerics;
using System.Runtime.CompilerServices;
using Costate.Numerics.LinearAlgebra;

namespace Costate.Compiler.SteadyStates;

/// <summary>
/// An incomplete factorisation (D + U)·D⁻¹·(D + W) of a master equation, in which only the pivots D change. U brings
/// weight down from higher states, as decay does, and W takes it up. It needs no more memory than ρ, and is good where
/// couplings are not far stronger than decay.
/// </summary>
internal sealed class IncompleteInverse : IPreconditioner
{
    // Keeps a pivot from vanishing where a state never decays.
    private const double Leak = 1e-6;

    private readonly int _size;
    private readonly Triangle _down;
    private readonly Triangle _up;
    private readonly Complex[][] _inversePivots;
    private readonly Complex[][] _rho;

    public IncompleteInverse(Liouvillian equation)
    {
        _size = equation.Size;
        (_down, _up) = (new(equation, e => e.Column > e.Row), new(equation, e => e.Column < e.Row));
        (_inversePivots, _rho) = (NewMatrix(), NewMatrix());
        var drift = equation.Drift.Elements.ToDictionary(e => (e.Row, e.Column), e => e.Value);

        // Eliminating a higher state leaves the way there and back.
        var returns = Array.ConvertAll(_down.Drift, row =>
            Array.ConvertAll(row, e => e with { Value = e.Value * drift.GetValueOrDefault((e.Column, e.Row)) })
        );
        double[] couplings = Array.ConvertAll(_down.Drift, row => row.Sum(e => e.Value.Magnitude));
        var (own, dephasing) = (Diagonal(equation.Drift), equation.Jumps.Select(Diagonal).ToArray());
        for (int j = _size - 1; j >= 0; j--)
        {
            for (int k = _size - 1; k >= j; k--)
            {
                var pivot = own[j] + Complex.Conjugate(own[k]) - (Leak * equation.Decay);
                foreach (var jump in dephasing)
                {
                    pivot += jump[j] * Complex.Conjugate(jump[k]);
                }

                pivot -= FromNeighbours(returns, _inversePivots, j, k);

                // With a pivot smaller than its couplings, a sweep would grow from state to state.
                double least = couplings[j] + couplings[k];
                double damping = Math.Sqrt(
                    Math.Max(pivot.Real * pivot.Real, (least * least) - (pivot.Imaginary * pivot.Imaginary))
                );
                Set(_inversePivots, j, k, 1 / new Complex(-damping, pivot.Imaginary));
            }
        }
    }

    public bool IsDirect => false;

    public double Bytes => 4.0 * sizeof(double) * _size * _size;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double[] Solve(double[] source)
    {
        for (int j = _size - 1; j >= 0; j--)
        {
            for (int k = _size - 1; k >= j; k--)
            {
                var rest = SplitMatrix.Element(source, _size, j, k) - _down.Inflow(_rho, j, k);
                Set(_rho, j, k, rest * _inversePivots[j][k]);
            }
        }

        var solution = new double[source.Length];
        for (int j = 0; j < _size; j++)
        {
            for (int k = j; k < _size; k++)
            {
                Set(_rho, j, k, _rho[j][k] - (_up.Inflow(_rho, j, k) * _inversePivots[j][k]));
                SplitMatrix.Set(solution, _size, j, k, _rho[j][k]);
            }
        }

        return solution;
    }

    /// <summary>Only the upper triangle of a Hermitian matrix is held, from which the lower follows.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Complex Get(Complex[][] matrix, int j, int k) =>
        j <= k ? matrix[j][k] : Complex.Conjugate(matrix[k][j]);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Set(Complex[][] matrix, int j, int k, Complex value) =>
        matrix[j][k] = j == k ? value.Real : value;

    /// <summary>(Aρ + ρA†)ⱼₖ, for A by its rows.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Complex FromNeighbours(Element[][] rows, Complex[][] rho, int j, int k)
    {
        var sum = Complex.Zero;
        foreach (var left in rows[j])
        {
            sum += left.Value * Get(rho, left.Column, k);
        }

        foreach (var right in rows[k])
        {
            sum += Complex.Conjugate(right.Value) * Get(rho, j, right.Column);
        }

        return sum;
    }

    private Complex[][] NewMatrix() => [.. Enumerable.Range(0, _size).Select(_ => new Complex[_size])];

    private Complex[] Diagonal(SparseMatrix matrix) =>
        matrix.Where(e => e.Row == e.Column).Apply([.. Enumerable.Repeat(Complex.One, _size)]);

    /// <summary>The part of a master equation whose operators lie on one side of the diagonal.</summary>
    private sealed class Triangle(Liouvillian equation, Func<Element, bool> keep)
    {
        private readonly Element[][][] _jumps =
        [
            .. equation.Jumps.Select(jump => jump.Where(keep)).Where(jump => !jump.IsZero).Select(jump => jump.Rows()),
        ];

        public Element[][] Drift { get; } = equation.Drift.Where(keep).Rows();

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public Complex Inflow(Complex[][] rho, int j, int k)
        {
            var sum = FromNeighbours(Drift, rho, j, k);
            foreach (var jump in _jumps)
            {
                foreach (var left in jump[j])
                {
                    foreach (var right in jump[k])
                    {
                        sum += left.Value * Complex.Conjugate(right.Value) * Get(rho, left.Column, right.Column);
                    }
                }
            }

            return sum;
        }
    }
}
