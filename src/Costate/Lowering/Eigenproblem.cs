using System.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Costate.Lowering;

/// <summary>Hermitian eigenproblems. Eigenvalues ascend, and vector k belongs to value k.</summary>
internal static class Eigenproblem
{
    public static (double[] Values, double[][] Vectors) Tridiagonal(double[] diagonal, double[] beside) =>
        Symmetric(diagonal.Length, (row, column) => row == column ? diagonal[row] : Math.Abs(row - column) == 1 ? beside[Math.Min(row, column)] : 0);

    public static (double[] Values, Complex[][] Vectors) Hermitian(Complex[,] matrix)
    {
        int size = matrix.GetLength(0);
        if (matrix.Cast<Complex>().All(element => element.Imaginary == 0))
        {
            var (values, vectors) = Symmetric(size, (row, column) => (matrix[row, column].Real + matrix[column, row].Real) / 2);
            return (values, Array.ConvertAll(vectors, vector => Array.ConvertAll(vector, amplitude => (Complex)amplitude)));
        }

        var solved = Matrix<Complex>.Build.Dense(size, size, (row, column) => (matrix[row, column] + Complex.Conjugate(matrix[column, row])) / 2)
            .Evd(Symmetricity.Hermitian);
        return ([.. solved.EigenValues.Select(value => value.Real)], solved.EigenVectors.ToColumnArrays());
    }

    private static (double[] Values, double[][] Vectors) Symmetric(int size, Func<int, int, double> element)
    {
        var solved = Matrix<double>.Build.Dense(size, size, element).Evd(Symmetricity.Symmetric);
        return ([.. solved.EigenValues.Select(value => value.Real)], solved.EigenVectors.ToColumnArrays());
    }
}
