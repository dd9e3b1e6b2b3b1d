using System.Numerics;
using System.Numerics.Tensors;
using MathNet.Numerics.LinearAlgebra;

namespace Costate.Numerics.LinearAlgebra;

/// <summary>Hermitian eigenproblems. Eigenvalues ascend, and vector k belongs to value k.</summary>
internal static class Eigenproblem
{
    public static (double[] Values, double[][] Vectors) Tridiagonal(double[] diagonal, double[] beside) =>
        Symmetric(diagonal.Length, (row, column) => Math.Abs(row - column) switch
            {
                0 => diagonal[row],
                1 => beside[Math.Min(row, column)],
                _ => 0,
            });

    public static (double[] Values, Complex[][] Vectors) Hermitian(Complex[,] matrix)
    {
        int size = matrix.GetLength(0);
        if (Enumerable.Range(0, size * size).All(index => matrix[index / size, index % size].Imaginary == 0))
        {
            var (values, vectors) = Symmetric(size, (row, column) =>
                (matrix[row, column].Real + matrix[column, row].Real) / 2
            );
            return (
                values,
                Array.ConvertAll(vectors, vector => Array.ConvertAll(vector, amplitude => (Complex)amplitude))
            );
        }

        var hermitian = Matrix<Complex>.Build.Dense(size, size, (row, column) =>
            (matrix[row, column] + Complex.Conjugate(matrix[column, row])) / 2
        );
        double scale = ScaleOf(hermitian.Enumerate().Sum(element => element.Magnitude));
        var solved = (scale == 1 ? hermitian : hermitian.Map(element => element / scale)).Evd(Symmetricity.Hermitian);
        return ([.. solved.EigenValues.Select(value => scale * value.Real)], solved.EigenVectors.ToColumnArrays());
    }

    public static (double[] Values, double[][] Vectors) Symmetric(int size, Func<int, int, double> element)
    {
        double[] Row(int row) => [.. Enumerable.Range(0, row + 1).Select(column => element(row, column))];
        double[][] lower = [.. Enumerable.Range(0, size).Select(Row)];
        double scale = ScaleOf(lower.Sum(row => TensorPrimitives.SumOfMagnitudes<double>(row)));
        Array.ForEach(lower, row => TensorPrimitives.Divide(row, scale, row));
        var (values, vectors) = SymmetricEigenproblem.Solve(lower);
        return (Array.ConvertAll(values, value => scale * value), vectors);
    }

    /// <summary>The solver squares elements, and runs off its arrays if that overflows.</summary>
    private static double ScaleOf(double size)
    {
        if (!double.IsFinite(size))
        {
            throw new NumericalException(
                "an operator whose levels are needed has an element that is not finite",
                "check the sizes and units of its terms"
            );
        }

        return size > 1e100 ? size : 1;
    }
}
