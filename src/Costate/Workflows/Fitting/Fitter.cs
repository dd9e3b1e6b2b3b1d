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

    private const double WidthsOfAFringe = 4;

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
            DescendFrom(starts);
            double own = model.Deviance(fit.At.Values);
            var best = Ties(Math.Min(own, _minima.Min(each => model.Deviance(each.Values)))).MinBy(DistanceFromStart);
            bool IsPreferred(FitPoint other) =>
                model.Deviance(other.Values) < own - Tie || DistanceFromStart(other) < 0.9 * DistanceFromStart(fit.At);
            if (best is not null && IsPreferred(best))
            {
                fit = Settle(best.Point);
            }

            // A second frequency may be wrong as well. A failed descent may have spoilt the other parameters.
            from = round == 0 && starts.Count > 0 ? starts[0].Point : fit.At.Point;
        }

        return Refine(fit);
    }

    /// <summary>The minima that were found and are as good as a deviance, or better.</summary>
    public IEnumerable<FitPoint> Ties(double deviance) =>
        _minima.Where(each => model.Deviance(each.Values) < deviance + Tie);

    private bool IsSuspicious(FitStatistics fit, int round) =>
        fit.Chance < Suspicious
        || !fit.At.IsMinimum
        || (round == 0 && (fit.Undetermined.Count > 0 || HasWandered(fit.At)));

    // A descent that has crossed fringes may have ended at an alias, which fits just as well.
    private bool HasWandered(FitPoint minimum)
    {
        var differences = new Differences(model);
        bool IsFar(FitParameter parameter, int k) =>
            parameter is { MayBeFrequency: true, IsRate: false }
            && Math.Abs(minimum.Point[k] - parameter.Start)
                > WidthsOfAFringe * differences.Width(minimum.Jacobian[k], minimum.Values);
        return model.Sets.Exists(set => set.AlongTime) && model.Parameters.Where(IsFar).Any();
    }

    /// <summary>Once one start has led to a good fit, only those that promised about as much can rival it.</summary>
    private void DescendFrom(List<(double[] Point, double Misfit)> starts)
    {
        double enough = double.PositiveInfinity;
        foreach (var (start, misfit) in starts)
        {
            if (misfit < enough && new Marquardt(model).Search(start, IterationsOfOthers) is { } minimum)
            {
                _minima.Add(minimum);
                bool isGood = new FitStatistics(model, minimum).Chance >= Suspicious;
                enough = isGood ? Math.Min(enough, misfit + (Math.Log(2) * model.Measured.Length)) : enough;
            }
        }
    }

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
