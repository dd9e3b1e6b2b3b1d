using Costate.Compiler.Algebra;
using Costate.Numerics.LinearAlgebra;
using Matrix = MathNet.Numerics.LinearAlgebra.Matrix<System.Numerics.Complex>;

namespace Costate.Representations.Observables;

/// <summary>A function f of a density matrix, and a way to the matrix F with df = Tr[F dρ].</summary>
internal readonly record struct FigureValue(double Value, Func<Matrix> Gradient);

/// <summary>Purity, entropy, trace distance and fidelity, with their derivatives.</summary>
internal static class StateFigures
{
    // The logarithm and the root have no slope at zero, where a pure state's eigenvalues lie but for rounding.
    private const double Empty = 1e-12;
    private const double RootFadesBelow = 1e-11;

    /// <summary>The last two are symmetric, so the same call with the states exchanged differentiates by σ.</summary>
    public static FigureValue Of(StateFigure figure, Matrix rho, Matrix? sigma) =>
        figure switch
        {
            StateFigure.Purity => new(Math.Pow(rho.FrobeniusNorm(), 2), () => 2 * rho),
            StateFigure.Entropy => SumOver(
                rho,
                p => p > 0 ? -p * Math.Log(p) : 0,
                p => -1 - Math.Log(Math.Max(p, Empty))
            ),
            StateFigure.TraceDistance => SumOver(
                rho - sigma!,
                x => Math.Abs(x) / 2,
                x => Math.Abs(x) > Empty ? Math.Sign(x) / 2.0 : 0
            ),
            _ => Fidelity(rho, sigma!),
        };

    /// <summary>(Tr √(S†ρS))² for σ = SS†, which keeps σ's null space out of the root.</summary>
    private static FigureValue Fidelity(Matrix rho, Matrix sigma)
    {
        var (weights, vectors) = Eigenproblem.Hermitian(sigma.ToArray());
        int first = Array.FindIndex(weights, weight => weight > Empty);
        var s = Matrix.Build.Dense(rho.RowCount, weights.Length - first, (row, k) =>
            Math.Sqrt(weights[first + k]) * vectors[first + k][row]
        );
        var within = s.ConjugateTransposeThisAndMultiply(rho * s);
        if (within.RowCount == 1)
        {
            return new(within[0, 0].Real, () => s.ConjugateTransposeAndMultiply(s));
        }

        static double Fading(double x) => x * x / ((x * x) + (RootFadesBelow * RootFadesBelow));
        var (root, gradient) = SumOver(
            within,
            x => x > 0 ? Math.Sqrt(x) * Fading(x) : 0,
            x => x > 0 ? Fading(x) * (2.5 - (2 * Fading(x))) / Math.Sqrt(x) : 0
        );
        return new(root * root, () => 2 * root * (s * gradient()).ConjugateTransposeAndMultiply(s));
    }

    /// <summary>Tr f(A), whose gradient is f′(A).</summary>
    private static FigureValue SumOver(Matrix matrix, Func<double, double> f, Func<double, double> slope)
    {
        var (values, vectors) = Eigenproblem.Hermitian(matrix.ToArray());
        Matrix Gradient()
        {
            var columns = Matrix.Build.DenseOfColumnArrays(vectors);
            var weighted = columns.MapIndexed((_, k, element) => slope(values[k]) * element);
            return weighted.ConjugateTransposeAndMultiply(columns);
        }

        return new(values.Sum(f), Gradient);
    }
}
