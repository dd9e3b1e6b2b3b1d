using Costate.Numerics.SparseSolvers;

namespace Costate.Tests.Numerics;

/// <summary>The sparse factorisation, and sums in 32 digits.</summary>
public sealed class SparseSolverTests
{
    /// <summary>
    /// Couplings are antisymmetric, as a Hamiltonian's are. With a faint diagonal many a part of the grid is singular
    /// by itself, so its pivots must wait. Without couplings between rows, the grid falls into pieces.
    /// </summary>
    [Theory]
    [InlineData(1, 1.0, true)]
    [InlineData(4, 1.0, true)]
    [InlineData(61, 1.0, true)]
    [InlineData(60, 1e-14, true)]
    [InlineData(30, 1e-14, false)]
    public void AFactorisationLeavesOnlyRounding(int side, double diagonal, bool joinsRows)
    {
        var random = new Random(side);
        var rows = Grid(side, diagonal, joinsRows, random);
        var columns = rows.Transposed();
        var order = Dissection.Of(rows, columns, double.PositiveInfinity)!;
        double[] source = [.. Enumerable.Range(0, rows.Size).Select(_ => random.NextDouble())];

        double[] solution = new SparseLu(rows, columns, order, CancellationToken.None).Solve(source);

        double scale = solution.Max(Math.Abs);
        Assert.InRange(scale, 1e-3, 1e8);
        for (int row = 0; row < rows.Size; row++)
        {
            double sum = rows.Columns(row)
                .ToArray()
                .Zip(rows.Values(row).ToArray(), (k, value) => value * solution[k])
                .Sum();
            Assert.Equal(source[row], sum, 1e-11 * scale);
        }
    }

    /// <summary>A band of the same grid takes 2·side⁴ operations.</summary>
    [Fact]
    public void TheWorkOfAGridGrowsAsTheCubeOfItsSide()
    {
        const int Side = 200;
        var rows = Grid(Side, 1, joinsRows: true, new(1));
        Dissection? Within(double work) => Dissection.Of(rows, rows.Transposed(), work);

        Assert.NotNull(Within(40 * Math.Pow(Side, 3)));
        Assert.Null(Within(Math.Pow(Side, 3)));
    }

    [Fact]
    public void AWideSumKeepsWhatADoubleLoses()
    {
        // (1 + ε)² − 1 − 2ε = ε², in whole vectors and in the numbers beyond them.
        double epsilon = Math.ScaleB(1, -45);
        static WideVector Constant(double value) => new([.. Enumerable.Repeat(value, 11)], null);
        var sum = new WideVector(11);

        sum.AddScaled(-2, Constant(epsilon));
        sum.AddScaled(1 + epsilon, Constant(1 + epsilon));
        sum.AddScaled(-1, Constant(1));

        Assert.All(sum.Rounded(), value => Assert.Equal(epsilon * epsilon, value));
    }

    private static CompressedRows Grid(int side, double diagonal, bool joinsRows, Random random)
    {
        var rows = Enumerable
            .Range(0, side * side)
            .Select(k => new List<(int Column, double Value)> { (k, diagonal) })
            .ToList();
        void Join(int one, int other)
        {
            double value = 1 + (random.NextDouble() / 10);
            rows[one].Add((other, value));
            rows[other].Add((one, -value));
        }

        for (int k = 0; k < rows.Count; k++)
        {
            if (k % side > 0)
            {
                Join(k, k - 1);
            }

            if (k >= side && joinsRows)
            {
                Join(k, k - side);
            }
        }

        List<int> starts = [0];
        rows.ForEach(row => starts.Add(starts[^1] + row.Count));
        var elements = rows.SelectMany(row => row).ToList();
        return new([.. starts], [.. elements.Select(e => e.Column)], [.. elements.Select(e => e.Value)]);
    }
}
