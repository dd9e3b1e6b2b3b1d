namespace Costate.Numerics.Distributions;

/// <summary>
/// The wave vectors k at which E[exp(ik·X)] gives the density of X within a box, as a Fourier series. The density is
/// real, so only half of a ball is listed. One more wave for each axis, off the lattice, shows weight beyond the box.
/// </summary>
internal sealed class WaveLattice
{
    // No small multiple of it is near a whole number, so weight from any period of the series shows.
    private const double OffLattice = 0.382;

    public WaveLattice(double[] centre, double[] widths, double radius)
    {
        (Centre, Widths, Radius) = (centre, widths, radius);
        Spacings = Array.ConvertAll(widths, width => Math.Tau / width);
        Highest = Array.ConvertAll(Spacings, spacing => (int)(radius / spacing));
        IEnumerable<int[]> points =
        [
            [],
        ];
        foreach (int highest in Highest)
        {
            points = points.SelectMany(
                point => Enumerable.Range(-highest, (2 * highest) + 1),
                (point, n) => (int[])[.. point, n]
            );
        }

        bool IsListed(int[] point) => Array.Find(point, n => n != 0) >= 0 && Length(WaveOf(point)) <= radius;
        Points = [.. points.Where(IsListed).OrderBy(point => Length(WaveOf(point)))];
        double[] Check(int axis) => [.. Spacings.Select((spacing, each) => each == axis ? OffLattice * spacing : 0)];
        Waves = [.. Points.Select(WaveOf), .. Enumerable.Range(0, Axes).Select(Check)];
    }

    public double[] Centre { get; }

    public double[] Widths { get; }

    public double Radius { get; }

    public double[] Spacings { get; }

    /// <summary>No point lies further out along an axis.</summary>
    public int[] Highest { get; }

    /// <summary>The waves in units of the spacings, from k = 0 outwards. The first part is never negative.</summary>
    public IReadOnlyList<int[]> Points { get; }

    /// <summary>Those of the points, and then those off the lattice.</summary>
    public IReadOnlyList<double[]> Waves { get; }

    public int Axes => Widths.Length;

    public static double Dot(double[] a, double[] b) => a.Zip(b, (x, y) => x * y).Sum();

    public static double Length(double[] vector) => Math.Sqrt(Dot(vector, vector));

    public double From(int axis) => Centre[axis] - (Widths[axis] / 2);

    public double To(int axis) => Centre[axis] + (Widths[axis] / 2);

    /// <summary>The middles of equal parts of an axis, none longer than a step.</summary>
    public double[] Grid(int axis, double step)
    {
        int count = (int)Math.Ceiling(Widths[axis] / step);
        return [.. Enumerable.Range(0, count).Select(k => From(axis) + ((k + 0.5) * Widths[axis] / count))];
    }

    private double[] WaveOf(int[] point) => [.. point.Zip(Spacings, (n, spacing) => n * spacing)];
}
