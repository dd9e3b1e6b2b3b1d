using Costate.Numerics.Optimizers;

namespace Costate.Workflows.Fitting;

/// <summary>Takes a fit from its start to a minimum, in a basis that no longer moves it.</summary>
internal sealed class Fitter(FitModel model)
{
    // A fit that a right model would match more rarely than this gets other starts.
    private const double Suspicious = 0.01;

    // Minima whose deviances differ by less than this are as good as each other.
    private const double Tie = 1;

    // The most that a finer solve may change all residuals together. No parameter then moves by more, in its own σ.
    private const double MostChange = 0.05;
    private const int MostRefinements = 6;

    private const int IterationsOfFirst = 100;
    private const int IterationsOfOthers = 30;

    private readonly Marquardt _descent = new(model);
    private readonly List<FitPoint> _minima = [];

    public int Starts => _minima.Count;

    /// <summary>Why the basis or the steps may still matter, if they may.</summary>
    public string? Shortfall { get; private set; }

    public FitStatistics Run()
    {
        _minima.Add(_descent.Search(model.Start, IterationsOfFirst)!);
        var fit = Settle(_minima[0].Point);
        var from = model.Start;
        for (int round = 0; round < 3 && IsSuspicious(fit, round); round++)
        {
            var starts = new OtherStarts(model).Around(from);
            _minima.AddRange(
                starts.Select(start => new Marquardt(model).Search(start, IterationsOfOthers)).OfType<FitPoint>()
            );
            var best = Ties(_minima.Min(each => model.Deviance(each.Values))).MinBy(DistanceFromStart)!;
            if (model.Deviance(best.Values) < model.Deviance(fit.At.Values) - Tie)
            {
                fit = Settle(best.Point);
            }

            // A second frequency may be wrong as well. A failed descent may have spoilt the other parameters.
            from = round == 0 && starts.Count > 0 ? starts[0] : fit.At.Point;
        }

        return Refine(fit);
    }

    /// <summary>The minima that were found and are as good as a deviance, or better.</summary>
    public IEnumerable<FitPoint> Ties(double deviance) =>
        _minima.Where(each => model.Deviance(each.Values) < deviance + Tie);

    private static bool IsSuspicious(FitStatistics fit, int round) =>
        fit.Chance < Suspicious || !fit.At.IsMinimum || (round == 0 && fit.Undetermined.Count > 0);

    private double DistanceFromStart(FitPoint minimum) =>
        model
            .Parameters.Select(
                (each, k) =>
                    Math.Abs(minimum.Point[k] - each.Start) / each.Size(each.Start) * (each.MayBeFrequency ? 1 : 1e-3)
            )
            .Sum();

    private FitStatistics Settle(double[] point)
    {
        model.Converge(point);
        return new(model, _descent.Polish(point));
    }

    /// <summary>The problem's accuracy is relative, but a fit must be exact against the noise of its data.</summary>
    private FitStatistics Refine(FitStatistics fit)
    {
        for (int round = 0; ; round++)
        {
            if (round > 0 || (model.Sets.Count > 1 && model.Sets.Exists(set => !set.HasSigma)))
            {
                fit = new(model, _descent.Polish(fit.At.Point, fit.Freedoms));
            }

            var used = model.Experiments.ConvertAll(experiment => experiment.Model);
            model.Experiments.ForEach(experiment => experiment.Model = experiment.Finer());
            double change = model.TryPredict(fit.At.Point) is { } finer ? Change(fit, finer) : double.NaN;
            if (change > MostChange && round < MostRefinements)
            {
                continue;
            }

            model.Experiments.Zip(used).ToList().ForEach(each => each.First.Model = each.Second);
            Shortfall = change switch
            {
                <= MostChange => null,
                double.NaN => "the fit could not be solved in a larger basis, so its own is not checked",
                _ => FormattableString.Invariant(
                    $"a finer solve still moves the fit by {change:g2} standard deviations"
                ),
            };
            return fit;
        }
    }

    private double Change(FitStatistics fit, double[] finer)
    {
        double[] change = Vectors.Difference(model.Residuals(finer, fit.Weights), fit.Residuals);
        double Squares(DataSet set) =>
            !set.HasSigma
            && set.SpreadOf(Vectors.Difference(finer, fit.At.Values)[set.Range]) < DataSet.Exact * set.Spread
                ? 0
                : Vectors.Dot(change.AsSpan(set.Range), change.AsSpan(set.Range));
        return Math.Sqrt(model.Sets.Sum(Squares) / Math.Max(1, fit.ChiSquared / change.Length));
    }
}
