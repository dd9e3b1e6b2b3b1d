using System.Numerics;
using System.Runtime.CompilerServices;
using Costate.Integration;
using Costate.Numerics.LinearAlgebra;

namespace Costate.Backends.Liouville;

/// <summary>Hermitian matrices as the coordinates of a <see cref="Superoperator"/>, in the host's memory.</summary>
internal class CoordinateSpace(Superoperator superoperator) : IStateSpace, ITraceKernels
{
    private static readonly double Root2 = Math.Sqrt(2);

    private readonly double[] _energies = superoperator.Generator.Energies;
    private readonly double[][] _sources = new double[IStateSpace.MostTerms][];
    private readonly double[] _sum = new double[Padded(superoperator.Size)];
    private readonly Complex[] _phases = new Complex[superoperator.Generator.Dimension];
    private double _phaseTime = double.NaN;

    public IState NewState() => new Coordinates(new double[_sum.Length]);

    public IOperand NewOperand() => new Coordinates(new double[_sum.Length]);

    public IState Import(IState other) => new Coordinates([.. ValuesOf(other)]);

    public void Combine(Combination sum)
    {
        if ((sum.State ?? (IDisposable?)sum.Operand) is not { } target)
        {
            return;
        }

        Sum(sum.Terms, ValuesOf(target));
        if (sum is { State: not null, Operand: { } operand })
        {
            ValuesOf(target).CopyTo(ValuesOf(operand), 0);
        }
    }

    public void Pack(IOperand source, IState target) => ValuesOf(source).CopyTo(ValuesOf(target), 0);

    public double Dot(IState left, IState right) => Dot(ValuesOf(left), ValuesOf(right));

    public (double First, double Second, double Third) Norms(
        ReadOnlySpan<Weighted> first,
        ReadOnlySpan<Weighted> second,
        ReadOnlySpan<Weighted> third
    ) => (NormOf(first), NormOf(second), NormOf(third));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Complex Expect(SparseMatrix observable, IState state, double time)
    {
        SetPhases(time);
        var (values, sum) = (ValuesOf(state), Complex.Zero);
        foreach (var (row, column, value) in observable.Elements)
        {
            sum += value * Element(values, column, row);
        }

        return sum;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddHermitianPart(Complex weight, SparseMatrix matrix, IState target, double time)
    {
        SetPhases(time);
        double[] values = ValuesOf(target);
        foreach (var (row, column, value) in matrix.Elements)
        {
            var (real, imaginary, sign) = superoperator.Coordinates(row, column);
            var added = weight * value * (sign == 0 ? 1 : _phases[row] * Complex.Conjugate(_phases[column]) / Root2);
            values[real] += added.Real;
            values[imaginary] += sign * added.Imaginary;
        }
    }

    public void ReadDiagonal(IState source, Span<double> diagonal)
    {
        double[] values = ValuesOf(source);
        for (int row = 0; row < _energies.Length; row++)
        {
            diagonal[row] = values[row * (_energies.Length + 1)];
        }
    }

    public Complex[,] Read(IState source, double time)
    {
        SetPhases(time);
        var matrix = new Complex[_energies.Length, _energies.Length];
        for (int row = 0; row < _energies.Length; row++)
        {
            for (int column = 0; column < _energies.Length; column++)
            {
                matrix[row, column] = Element(ValuesOf(source), row, column);
            }
        }

        return matrix;
    }

    /// <summary>The coordinates of a state or an operand, and zeros up to a whole vector.</summary>
    protected static double[] ValuesOf(IDisposable matrix) => ((Coordinates)matrix).Values;

    protected static Complex Turn(double angle)
    {
        var (sin, cos) = Math.SinCos(angle);
        return new(cos, sin);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected static double Dot(double[] left, double[] right)
    {
        var sum = Vector<double>.Zero;
        for (int k = 0; k < left.Length; k += Vector<double>.Count)
        {
            sum = Vector.MultiplyAddEstimate(new(left, k), new Vector<double>(right, k), sum);
        }

        return Vector.Sum(sum);
    }

    private static int Padded(int size) => (size + Vector<double>.Count - 1) & -Vector<double>.Count;

    private double NormOf(ReadOnlySpan<Weighted> terms)
    {
        if (terms.IsEmpty)
        {
            return 0;
        }

        Sum(terms, _sum);
        return Math.Sqrt(Dot(_sum, _sum));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Sum(ReadOnlySpan<Weighted> terms, double[] target)
    {
        var sources = _sources.AsSpan(0, terms.Length);
        for (int term = 0; term < terms.Length; term++)
        {
            sources[term] = ValuesOf(terms[term].State);
        }

        for (int k = 0; k < target.Length; k += Vector<double>.Count)
        {
            var sum = Vector<double>.Zero;
            for (int term = 0; term < sources.Length; term++)
            {
                sum = Vector.MultiplyAddEstimate(new(terms[term].Weight), new Vector<double>(sources[term], k), sum);
            }

            sum.CopyTo(target, k);
        }
    }

    private void SetPhases(double time)
    {
        for (int row = 0; row < _phases.Length && time != _phaseTime; row++)
        {
            _phases[row] = Turn(_energies[row] * time);
        }

        _phaseTime = time;
    }

    /// <summary>An element in the Schrödinger picture, at the time of the phases.</summary>
    private Complex Element(double[] values, int row, int column)
    {
        var (real, imaginary, sign) = superoperator.Coordinates(row, column);
        return sign == 0
            ? values[real]
            : new Complex(values[real], sign * values[imaginary])
                * (_phases[column] * Complex.Conjugate(_phases[row]) / Root2);
    }

    private sealed class Coordinates(double[] values) : IState, IOperand
    {
        public double[] Values => values;

        // The collector frees them.
        public void Dispose() { }
    }
}
