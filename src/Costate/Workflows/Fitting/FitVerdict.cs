using static System.FormattableString;

namespace Costate.Workflows.Fitting;

/// <summary>Says what a user must know before trusting a fit: warnings through the notices, and doubts.</summary>
internal sealed class FitVerdict(FitModel model, FitStatistics fit)
{
    // How rarely a right model would fit a file so badly.
    private const double Unlikely = 1e-3;
    private const double Incredible = 1e-5;

    // χ² should rise by 1 over an uncertainty. These are twice too wide or narrow a bar, and one that bounds nothing.
    private const double MostBend = 4;
    private const double Flat = 0.1;

    private readonly List<string> _doubts = [];

    /// <summary>Returns the doubts. It may find more parameters to be undetermined.</summary>
    public List<string> Give(Fitter fitter)
    {
        fit.Files.ForEach(Judge);
        if (!fit.At.IsMinimum)
        {
            _doubts.Add("the fit stopped short of a minimum; start nearer, or give the parameters bounds");
        }

        _doubts.AddRange(fitter.Shortfall is null ? [] : [fitter.Shortfall]);
        fit.Indices.Where(k => double.IsFinite(fit.Uncertainty(k))).ToList().ForEach(CheckErrorBar);
        foreach (var group in fit.Undetermined)
        {
            string names = string.Join(" and ", group.Select(k => $"'{model.Parameters[k].Name}'"));
            Warn(
                group.Count == 1
                    ? $"the data do not determine {names}, so it has no uncertainty; fix it, or add other data"
                    : $"the data cannot tell {names} apart, so they have no uncertainties; fix one, or add other data"
            );
        }

        WarnOfRival(fitter);
        model
            .Experiments.MaxBy(each =>
                each.Converged!.EdgeWeights.Zip(model.Problem.Modes).Sum(edge => edge.Second.IsQubit ? 0 : edge.First)
            )!
            .WarnOfEdges();
        return _doubts;
    }

    private void Warn(string text, SourcePosition? at = null) => model.Notices.Tell(new(text, IsWarning: true, at));

    private void Judge(Goodness file)
    {
        var (set, freedom, squares, ofSize, ofPattern) = file;
        if (!set.HasSigma && freedom < FitStatistics.LeastFreedom)
        {
            throw new ProblemException(
                set.Entry.Rows[^1].At,
                $"the data '{set.Name}' end at this row with too few points to show their noise",
                "measure more points, or add a column sigma"
            );
        }

        string size = Invariant($"chi2 is {squares:g4}, where {freedom:0} ± {Math.Sqrt(2 * freedom):0} is expected");
        string finding =
            ofSize < ofPattern || ofSize < Unlikely
                ? $"{size}; the model misses something, or sigma is too small"
                : "the residuals follow a pattern; the model misses something, or neighbours share their noise";
        if (file.Chance < Incredible)
        {
            _doubts.Add($"the model does not fit '{set.Name}': {finding}");
        }
        else if (file.Chance < Unlikely)
        {
            Warn($"the model may not fit '{set.Name}': {finding}", set.Entry.At);
        }
        else if (set.HasSigma && freedom >= 1 && ofSize > 1 - Unlikely)
        {
            Warn($"for '{set.Name}' {size}; sigma is too large, and the uncertainties with it", set.Entry.At);
        }
    }

    private void CheckErrorBar(int k)
    {
        var (parameter, value) = (model.Parameters[k], fit.At.Point[k]);
        double near = 1e-6 * fit.Uncertainty(k);
        bool isAtBound = value <= parameter.Free.Min + near || value >= parameter.Free.Max - near;
        if (isAtBound)
        {
            Warn($"'{parameter.Name}' ends at its bound, {parameter.Show(value)}, so its uncertainty is only a guide");
        }

        // Without noise, a step of one uncertainty is lost in the solver's own error.
        bool isResolved = model.Sets.Exists(set =>
            set.HasSigma || set.EstimatedSigma(fit.At.Values, set.Count) > 10 * DataSet.Exact * set.Spread
        );
        bool isWide = fit.Uncertainty(k) > parameter.Widest(value);
        List<double> rises = isResolved && !isWide ? [.. fit.Rises(k)] : [];
        if (isWide || rises.Exists(rise => rise < Flat))
        {
            fit.Undetermined.Add([k]);
        }
        else if (!isAtBound && rises.Exists(rise => rise is < 1 / MostBend or > MostBend))
        {
            Warn($"the model is far from linear over the uncertainty of '{parameter.Name}', which is only a guide");
        }
    }

    private void WarnOfRival(Fitter fitter)
    {
        const double Apart = 5;
        var rivals =
            from other in fitter.Ties(model.Deviance(fit.At.Values))
            from k in fit.Indices
            where
                model.Parameters[k].MayBeFrequency
                && Math.Abs(other.Point[k] - fit.At.Point[k]) > Apart * fit.Uncertainty(k)
            orderby Math.Abs(other.Point[k] - fit.At.Point[k])
            select $"{model.Parameters[k].Name} = {model.Parameters[k].Show(other.Point[k])}";
        if (_doubts.Count == 0 && rivals.FirstOrDefault() is { } rival)
        {
            Warn($"{rival} fits the data as well; bounds or other data can choose between the two");
        }
    }
}
