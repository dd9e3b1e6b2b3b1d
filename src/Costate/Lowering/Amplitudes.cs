using System.Numerics;
using Costate.Expressions.Graphs;

namespace Costate.Lowering;

/// <summary>A vector over the basis, and its derivative by each free variable that changes it.</summary>
internal sealed record Amplitudes(Complex[] Values, Dictionary<Node, Complex[]> Tangents)
{
    public static Amplitudes Zero(int dimension) => new(new Complex[dimension], []);

    public Complex[] Tangent(Node variable) => Tangents.TryGetValue(variable, out var tangent) ? tangent : Tangents[variable] = new Complex[Values.Length];

    public static Complex Dot(Complex[] bra, Complex[] ket)
    {
        var sum = Complex.Zero;
        for (int k = 0; k < ket.Length; k++)
        {
            sum += Complex.Conjugate(bra[k]) * ket[k];
        }

        return sum;
    }

    public static void AddScaled(Complex[] target, Complex factor, Complex[] source)
    {
        for (int k = 0; k < source.Length; k++)
        {
            target[k] += factor * source[k];
        }
    }
}
