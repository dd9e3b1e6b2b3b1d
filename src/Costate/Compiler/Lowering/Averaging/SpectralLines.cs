using Costate.Numerics.LinearAlgebra;

namespace Costate.Compiler.Lowering.Averaging;

/// <summary>The elements of an operator between eigenstates that turn at about one frequency.</summary>
/// <param name="Matrix">The elements.</param>
/// <param name="Frequency">Their mean frequency.</param>
/// <param name="Strength">The mean of M†M in the likely states.</param>
internal sealed record SpectralLine(SparseMatrix Matrix, double Frequency, double Strength);

/// <summary>Sorts the elements of operators by the frequencies at which they turn.</summary>
/// <param name="energies">Of the eigenstates.</param>
/// <param name="likelihoods">How likely each is to be occupied.</param>
/// <param name="band">Frequencies that differ by less than about this belong together.</param>
internal sealed class SpectralLines(double[] energies, double[] likelihoods, double band)
{
    // A line ends in the emptiest of so many stretches, which lie between a half and one and a half bands from it.
    private const int Stretches = 8;

    /// <summary>The elements within the band of any of some frequencies.</summary>
    public SparseMatrix Near(SparseMatrix matrix, params double[] frequencies) =>
        matrix.Where(e => Array.Exists(frequencies, frequency => Math.Abs(Frequency(e) - frequency) < band));

    /// <summary>The strongest line, and the rest.</summary>
    public (SpectralLine Line, SparseMatrix Others) Strongest(SparseMatrix matrix)
    {
        double centre = Frequency(matrix.Elements.MaxBy(Strength));
        var (low, high) = (Border(matrix, centre, -1), Border(matrix, centre, 1));
        bool IsInside(Element e) => Frequency(e) > low && Frequency(e) < high;
        var line = matrix.Where(IsInside);
        double strength = Strength(line);
        double mean = strength > 0 ? line.Elements.Sum(e => Strength(e) * Frequency(e)) / strength : centre;
        return (new(line, mean, strength), matrix.Where(e => !IsInside(e)));
    }

    /// <summary>What does not turn, and the lines that have a share of the strength of the first.</summary>
    public SparseMatrix Strong(SparseMatrix matrix, double share)
    {
        double least = share * Strength(matrix);
        List<Element> kept = [];
        while (Strength(matrix) > least)
        {
            (var line, matrix) = Strongest(matrix);
            kept.AddRange(line.Matrix.Elements);
        }

        return new(matrix.Dimension, [.. kept, .. Near(matrix, 0).Elements]);
    }

    /// <summary>The elements that turn in the same sense as the strongest, unless that hardly turns.</summary>
    public SparseMatrix TurningWithStrongest(SparseMatrix matrix)
    {
        double main = Frequency(matrix.Elements.MaxBy(Strength));
        return Math.Abs(main) < band ? matrix : matrix.Where(e => Math.Sign(main) * Frequency(e) >= band);
    }

    public double Strength(SparseMatrix matrix) => matrix.Elements.Sum(Strength);

    private double Frequency(Element element) => energies[element.Row] - energies[element.Column];

    private double Strength(Element element) => likelihoods[element.Column] * element.Value.SquaredMagnitude;

    // A border within the transitions of one photon ladder would take the coherence of its field.
    private double Border(SparseMatrix matrix, double centre, int side)
    {
        var strengths = new double[Stretches];
        foreach (var element in matrix.Elements)
        {
            double place = Stretches * ((side * (Frequency(element) - centre) / band) - 0.5);
            if (place is >= 0 and < Stretches)
            {
                strengths[(int)place] += Strength(element);
            }
        }

        return centre + (side * band * (0.5 + ((Array.LastIndexOf(strengths, strengths.Min()) + 0.5) / Stretches)));
    }
}
