using System.Numerics;
using Costate.Numerics;

namespace Costate.Integration.Steppers;

/// <summary>
/// Radau IIA with six stages, of order 11 (Hairer and Wanner, "Solving Ordinary Differential Equations II", IV.5 and
/// IV.8). A step is the polynomial p(θ) of degree 6 that starts at the state and obeys the equation at six nodes.
/// Its stages are the changes Zᵢ = p(cᵢ) − p(0).
/// </summary>
internal static class RadauTableau
{
    /// <summary>Even, so that all the linear systems are complex and one kernel serves.</summary>
    public const int Stages = 6;

    static RadauTableau()
    {
        // The nodes are the roots of the fifth derivative of θ⁵(θ − 1)⁶.
        double[] polynomial = [0, 0, 0, 0, 0, 1, -6, 15, -20, 15, -6, 1];
        for (int k = 1; k < Stages; k++)
        {
            polynomial = Derivative(polynomial);
        }

        Nodes = [.. Roots(polynomial).Select(root => root.Real).Order().SkipLast(1), 1];
        Probe = (Nodes[2] + Nodes[3]) / 2;
        Slopes = [.. Nodes.Append(Probe).Select(SlopeAt)];
        Weights = [.. Nodes.Select((_, stage) => Weight(stage))];
        FromNodes = [.. Nodes.Select((_, stage) => Lagrange(Nodes, stage, Probe))];
        Interpolant = Inverse((node, term) => Tableau.Shape(term + 1, Nodes[node]));

        // With that polynomial M, q = Σ M⁽ᵏ⁾/λᵏ has q' = λq at the nodes. It is an eigenvector if q(0) = 0.
        List<double[]> derivatives = [polynomial];
        while (derivatives.Count <= Stages)
        {
            derivatives.Add(Derivative(derivatives[^1]));
        }

        double[] characteristic = [.. derivatives.Select(derivative => derivative[0]).Reverse()];
        Shifts = [.. Roots(characteristic).Where(root => root.Imaginary > 0).OrderBy(root => root.Imaginary)];
        double Eigenvector(int node, int part)
        {
            double[] atNode = [.. derivatives.Select(derivative => Value(derivative, Nodes[node]).Real)];
            var value = Value(atNode, 1 / Shifts[part / 2]);
            return part % 2 == 0 ? value.Real : -value.Imaginary;
        }

        FromModes = [.. Nodes.Select((_, node) => Nodes.Select((_, part) => Eigenvector(node, part)).ToArray())];
        ToModes = Inverse(Eigenvector);
    }

    public static double[] Nodes { get; }

    /// <summary>Where the error is looked at: between the nodes, where the polynomial is worst.</summary>
    public static double Probe { get; }

    /// <summary>The stages' weights in p' at each node, and last at the probe.</summary>
    public static double[][] Slopes { get; }

    /// <summary>The quadrature rule of the nodes.</summary>
    public static double[] Weights { get; }

    /// <summary>The weights that interpolate to the probe what is known only at the nodes.</summary>
    public static double[] FromNodes { get; }

    /// <summary>The stages' weights in each term of <see cref="Tableau.Shape"/> but the first.</summary>
    public static double[][] Interpolant { get; }

    /// <summary>The eigenvalues of the slopes at the nodes: one of each conjugate pair.</summary>
    public static Complex[] Shifts { get; }

    /// <summary>From the stages to the real and the imaginary part of each eigenvector's share.</summary>
    public static double[][] ToModes { get; }

    public static double[][] FromModes { get; }

    /// <summary>A stage's weight in p(θ) − p(0).</summary>
    public static double WeightAt(int stage, double fraction) =>
        fraction / Nodes[stage] * Lagrange(Nodes, stage, fraction);

    /// <summary>The stages' weights in p'(θ).</summary>
    public static double[] SlopeAt(double fraction)
    {
        var weights = new double[Stages];
        for (int stage = 0; stage < Stages; stage++)
        {
            var (value, slope) = (fraction / Nodes[stage], 1 / Nodes[stage]);
            foreach (double node in Nodes.Where(node => node != Nodes[stage]))
            {
                double gap = Nodes[stage] - node;
                (value, slope) = (value * (fraction - node) / gap, ((slope * (fraction - node)) + value) / gap);
            }

            weights[stage] = slope;
        }

        return weights;
    }

    private static double Lagrange(double[] nodes, int own, double at)
    {
        double product = 1;
        for (int other = 0; other < nodes.Length; other++)
        {
            product *= other == own ? 1 : (at - nodes[other]) / (nodes[own] - nodes[other]);
        }

        return product;
    }

    private static double Weight(int stage) =>
        Enumerable
            .Range(0, GaussLegendre.Nodes.Length)
            .Sum(k => GaussLegendre.Weights[k] * Lagrange(Nodes, stage, GaussLegendre.Nodes[k]));

    private static double[] Derivative(double[] polynomial) => [.. polynomial.Select((each, k) => k * each).Skip(1)];

    private static Complex Value(double[] polynomial, Complex at)
    {
        var sum = Complex.Zero;
        for (int k = polynomial.Length - 1; k >= 0; k--)
        {
            sum = (sum * at) + polynomial[k];
        }

        return sum;
    }

    // Durand and Kerner's iteration.
    private static Complex[] Roots(double[] polynomial)
    {
        Complex[] roots = [.. polynomial.Skip(1).Select((_, k) => Complex.Pow(new(0.4, 0.9), k))];
        for (int sweep = 0; sweep < 100; sweep++)
        {
            for (int k = 0; k < roots.Length; k++)
            {
                Complex others = polynomial[^1];
                for (int other = 0; other < roots.Length; other++)
                {
                    others *= other == k ? 1 : roots[k] - roots[other];
                }

                roots[k] -= Value(polynomial, roots[k]) / others;
            }
        }

        return roots;
    }

    // Gauss and Jordan's elimination. It spares a stiff solve the time to load a library.
    private static double[][] Inverse(Func<int, int, double> element)
    {
        var indices = Enumerable.Range(0, Stages);
        double[] Row(int row) => [.. indices.Select(k => element(row, k)), .. indices.Select(k => k == row ? 1.0 : 0)];
        double[][] rows = [.. indices.Select(Row)];
        for (int k = 0; k < Stages; k++)
        {
            int best = k;
            for (int row = k + 1; row < Stages; row++)
            {
                best = Math.Abs(rows[row][k]) > Math.Abs(rows[best][k]) ? row : best;
            }

            (rows[k], rows[best]) = (rows[best], rows[k]);
            double[] unit = Array.ConvertAll(rows[k], each => each / rows[k][k]);
            for (int row = 0; row < Stages; row++)
            {
                double factor = rows[row][k];
                rows[row] = row == k ? unit : [.. rows[row].Select((each, column) => each - (factor * unit[column]))];
            }
        }

        return Array.ConvertAll(rows, row => row[Stages..]);
    }
}
