using System.Numerics;
using Costate.Numerics.SparseSolvers;

namespace Costate.Tests.Numerics;

public sealed class ShiftedLuTests
{
    [Theory]
    [InlineData(1, 1, 1)]
    [InlineData(2, 9, 3)]
    [InlineData(3, 200, 1)]
    [InlineData(4, 200, 4)]
    [InlineData(5, 40, 30)]
    public void SolvesWithAMatrixAndItsTranspose(int seed, int size, int entriesInARow)
    {
        var random = new Random(seed);
        int[] Places() => [.. Enumerable.Range(0, size * entriesInARow).Select(_ => random.Next(size))];
        double[] Numbers(int count) => [.. Enumerable.Range(0, count).Select(_ => random.NextDouble() - 0.5)];
        var (rows, columns) = (Places(), Places());
        Complex[] shifts = [new(0.3, 0.2), new(2, -1)];
        var lu = new ShiftedLu(new(size, rows, columns), rows.Length, shifts);
        for (int round = 0; round < 2; round++)
        {
            Numbers(rows.Length).CopyTo(lu.Entries, 0);
            lu.Reset();
            foreach (var (shift, transposed) in new[] { (0, false), (0, true), (1, true), (1, false) })
            {
                var (real, imaginary) = (Numbers(size), Numbers(size));
                Complex[] residual = [.. real.Zip(imaginary, (x, y) => new Complex(x, y))];
                lu.Solve(shift, transposed, real, imaginary);

                Complex[] x = [.. real.Zip(imaginary, (x, y) => new Complex(x, y))];
                for (int entry = 0; entry < rows.Length; entry++)
                {
                    var (row, column) = transposed ? (columns[entry], rows[entry]) : (rows[entry], columns[entry]);
                    residual[row] += lu.Entries[entry] * x[column];
                }

                Assert.InRange(residual.Zip(x, (sum, own) => (sum - (shifts[shift] * own)).Magnitude).Max(), 0, 1e-11);
            }
        }
    }

    [Fact]
    public void AGridIsFactoredWithFarLessWorkThanItsBand()
    {
        const int Side = 100;
        var points = Enumerable.Range(0, Side * Side);
        List<(int, int)> edges =
        [
            .. points.Where(point => point % Side > 0).Select(point => (point, point - 1)),
            .. points.Skip(Side).Select(point => (point, point - Side)),
        ];
        var tree = new FrontTree(Side * Side, [.. edges.Select(e => e.Item1)], [.. edges.Select(e => e.Item2)]);

        Assert.InRange(ShiftedLu.Work(tree), 1, Math.Pow(Side, 4) / 5);
    }
}
