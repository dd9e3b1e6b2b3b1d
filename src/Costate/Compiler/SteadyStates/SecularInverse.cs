using System.Numerics;
using Costate.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Factorization;

namespace Costate.Compiler.SteadyStates;

/// <summary>
/// The inverse of the secular approximation in the dressed basis: rate equations for the populations, and one pole for
/// each coherence. It is good where levels lie further apart than they are wide, as in the laboratory frame.
/// </summary>
internal sealed class SecularInverse : IPreconditioner
{
    // Keeps the inverse finite where a state never decays. It changes the speed of a solve, and not its result.
    private const double Leak = 1e-9;

    private readonly int _size;
    private readonly SparseMatrix _vectors;
    private readonly SparseMatrix _adjoint;
    private readonly Complex[,] _poles;
    private readonly LU<double> _rates;
    private readonly SplitMatrix _one;
    private readonly SplitMatrix _other;

    public SecularInverse(Liouvillian equation, Eigenbasis eigen)
    {
        _size = equation.Size;
        (_vectors, _adjoint) = (eigen.Vectors, eigen.Vectors.Adjoint());
        (_one, _other) = (new(_size, isWide: false), new(_size, isWide: false));
        var (widths, leak) = (new double[_size], Leak * equation.Decay);
        var rates = Matrix<double>.Build.Dense(_size, _size);
        _poles = new Complex[_size, _size];
        foreach (var jump in equation.Jumps.Select(eigen.Into))
        {
            foreach (var (row, column, value) in jump.Elements)
            {
                double rate = Math.Pow(value.Magnitude, 2);
                rates[row, column] += rate;
                widths[column] += rate;
            }

            var diagonal = Array.FindAll(jump.Elements, e => e.Row == e.Column);
            foreach (var (j, _, left) in diagonal)
            {
                Array.ForEach(diagonal, right => _poles[j, right.Row] += left * Complex.Conjugate(right.Value));
            }
        }

        for (int j = 0; j < _size; j++)
        {
            rates[j, j] -= widths[j] + leak;
            for (int k = j + 1; k < _size; k++)
            {
                _poles[j, k] += new Complex(-leak - ((widths[j] + widths[k]) / 2), eigen.Values[k] - eigen.Values[j]);
            }
        }

        _rates = rates.LU();
    }

    public bool IsDirect => false;

    public double Bytes => (7.0 * sizeof(double) * _size * _size) + (2 * _vectors.Bytes);

    public double[] Solve(double[] source)
    {
        double[] dressed = Rotated(_adjoint, source);
        var populations = _rates.Solve(CreateVector.Dense(_size, k => dressed[k * (_size + 1)]));
        for (int j = 0; j < _size; j++)
        {
            dressed[j * (_size + 1)] = populations[j];
            for (int k = j + 1; k < _size; k++)
            {
                SplitMatrix.Set(dressed, _size, j, k, SplitMatrix.Element(dressed, _size, j, k) / _poles[j, k]);
            }
        }

        return Rotated(_vectors, dressed);
    }

    /// <summary>UρU†.</summary>
    private double[] Rotated(SparseMatrix unitary, double[] packed)
    {
        _other.Clear().AddProduct(1, unitary, _one.Unpack(new(packed, null)));
        _one.SetAdjoint(_other);
        return _other.Clear().AddProduct(0.5, unitary, _one).PackWithAdjoint(_one).High;
    }
}
