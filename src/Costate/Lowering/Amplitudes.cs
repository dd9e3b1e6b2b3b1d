using System.Numerics;
using Costate.Expressions.Graphs;
using Costate.Kernels;

namespace Costate.Lowering;

/// <summary>A vector over the basis, and its derivative by each free variable that changes it.</summary>
internal sealed record Amplitudes(Complex[] Values, Dictionary<Node, Complex[]> Tangents)
{
    public static Amplitudes Zero(int dimension) => new(new Complex[dimension], []);

    public Complex[] Tangent(Node variable) => Tangents.TryGetValue(variable, out var tangent) ? tangent : Tangents[variable] = new Complex[Values.Length];

    public void Add(Complex factor, Amplitudes other)
    {
        AddScaled(Values, factor, other.Values);
        foreach (var (variable, tangent) in other.Tangents)
        {
            AddScaled(Tangent(variable), factor, tangent);
        }
    }

    /// <summary>The result of a fixed matrix acting on it.</summary>
    public Amplitudes Under(SparseMatrix matrix) => new(matrix.Apply(Values), Tangents.ToDictionary(pair => pair.Key, pair => matrix.Apply(pair.Value)));

    public static Complex Dot(ReadOnlySpan<Complex> bra, ReadOnlySpan<Complex> ket)
    {
        var sum = Complex.Zero;
        for (int k = 0; k < ket.Length; k++)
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
