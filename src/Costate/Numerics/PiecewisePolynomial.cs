using System.Numerics;

namespace Costate.Numerics;

/// <summary>A function of time. On each piece it is a polynomial in x, which goes from 0 to 1 there.</summary>
/// <param name="edges">Where each piece begins, in rising order, and where the last one ends.</param>
/// <param name="coefficients">For each piece in turn, those of 1, x, x² and so on.</param>
internal sealed class PiecewisePolynomial(double[] edges, Complex[] coefficients)
{
    // An eighth-order step has 12 stages, so its error estimate sees all that a polynomial through these points does.
    private const int SmoothPoints = 13;

    private static readonly double[] SmoothAngles =
    [
        .. Enumerable.Range(0, SmoothPoints).Select(k => Math.PI * (k + 0.5) / SmoothPoints),
    ];

    private static readonly double[] SmoothNodes = Array.ConvertAll(SmoothAngles, angle => (1 - Math.Cos(angle)) / 2);

    private static readonly double[] SmoothWeights =
    [
        .. SmoothAngles.Select((angle, k) => (k % 2 == 0 ? 1 : -1) * Math.Sin(angle)),
    ];

    private readonly int _terms = coefficients.Length / (edges.Length - 1);

    public double Begin => edges[0];

    public double End => edges[^1];

    public bool IsReal => Array.TrueForAll(coefficients, coefficient => coefficient.Imaginary == 0);

    /// <summary>The largest magnitude at the ends and the middle of any piece.</summary>
    public double Largest =>
        Enumerable
            .Range(0, Pieces)
            .Max(piece => Math.Max(At(piece, 0.5).Magnitude, Math.Max(At(piece, 0).Magnitude, At(piece, 1).Magnitude)));

    /// <summary>About the integral of its magnitude.</summary>
    public double Area => Enumerable.Range(0, Pieces).Sum(piece => At(piece, 0.5).Magnitude * Width(piece));

    private int Pieces => edges.Length - 1;

    /// <summary>The piece that holds a time: at an edge the later one, and beyond the ends the nearest.</summary>
    public int PieceAt(double time)
    {
        int found = Array.BinarySearch(edges, time);
        return Math.Clamp(found >= 0 ? found : ~found - 1, 0, Pieces - 1);
    }

    public Complex Value(int piece, double time) => At(piece, Place(piece, time));

    public Complex Slope(int piece, double time)
    {
        double x = Place(piece, time);
        var sum = Complex.Zero;
        for (int power = _terms - 1; power > 0; power--)
        {
            sum = (sum * x) + (power * coefficients[(piece * _terms) + power]);
        }

        return sum / Width(piece);
    }

    /// <summary>
    /// The inner edges at which an integration must stop, in rising order. Between two of them the function differs
    /// from one polynomial of degree 12 by at most an area, so a step can miss no more than that.
    /// </summary>
    /// <returns>Those edges, and the sum of the areas between them.</returns>
    public (List<double> Times, double Roughness) Stops(double area)
    {
        List<double> stops = [];
        double Split(int first, int end)
        {
            double roughness = end - first > 1 ? Roughness(first, end, area) : 0;
            if (roughness <= area)
            {
                return roughness;
            }

            int middle = (first + end) / 2;
            roughness = Split(first, middle);
            stops.Add(edges[middle]);
            return roughness + Split(middle, end);
        }

        return (stops, Split(0, Pieces));
    }

    private static Complex Interpolate(ReadOnlySpan<Complex> values, double x)
    {
        var (sum, weights) = (Complex.Zero, 0.0);
        for (int k = 0; k < SmoothPoints; k++)
        {
            if (x == SmoothNodes[k])
            {
                return values[k];
            }

            double weight = SmoothWeights[k] / (x - SmoothNodes[k]);
            (sum, weights) = (sum + (weight * values[k]), weights + weight);
        }

        return sum / weights;
    }

    private double Width(int piece) => edges[piece + 1] - edges[piece];

    // A time may lie outside by rounding, which is far for a very short piece.
    private double Place(int piece, double time) => Math.Clamp((time - edges[piece]) / Width(piece), 0, 1);

    private Complex At(int piece, double x)
    {
        var sum = Complex.Zero;
        for (int power = _terms - 1; power >= 0; power--)
        {
            sum = (sum * x) + coefficients[(piece * _terms) + power];
        }

        return sum;
    }

    /// <summary>The area between some pieces and one polynomial. It is summed only until it passes a bound.</summary>
    private double Roughness(int first, int end, double bound)
    {
        var (begin, length) = (edges[first], edges[end] - edges[first]);
        Span<Complex> values = stackalloc Complex[SmoothPoints];
        for (int k = 0; k < SmoothPoints; k++)
        {
            double time = begin + (length * SmoothNodes[k]);
            values[k] = Value(Math.Clamp(PieceAt(time), first, end - 1), time);
        }

        int points = Math.Max(2, _terms);
        double area = 0;
        for (int piece = first; piece < end && area <= bound; piece++)
        {
            for (int k = 0; k < points; k++)
            {
                double x = (k + 0.5) / points;
                var smooth = Interpolate(values, (edges[piece] - begin + (x * Width(piece))) / length);
                area += (At(piece, x) - smooth).Magnitude * Width(piece) / points;
            }
        }

        return area;
    }
}
