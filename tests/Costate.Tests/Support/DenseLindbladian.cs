using System.Numerics;
using Costate.Kernels;
using MathNet.Numerics.LinearAlgebra;

namespace Costate.Tests.Support;

/// <summary>A generator at one time, in plain dense arithmetic and the Schrödinger picture: the reference for the kernels.</summary>
internal sealed class DenseLindbladian(Generator generator, Complex[] coefficients)
{
    public static Matrix<Complex> Dense(SparseMatrix matrix) =>
        Matrix<Complex>.Build.DenseOfIndexed(matrix.Dimension, matrix.Dimension, matrix.Elements.Select(e => (e.Row, e.Column, e.Value)));

    public static SparseMatrix Sparse(Matrix<Complex> matrix) =>
        new(matrix.RowCount, matrix.EnumerateIndexed().Select(e => new Element(e.Item1, e.Item2, e.Item3)));

    public static Complex RandomComplex(Random random) => new((2 * random.NextDouble()) - 1, (2 * random.NextDouble()) - 1);

    public static Matrix<Complex> RandomHermitian(int size, Random random)
    {
        var matrix = Matrix<Complex>.Build.Dense(size, size, (_, _) => RandomComplex(random));
        return matrix + matrix.ConjugateTranspose();
    }

    /// <summary>Bands, scattered elements and a diagonal, with every coefficient sensitive.</summary>
    public static Generator RandomGenerator(int size, Random random)
    {
        SparseMatrix Band(int offset) => new(size, Enumerable.Range(0, size)
            .Where(row => row + offset >= 0 && row + offset < size && random.Next(5) > 0)
            .Select(row => new Element(row, row + offset, RandomComplex(random))));
        SparseMatrix Scattered() => new(size, Enumerable.Range(0, random.Next(3) * size / 4)
            .Select(_ => new Element(random.Next(size), random.Next(size), RandomComplex(random))));
        int Offset() => random.Next(-size / 3, (size / 3) + 1);

        return new(
            [.. Enumerable.Range(0, size).Select(_ => 50 * random.NextDouble())],
            [new(0, Band(0)), new(1, Band(Offset())), new(2, Band(1)), new(3, Scattered())],
            [new(4, [new(5, Band(Offset()))]), new(6, [new(7, Band(Offset())), new(8, Band(-1)), new(9, Scattered())])],
            [.. Enumerable.Repeat(true, 10)]);
    }

    public static Complex[] RandomCoefficients(Generator generator, Random random) =>
        [.. Enumerable.Range(0, generator.CoefficientCount)
            .Select(k => generator.Jumps.Any(jump => jump.Rate == k) ? random.NextDouble() : RandomComplex(random))];

    public Matrix<Complex> Apply(Map map, Matrix<Complex> rho)
    {
        Matrix<Complex> Turn(Matrix<Complex> matrix) => map.Dual ? matrix.ConjugateTranspose() : matrix;
        Matrix<Complex> Sandwich(Matrix<Complex> matrix) => Turn(matrix) * rho * Turn(matrix).ConjugateTranspose();

        var drift = Sum(generator.Drift);
        if (map.Kind == MapKind.Kraus)
        {
            return Sandwich(Matrix<Complex>.Build.DenseIdentity(rho.RowCount) + (map.Factor * drift));
        }

        var jumps = generator.Jumps.Aggregate(0 * rho, (sum, jump) => sum + (coefficients[jump.Rate] * Sandwich(Sum(jump.Terms))));
        return map.Kind == MapKind.Jumps ? jumps : jumps + (Turn(drift) * rho) + (rho * Turn(drift).ConjugateTranspose());
    }

    private Matrix<Complex> Sum(IEnumerable<GeneratorTerm> terms) =>
        Dense(SparseMatrix.Sum(generator.Dimension, terms.Select(term => (coefficients[term.Coefficient], term.Matrix))));
}
