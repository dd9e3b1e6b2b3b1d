using System.Numerics;
using Costate.Backends;
using Costate.Integration;
using Costate.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra;

namespace Costate.Tests.Backends;

public sealed class StackBackendTests
{
    private const int Size = 8;
    private const int Count = 11;

    [Theory]
    [InlineData(128)]
    [InlineData(256)]
    [InlineData(512)]
    public void EveryWidthAgreesWithDenseMatrices(int bits)
    {
        var random = new Random(bits);
        Complex Next() => new(random.NextDouble() - 0.5, random.NextDouble() - 0.5);
        Matrix<Complex> Dense() => Matrix<Complex>.Build.Dense(Size, Size, (_, _) => Next());
        var (a, b, m) = (Dense(), Dense(), Dense());
        Complex[] f = [.. Enumerable.Range(0, Count).Select(_ => Next())],
            g = [.. f.Select(_ => Next())];
        using var backend = IStackBackend.Create(Size, Count, bits);
        using IState x = backend.NewState(),
            y = backend.NewState();

        backend.Fill(f, Small(a), x);
        backend.Fill(g, Small(b), y);
        backend.AddScaled(g, x, 0.5, y);
        backend.AddProduct(2, Small(m), adjoint: true, Side.Left, x, y);
        backend.AddProduct(3, Small(m), adjoint: false, Side.Right, x, y);
        var (sum, traces) = (new SmallMatrix(Size), new Complex[Count]);
        backend.AddContraction(1, x, y, Side.Right, sum);
        backend.AddContraction(2, x, y, Side.Left, sum);
        backend.Traces(x, y, traces);

        var expected = Matrix<Complex>.Build.Dense(Size, Size);
        for (int k = 0; k < Count; k++)
        {
            var xk = f[k] * a;
            var yk = (0.5 * g[k] * b) + (g[k] * xk) + (2 * m.ConjugateTranspose() * xk) + (3 * xk * m);
            expected += (xk * yk.ConjugateTranspose()) + (2 * yk.ConjugateTranspose() * xk);
            Assert.Equal(0, ((xk.ConjugateTranspose() * yk).Trace() - traces[k]).Magnitude, 1e-12);
        }

        Assert.All(expected.EnumerateIndexed(), e =>
            Assert.Equal(0, (e.Item3 - sum[e.Item1, e.Item2]).Magnitude, 1e-11)
        );
    }

    private static SmallMatrix Small(Matrix<Complex> dense)
    {
        var small = new SmallMatrix(Size);
        foreach (var (row, column, value) in dense.EnumerateIndexed())
        {
            small[row, column] = value;
        }

        return small;
    }
}
