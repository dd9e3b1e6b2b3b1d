using System.Numerics;
using System.Runtime.InteropServices;

namespace Costate.Numerics.LinearAlgebra;

/// <summary>Arithmetic on complex vectors. TensorPrimitives neither conjugates nor vectorises them.</summary>
internal static class KetAlgebra
{
    private static readonly Vector<double> EvenLanes = new(
        Enumerable.Range(0, Vector<double>.Count).Select(lane => 1.0 - (lane % 2)).ToArray()
    );

    extension(Complex value)
    {
        public double SquaredMagnitude => (value.Real * value.Real) + (value.Imaginary * value.Imaginary);
    }

    public static Complex[] Apply(this SparseMatrix matrix, Complex[] ket)
    {
        var result = new Complex[ket.Length];
        foreach (var (row, column, value) in matrix.Elements)
        {
            result[row] += value * ket[column];
        }

        return result;
    }

    public static Complex Between(this SparseMatrix matrix, Complex[] bra, Complex[] ket) =>
        Dot(bra, matrix.Apply(ket));

    public static Complex Dot(ReadOnlySpan<Complex> bra, ReadOnlySpan<Complex> ket)
    {
        var x = MemoryMarshal.Cast<Complex, double>(bra[..ket.Length]);
        var y = MemoryMarshal.Cast<Complex, double>(ket);
        var (real, imaginary, next) = (Vector<double>.Zero, Vector<double>.Zero, 0);

        // Against a copy that is moved on by one number, each even lane holds a term of the imaginary part.
        for (; next + Vector<double>.Count < y.Length; next += Vector<double>.Count)
        {
            var (a, b) = (new Vector<double>(x[next..]), new Vector<double>(y[next..]));
            real += a * b;
            imaginary += (a * new Vector<double>(y[(next + 1)..])) - (b * new Vector<double>(x[(next + 1)..]));
        }

        var sum = new Complex(Vector.Sum(real), Vector.Dot(imaginary, EvenLanes));
        for (int k = next / 2; k < ket.Length; k++)
        {
            sum += Complex.Conjugate(bra[k]) * ket[k];
        }

        return sum;
    }

    public static void AddScaled(Span<Complex> target, Complex factor, ReadOnlySpan<Complex> source)
    {
        for (int k = 0; k < source.Length; k++)
        {
            target[k] += factor * source[k];
        }
    }
}
