using System.Numerics;
using Costate.Language.Definitions;

namespace Costate.Workflows.Fitting;

/// <summary>
/// One file's place in the list of all measured numbers, which has two for a complex row, and its rows as traces.
/// </summary>
internal sealed class DataSet
{
    /// <summary>Residuals below this share of the data's spread are the solver's own, and not noise.</summary>
    public const double Exact = 1e-6;

    public DataSet(DataEntry entry, int first)
    {
        (Entry, First) = (entry, first);
        Parts = entry.Columns.IsComplex ? 2 : 1;
        Measured = [.. entry.Rows.SelectMany(row => new[] { row.Value.Real, row.Value.Imaginary }.Take(Parts))];
        double size = entry.Rows.Max(row => row.Value.Magnitude);
        Spread = Math.Max(SpreadOf(Measured), size > 0 ? Exact * size : 1);

        // Traces run along the time, or else along the setting that takes the most values.
        List<(DataColumn Column, Func<DataRow, double> Of)> axes =
        [
            .. entry.Columns.Settings.Select(
                (column, k) => (column, (Func<DataRow, double>)(row => row.Settings[k] * column.Size))
            ),
        ];
        axes = [.. axes.OrderByDescending(axis => entry.Rows.DistinctBy(axis.Of).Count())];
        if (entry.Columns.Time is { } time)
        {
            int settings = entry.Rows.DistinctBy(row => string.Join(' ', row.Settings)).Count();
            AlongTime = axes.Count == 0 || settings < entry.Rows.Length;
            axes.Insert(AlongTime ? 0 : axes.Count, (time, row => row.Time));
        }

        Axes = axes;
        var parting = axes.Skip(1).Where(axis => AlongTime || axis.Column != entry.Columns.Time).ToList();
        Traces =
        [
            .. Enumerable
                .Range(0, entry.Rows.Length)
                .GroupBy(row => string.Join(' ', parting.Select(axis => axis.Of(entry.Rows[row]))))
                .Select(trace => trace.OrderBy(Abscissa).ToArray()),
        ];
    }

    public DataEntry Entry { get; }

    public string Name => Entry.Name;

    public int First { get; }

    public int Parts { get; }

    public int Count => Measured.Length;

    public Range Range => First..(First + Count);

    public double[] Measured { get; }

    /// <summary>The standard deviation of the measured numbers, but never zero.</summary>
    public double Spread { get; }

    public bool HasSigma => Entry.Columns.HasSigma;

    public bool AlongTime { get; }

    public IReadOnlyList<(DataColumn Column, Func<DataRow, double> Of)> Axes { get; }

    /// <summary>The rows of each trace, in the order of the first axis.</summary>
    public IReadOnlyList<int[]> Traces { get; }

    public double Abscissa(int row) => Axes[0].Of(Entry.Rows[row]);

    /// <summary>One row's value in a list of all numbers.</summary>
    public Complex ValueIn(double[] all, int row) =>
        new(all[First + (row * Parts)], Parts == 2 ? all[First + (row * Parts) + 1] : 0);

    /// <summary>The root mean square of some numbers of this file about their mean.</summary>
    public double SpreadOf(double[] own)
    {
        double Squares(int part)
        {
            double[] numbers = [.. own.Where((_, k) => k % Parts == part)];
            double mean = numbers.Average();
            return numbers.Sum(number => (number - mean) * (number - mean));
        }

        return Math.Sqrt(Enumerable.Range(0, Parts).Sum(Squares) / Count);
    }

    public double SquaredMisfit(double[] model) => Measured.Select((y, k) => Math.Pow(y - model[First + k], 2)).Sum();

    /// <summary>The noise that the residuals show, if so many of them are free.</summary>
    public double EstimatedSigma(double[] model, double freedom) =>
        Math.Max(Math.Sqrt(SquaredMisfit(model) / freedom), Exact * Spread);

    /// <summary>1/σ for each number.</summary>
    public IEnumerable<double> Weights(double[] model, double freedom) =>
        HasSigma
            ? Entry.Rows.SelectMany(row => Enumerable.Repeat(1 / row.Sigma, Parts))
            : Enumerable.Repeat(1 / EstimatedSigma(model, freedom), Count);

    /// <summary>−2 ln of the likelihood, at the likeliest σ if none is given, and apart from a constant.</summary>
    public double Deviance(double[] model) =>
        HasSigma
            ? Weights(model, Count).Select((weight, k) => Math.Pow(weight * (Measured[k] - model[First + k]), 2)).Sum()
            : 2 * Count * Math.Log(EstimatedSigma(model, Count));
}
