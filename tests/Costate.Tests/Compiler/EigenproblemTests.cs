using System.Numerics;
using Costate.Numerics.LinearAlgebra;

namespace Costate.Tests.Compiler;

public sealed class EigenproblemTests
{
    [Theory]
    [InlineData(1, 0)]
    [InlineData(0, 1)]
    public void ElementsWhoseSquaresOverflowStillGiveTheirLevels(double re, double im)
    {
        var beside = 1e300 * new Complex(re, im);

        var (values, _) = Eigenproblem.Hermitian(
            new[,]
            {
                { 0, beside, 0 },
                { Complex.Conjugate(beside), 0, beside },
                { 0, Complex.Conjugate(beside), 0 },
            }
        );

        Assert.All(values.Zip([-Math.Sqrt(2), 0, Math.Sqrt(2)]), pair =>
            Assert.Equal(pair.Second, pair.First / 1e300, 1e-12)
        );
    }

    [Fact]
    public void RandomMatricesAreDiagonalisedAlsoIfSparseOrDegenerate()
    {
        var random = new Random(16);
        for (int draw = 0; draw < 60; draw++)
        {
            int size = random.Next(1, 40);
            double filled = random.NextDouble() * random.NextDouble();
            double[] numbers = [.. Enumerable.Range(0, size * size).Select(_ => Element())];
            double Element() => random.NextDouble() < filled ? random.Next(-2, 3) : 0;
            double At(int row, int column) => numbers[(Math.Max(row, column) * size) + Math.Min(row, column)];

            var (values, vectors) = Eigenproblem.Symmetric(size, At);

            Assert.Equal(values.Order(), values);
            foreach (
                var (row, column) in from row in Enumerable.Range(0, size)
                from column in Enumerable.Range(0, size)
                select (row, column)
            )
            {
                Assert.Equal(row == column ? 1 : 0, vectors.Sum(vector => vector[row] * vector[column]), 1e-13);
                Assert.Equal(
                    At(row, column),
                    vectors.Zip(values, (v, value) => value * v[row] * v[column]).Sum(),
                    1e-12
                );
            }
        }
    }

    [Fact]
    public void AnElementThatIsNotFiniteIsExplained() =>
        Assert.Contains(
            "not finite",
            Assert.Throws<NumericalException>(() => Eigenproblem.Tridiagonal([0, double.NaN], [1])).Cause
        );
}
