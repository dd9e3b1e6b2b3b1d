using System.Numerics;

namespace Costate.Numerics.Distributions;

/// <summary>
/// A box divided among some distributions. Their weights are integrated exactly along lines of the first axis, and by
/// the midpoint rule across them, so no border should run along that axis.
/// </summary>
internal sealed class Regions
{
    // Where regions meet in a plane, the derivative of a line's weights jumps. A line there is split into so many.
    private const int Parts = 32;

    private readonly Distribution[] _distributions;
    private readonly List<Line> _lines;

    /// <param name="distributions">What divides it.</param>
    /// <param name="step">The most by which lines lie apart.</param>
    /// <param name="divide">Divides one line.</param>
    public Regions(Distribution[] distributions, double step, Func<LineDensity[], LineRegions> divide)
    {
        (_distributions, Divide) = (distributions, divide);
        var lattice = distributions[0].Lattice;
        List<double[]> places =
        [
            [],
        ];
        double section = 1;
        for (int axis = 1; axis < lattice.Axes; axis++)
        {
            double[] grid = lattice.Grid(axis, step);
            places = [.. places.SelectMany(_ => grid, (place, x) => (double[])[.. place, x])];
            section *= lattice.Widths[axis] / grid.Length;
        }

        var even = places.ConvertAll(place => NewLine(place, section));
        _lines = lattice.Axes == 2 ? [.. even.SelectMany((_, index) => Refined(even, index))] : even;
        Weights = Sum(_lines, 1);
        var ofOddLines = Sum(even.Where((_, index) => index % 2 == 1), 2);
        var differences = Weights.Zip(ofOddLines).SelectMany(rows => rows.First.Zip(rows.Second, (a, b) => a - b));
        Error = places.Count == 1 ? 0 : differences.Max(Math.Abs);
    }

    /// <summary>For each distribution, its weight in each one's region.</summary>
    public double[][] Weights { get; }

    /// <summary>How far those move if every other line is left out.</summary>
    public double Error { get; }

    public Func<LineDensity[], LineRegions> Divide { get; }

    public LineDensity[] Along(double[] place) => Array.ConvertAll(_distributions, each => each.Along(place));

    /// <summary>The weight of another distribution in each region.</summary>
    public double[] WeightsOf(Distribution other)
    {
        var weights = new double[_distributions.Length];
        _lines.ForEach(line => line.Regions.AddWeights(other.Along(line.Place), line.Section, weights));
        return weights;
    }

    /// <summary>The derivatives by each transform, given those by the <see cref="Weights"/>.</summary>
    /// <param name="byWeights">Those.</param>
    /// <param name="byThreshold">The derivative by the place of the borders that are no crossings.</param>
    public Complex[][] PullBack(double[][] byWeights, out double byThreshold)
    {
        var byTransforms = Array.ConvertAll(_distributions, each => new Complex[each.Transform.Length]);
        byThreshold = 0;
        foreach (var (place, section, densities, regions) in _lines)
        {
            double[][] scaled = Array.ConvertAll(byWeights, row => Array.ConvertAll(row, bar => section * bar));
            var byLines = regions.PullBack(densities, scaled, out double byFixed);
            byThreshold += byFixed;
            for (int each = 0; each < byLines.Length; each++)
            {
                _distributions[each].PullBack(place, byLines[each], byTransforms[each]);
            }
        }

        return byTransforms;
    }

    private Line NewLine(double[] place, double section)
    {
        var densities = Along(place);
        return new(place, section, densities, Divide(densities));
    }

    private IEnumerable<Line> Refined(List<Line> lines, int index)
    {
        var line = lines[index];
        bool IsAlike(int other) => other < 0 || other == lines.Count || lines[other].Owners.SequenceEqual(line.Owners);
        Line Part(int part) =>
            NewLine([line.Place[0] + (line.Section * (((part + 0.5) / Parts) - 0.5))], line.Section / Parts);
        return IsAlike(index - 1) && IsAlike(index + 1) ? [line] : Enumerable.Range(0, Parts).Select(Part);
    }

    private double[][] Sum(IEnumerable<Line> lines, double factor)
    {
        double[][] weights = Array.ConvertAll(_distributions, _ => new double[_distributions.Length]);
        foreach (var line in lines)
        {
            for (int each = 0; each < weights.Length; each++)
            {
                line.Regions.AddWeights(line.Densities[each], factor * line.Section, weights[each]);
            }
        }

        return weights;
    }

    /// <summary>A line along the first axis, which stands for a cross-section of the box.</summary>
    private sealed record Line(double[] Place, double Section, LineDensity[] Densities, LineRegions Regions)
    {
        public IEnumerable<int> Owners => Regions.Borders.Select(border => border.Above).Prepend(Regions.First);
    }
}
