using System.Numerics;

namespace Costate.Workflows.Fitting;

/// <summary>
/// Finds better starts for a fit that has failed, most often because a frequency began in the wrong fringe. One
/// parameter at a time takes the values that the data's spectrum suggests, and those of the fringes around it.
/// </summary>
internal sealed class OtherStarts(FitModel model)
{
    private const int FringesOnEachSide = 16;
    private const int KeptOfEachParameter = 3;
    private const int Kept = 5;

    // A term such as w · sz or w / 2 · sx turns at a multiple of its parameter.
    private static readonly double[] Multiples = [1, -1, 0.5, -0.5, 2, -2];
    private static readonly double[] Factors = [0.1, 0.3, 3, 10];

    private readonly List<TraceFeatures> _features = model.Sets.ConvertAll(set => new TraceFeatures(
        set,
        model.Measured
    ));

    // A frequency may stand beside a carrier, and then a multiple of it is an alias that takes very long to solve.
    private double Farthest => 8 * _features.Max(features => features.Nyquist);

    /// <summary>The most promising points that differ from one in a parameter or two, the best first.</summary>
    public List<(double[] Point, double Misfit)> Around(double[] point)
    {
        if (model.TryPredict(point) is not { } values)
        {
            return [];
        }

        var differences = new Differences(model);
        var jacobian = differences.Jacobian(point, values, central: false, k => !model.Parameters[k].IsLinear);
        var found = new List<(double[] Point, double Misfit)>();
        foreach (var (k, parameter) in model.Parameters.Index().Where(each => !each.Item.IsLinear))
        {
            double widest = Math.Max(
                parameter.MayBeFrequency ? 3 / parameter.Duration : 0,
                parameter.Size(point[k]) / 8
            );
            double fringe = Math.Min(1.5 * differences.Width(jacobian[k], values), widest);
            var tried = (
                from value in Candidates(parameter, point[k], fringe, values)
                    .DistinctBy(value => Math.Round(4 * value / fringe))
                where double.IsFinite(value) && parameter.Allows(value)
                let predicted = model.TryPredict(FitModel.With(point, k, value))
                where predicted is not null
                let misfit = ShapeMisfit(predicted)
                orderby Math.Round(misfit, 2), Math.Abs(value - point[k])
                select (Value: value, Misfit: misfit)
            ).ToList();
            var apart = tried.Where(
                (each, place) => !tried.Take(place).Any(better => Math.Abs(better.Value - each.Value) < 1.1 * fringe)
            );
            found.AddRange(
                apart.Take(KeptOfEachParameter).Select(each => (FitModel.With(point, k, each.Value), each.Misfit))
            );
        }

        var beats =
            from start in Beats(point)
            let predicted = model.TryPredict(start)
            where predicted is not null
            select (Point: start, Misfit: ShapeMisfit(predicted));
        found.AddRange(beats.OrderBy(each => each.Misfit).Take(KeptOfEachParameter));
        return [.. found.OrderBy(each => each.Misfit).Take(Kept)];
    }

    /// <summary>
    /// Two lines may be two frequencies, or a centre and a splitting. Neither is found while the other is wrong.
    /// </summary>
    private IEnumerable<double[]> Beats(double[] point)
    {
        var frequencies = model
            .Parameters.Index()
            .Where(each => each.Item is { MayBeFrequency: true, IsRate: false, IsLinear: false })
            .ToList();
        static (double First, double Second)[] Readings(double low, double high) =>
            [(low, high), (low, high - low), ((low + high) / 2, (high - low) / 2), ((low + high) / 2, high - low)];
        return from features in _features.Where((_, index) => model.Sets[index].AlongTime)
            let lines = features.Lines(model.Measured, 2)
            where lines.Count == 2
            from reading in Readings(lines.Min(), lines.Max())
            from first in frequencies
            from second in frequencies
            where first.Index != second.Index
            let one = FitModel.With(point, first.Index, Math.CopySign(reading.First, point[first.Index]))
            let both = FitModel.With(one, second.Index, Math.CopySign(reading.Second, point[second.Index]))
            where
                model
                    .Parameters.Select((each, k) => each.Allows(both[k]) && Math.Abs(both[k] - point[k]) <= Farthest)
                    .All(holds => holds)
            select both;
    }

    private IEnumerable<double> Candidates(FitParameter parameter, double value, double fringe, double[] values)
    {
        var candidates = new List<double>();
        foreach (var (set, features) in parameter.IsRate ? [] : model.Sets.Zip(_features))
        {
            double own = features.Lines(values, 1).FirstOrDefault();
            foreach (double line in features.Lines(model.Measured, 2))
            {
                // The oscillation may be in proportion to the parameter, or to its distance from something else.
                candidates.Add(own > 0 ? value * line / own : value);
                candidates.AddRange(
                    (set.AlongTime && parameter.MayBeFrequency ? Multiples : []).SelectMany(multiple =>
                        new[] { multiple * line, value + (multiple * (line - own)), value + (multiple * (line + own)) }
                    )
                );
            }

            if (!set.AlongTime && set.Axes[0].Column.TimePower == parameter.Free.TimePower)
            {
                var (measured, predicted) = (features.Extreme(model.Measured), features.Extreme(values));
                candidates.AddRange(measured, -measured, value + measured - predicted, value - measured + predicted);
            }
        }

        bool isSampled =
            parameter is { MayBeFrequency: true, IsRate: false } && model.Sets.TrueForAll(set => set.AlongTime);
        double farthest = isSampled ? Farthest : double.PositiveInfinity;
        int fringes = parameter.IsRate ? 0 : FringesOnEachSide;
        return candidates
            .Concat(Factors.Select(factor => factor * value))
            .Where(candidate => Math.Abs(candidate - value) <= farthest)
            .Concat(Enumerable.Range(-fringes, (2 * fringes) + 1).Select(k => value + (k * fringe)));
    }

    /// <summary>The deviance that would be left with the best gain and offset for each file.</summary>
    private double ShapeMisfit(double[] predicted) =>
        model.Sets.Sum(set =>
        {
            Complex[] Centred(double[] numbers)
            {
                Complex[] values = [.. set.Entry.Rows.Select((_, row) => set.ValueIn(numbers, row))];
                var mean = values.Aggregate(Complex.Add) / values.Length;
                return Array.ConvertAll(values, value => value - mean);
            }

            static double Product(Complex[] left, Complex[] right) =>
                left.Zip(right, (a, b) => Complex.Conjugate(a) * b).Aggregate(Complex.Add).Magnitude;
            var (x, y) = (Centred(predicted), Centred(model.Measured));
            double explained = Product(x, x) > 0 ? Math.Pow(Product(x, y), 2) / Product(x, x) : 0;
            return set.Count * Math.Log(Math.Max(Product(y, y) - explained, Math.Pow(DataSet.Exact * set.Spread, 2)));
        });
}
