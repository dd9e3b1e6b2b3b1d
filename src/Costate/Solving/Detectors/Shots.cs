using System.Numerics;
using Costate.Compiler.Algebra;
using Costate.Numerics.Distributions;

namespace Costate.Solving.Detectors;

/// <summary>The distributions of a detector's signals on one lattice of waves, and where each shot goes.</summary>
internal sealed class Shots
{
    // A wave at the rim of the lattice adds at most about this share of its size to a probability.
    private const double ShareOfRim = 0.05;

    // The transforms are only so exact, in units of the resolution, and cannot show less weight beyond the box.
    // Over many steps they are less so, and one wider box is all that such a weight gets.
    private const double LeastSeenBeyond = 10;
    private const double LeastSeenInWiderBox = 1000;
    private const double Widening = 1.6;

    // Densities below this share of the resolution do not choose a region.
    private const double LeastDensity = 0.01;

    /// <param name="detector">The detector.</param>
    /// <param name="means">Each state's mean signals.</param>
    /// <param name="distributions">Each state's signals.</param>
    /// <param name="resolution">The absolute error that a probability may have.</param>
    /// <param name="tolerance">That of the time steps.</param>
    public Shots(
        BoundDetector detector,
        double[][] means,
        Distribution[] distributions,
        double resolution,
        double tolerance
    )
    {
        (Distributions, Resolution) = (distributions, resolution);
        var (from, to) = (Lattice.From(0), Lattice.To(0));
        LineRegions Divide(LineDensity[] densities)
        {
            if (densities.Length > 2)
            {
                return LineRegions.Likeliest(densities, from, to, LeastDensity * resolution);
            }

            int lower = means[0][0] < means[1][0] ? 0 : 1;
            var middle = new LineRegions(from, to, lower, [new((means[0][0] + means[1][0]) / 2, 1 - lower, false)]);
            return detector.Entry.Threshold == DetectorThreshold.Middle
                ? middle
                : LineRegions.Best(densities, middle, resolution);
        }

        // Only where three regions meet is the error of second order in the step. In space, lines cost far more.
        double step = Lattice.Axes > 2 ? 0.2 : Math.Clamp(20 * Math.Sqrt(tolerance), 0.02, 0.1);
        Regions = new(distributions, step, Divide);
        Matrix = [.. Regions.Weights.Select(Normalised)];
    }

    public Distribution[] Distributions { get; }

    /// <summary>The absolute error that a probability may have.</summary>
    public double Resolution { get; }

    public WaveLattice Lattice => Distributions[0].Lattice;

    public Regions Regions { get; }

    /// <summary>For each state, the probability that a shot from it is read as each.</summary>
    public double[][] Matrix { get; }

    /// <summary>What the box, the rim and the lines may put in a probability.</summary>
    public double Error => Enumerable.Range(0, Lattice.Axes).Sum(Beyond) + (ShareOfRim * AtRim) + Regions.Error;

    private double AtRim => Distributions.Max(each => each.AtRim);

    /// <summary>A lattice that suits Gaussians with these means, with room for some branches beside them.</summary>
    public static WaveLattice FirstLattice(double[][] means, double resolution)
    {
        var axes = means[0].Select((_, axis) => (Low: means.Min(m => m[axis]), High: means.Max(m => m[axis]))).ToList();
        double reach = Math.Sqrt(-2 * Math.Log(resolution));
        double[] widths = [.. axes.Select(axis => (1.4 * (axis.High - axis.Low)) + (2 * reach))];
        double radius = Math.Sqrt(-2 * Math.Log(resolution / ShareOfRim)) + (1.5 * Math.Tau / widths.Min());
        return new([.. axes.Select(axis => (axis.Low + axis.High) / 2)], widths, radius);
    }

    public double Probability(ShotProbability probability) =>
        Matrix.Select((row, from) => row.Select((entry, to) => probability.Share(from, to) * entry).Sum()).Sum();

    /// <summary>A larger lattice if this one may put more than an allowed error in a probability.</summary>
    public WaveLattice? Refined(double allowed, bool wasWidened)
    {
        double noise = (wasWidened ? LeastSeenInWiderBox : LeastSeenBeyond) * Resolution;
        bool IsNarrow(int axis) => Beyond(axis) > allowed + noise;
        double[] widths = [.. Lattice.Widths.Select((width, axis) => IsNarrow(axis) ? Widening * width : width)];
        double wanted = (allowed + Resolution) / ShareOfRim;
        if (AtRim <= wanted)
        {
            return widths.SequenceEqual(Lattice.Widths) ? null : new(Lattice.Centre, widths, Lattice.Radius);
        }

        // A squeezed signal falls off as a wider Gaussian, and a short series says nothing of the box.
        double growth = Math.Sqrt(Math.Log(wanted) / Math.Log(Math.Min(AtRim, 0.1)));
        return new(Lattice.Centre, Lattice.Widths, 1.1 * Math.Clamp(growth, 1, 3) * Lattice.Radius);
    }

    /// <summary>The derivatives by each transform, given those by the <see cref="Matrix"/>.</summary>
    public Complex[][] PullBack(double[][] byMatrix, out double byThreshold) =>
        Regions.PullBack(
            [.. byMatrix.Select((row, from) => Array.ConvertAll(row, bar => bar - row[from]))],
            out byThreshold
        );

    // The small entries are the ones that are known best.
    private static double[] Normalised(double[] weights, int own)
    {
        double[] row = [.. weights.Select((weight, to) => to == own ? 0 : Math.Max(0, weight))];
        row[own] = Math.Max(0, 1 - row.Sum());
        return row;
    }

    private double Beyond(int axis) => Distributions.Max(each => each.Beyond(axis));
}
