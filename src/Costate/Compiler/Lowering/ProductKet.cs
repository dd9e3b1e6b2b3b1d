using System.Numerics;
using Costate.Numerics.LinearAlgebra;

namespace Costate.Compiler.Lowering;

/// <summary>A ket in a whole product basis, with the first mode varying slowest.</summary>
internal sealed class ProductKet(int[] levels, Complex[] amplitudes)
{
    public static ProductKet Of(Basis basis, Complex[] ket)
    {
        var amplitudes = new Complex[basis.Levels.Aggregate(1, (count, each) => checked(count * each))];
        for (int index = 0; index < ket.Length; index++)
        {
            amplitudes[basis.ProductIndex(index)] = ket[index];
        }

        return new([.. basis.Levels], amplitudes);
    }

    /// <summary>The ket after a matrix on one mode, which then has a level for each of its rows.</summary>
    public ProductKet Applied(int mode, Complex[,] matrix)
    {
        int rows = matrix.GetLength(0);
        int inner = levels[(mode + 1)..].Aggregate(1, (count, each) => count * each);
        var result = new Complex[checked(amplitudes.Length / levels[mode] * rows)];
        for (int from = 0; from < amplitudes.Length / inner; from++)
        {
            var (outer, column) = Math.DivRem(from, levels[mode]);
            var source = amplitudes.AsSpan(from * inner, inner);
            for (int row = 0; row < rows; row++)
            {
                KetAlgebra.AddScaled(result.AsSpan(((outer * rows) + row) * inner, inner), matrix[row, column], source);
            }
        }

        return new([.. levels[..mode], rows, .. levels[(mode + 1)..]], result);
    }

    public Complex AmplitudeOf(int[] state)
    {
        int index = 0;
        for (int mode = 0; mode < levels.Length; mode++)
        {
            if (state[mode] >= levels[mode])
            {
                return 0;
            }

            index = (index * levels[mode]) + state[mode];
        }

        return amplitudes[index];
    }

    /// <summary>The weight of the states in which some modes have at most so many quanta together.</summary>
    public double WeightUpTo(int quanta, IReadOnlyList<int> modes)
    {
        int[] counted = [.. levels.Select((_, mode) => modes.Contains(mode) ? 1 : 0)];
        double weight = 0;
        for (int index = 0; index < amplitudes.Length; index++)
        {
            int sum = 0;
            for (int mode = levels.Length - 1, rest = index; mode >= 0; rest /= levels[mode--])
            {
                sum += counted[mode] * (rest % levels[mode]);
            }

            weight += sum <= quanta ? (amplitudes[index] * Complex.Conjugate(amplitudes[index])).Real : 0;
        }

        return weight;
    }
}
