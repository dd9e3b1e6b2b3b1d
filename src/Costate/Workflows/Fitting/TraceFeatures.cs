using System.Numerics;
using Costate.Language.Pulses;

namespace Costate.Workflows.Fitting;

/// <summary>What the liveliest trace of a file shows at a glance, in the data or in a model of them.</summary>
internal sealed class TraceFeatures
{
    private const int FewestRows = 4;
    private const int Padding = 8;

    private readonly DataSet _set;
    private readonly int[] _rows;

    public TraceFeatures(DataSet set, double[] measured)
    {
        _set = set;
        _rows = set.Traces.MaxBy(rows => Centred(measured, rows).Sum(value => Math.Pow(value.Magnitude, 2)))!;
    }

    /// <summary>The highest angular frequency that its rows resolve, on average.</summary>
    public double Nyquist =>
        Math.PI * _rows.DistinctBy(_set.Abscissa).Count() / (_set.Abscissa(_rows[^1]) - _set.Abscissa(_rows[0]));

    /// <summary>The angular frequencies of the strongest lines, without their signs.</summary>
    public List<double> Lines(double[] numbers, int count)
    {
        double[] places = Array.ConvertAll(_rows, _set.Abscissa);
        double span = places[^1] - places[0];
        if (_rows.Length < FewestRows || span == 0)
        {
            return [];
        }

        // Each row goes to the nearest point of a fine grid, so the times need not be even.
        int points = 4 * (_rows.Length - 1);
        var grid = new Complex[points + 1];
        foreach (var (place, value) in places.Zip(Centred(numbers, _rows)))
        {
            grid[(int)Math.Round((place - places[0]) / span * points)] += value;
        }

        int size = Fft.SizeFor(Padding * points);
        var spectrum = Fft.Forward(grid, size);
        double Power(int k) => spectrum[k].Magnitude + spectrum[(size - k) % size].Magnitude;
        int nyquist = size * (places.Distinct().Count() - 1) / (2 * points);
        return
        [
            .. Enumerable
                .Range(1, nyquist)
                .Where(k => Power(k) > Power(k - 1) && Power(k) >= Power(k + 1))
                .OrderByDescending(Power)
                .Take(count)
                .Select(k => Math.Tau * k * points / (size * span)),
        ];
    }

    /// <summary>Where the trace is farthest from its mean: in a sweep, the resonance.</summary>
    public double Extreme(double[] numbers) =>
        _set.Abscissa(_rows.Zip(Centred(numbers, _rows)).MaxBy(each => each.Second.Magnitude).First);

    private Complex[] Centred(double[] numbers, int[] rows)
    {
        Complex[] values = Array.ConvertAll(rows, row => _set.ValueIn(numbers, row));
        var mean = values.Aggregate(Complex.Add) / values.Length;
        return Array.ConvertAll(values, value => value - mean);
    }
}
