using Costate.Solving;

namespace Costate.Accuracy;

/// <summary>
/// Solves one point to the problem's accuracy. It settles the time steps, each <see cref="BasisAxis"/> and the rank in
/// turn, and then refines whichever has the largest error until their sum is allowed. Circuits come before
/// oscillators, while the rest is small and cheap.
/// </summary>
internal sealed class Convergence
{
    private const EvaluationFlags Needed =
        EvaluationFlags.Results | EvaluationFlags.Occupation | EvaluationFlags.StepErrors;

    // What all axes but the last may take of an allowed error together, and what the last leaves for a low rank.
    private const double ShareOfEarlyAxes = 0.25;
    private const double ShareOfRank = 0.25;

    private readonly RunContext _run;
    private readonly IReadOnlyList<double> _variables;
    private readonly EvaluationFlags _flags;
    private readonly ObjectiveWeights? _weights;
    private readonly StepErrors _steps;
    private readonly RankChoice _ranks;
    private readonly BasisTrials _trials;
    private readonly Figures _figures;
    private readonly RankGrowth _rankGrowth;
    private readonly Averaging _averaging;

    private List<BasisAxis> _axes = [];
    private double[] _rankErrors = [];
    private double[] _averagingErrors = [];
    private (Evaluation Evaluation, double[] Errors) _measured;
    private Evaluation _current = null!;
    private string? _shortfall;

    public Convergence(
        RunContext run,
        IReadOnlyList<double> variables,
        EvaluationFlags flags,
        ObjectiveWeights? weights = null
    )
    {
        (_run, _variables, _flags, _weights) = (run, variables, flags | Needed, weights);
        (_steps, _ranks, _trials) = (new(run), new(run), new(run, variables, _flags, weights));
        _figures = new(run, weights?.Scale ?? run.Outputs.Scales.Cost.Scale);
        _rankGrowth = new(run, variables, _trials, _figures);
        _averaging = new(run, variables);
    }

    /// <summary>
    /// Growth ends, with the errors as they stand, at this many times the first adequate size. With 1 the
    /// model is a rough one, and its averaging is not checked either.
    /// </summary>
    public double MostGrowth { get; init; } = double.PositiveInfinity;

    private BasisGrowth Growth => new(_run, _trials, _rankGrowth, _figures, MostGrowth);

    private double[] StepErrorsNow =>
        _steps.Believed(
            _current,
            _measured.Evaluation == _current ? _measured.Errors : StepErrors.Carried(_measured.Errors, _current)
        );

    public Converged Run()
    {
        var first = First();
        foreach (double band in _averaging.Bands(first))
        {
            var attempt = new Convergence(_run, _variables, _flags, _weights) { MostGrowth = MostGrowth };
            attempt.SettleEach(_averaging.Within(band, first));
            if (MostGrowth == 1 || attempt.AveragingHolds())
            {
                return attempt.Finish();
            }
        }

        SettleEach(first);
        return Finish();
    }

    private Converged Finish()
    {
        while (double.IsInfinity(MostGrowth) && Refine()) { }

        _steps.WarnIfLarge(_current, StepErrorsNow);
        bool truncates = _axes.Count > 0 || _ranks.IsLow(_current.Approximation);
        double[]? truncation = truncates
            ? Sum([.. AxisErrors(except: null), _rankErrors, _averagingErrors])[.._run.Outputs.All.Count]
            : null;
        return new(_current, truncation, _steps.Stated(_current, StepErrorsNow, truncation), _trials.Tried)
        {
            Shortfall = _shortfall,
        };
    }

    private static double[] Sum(List<double[]> parts) =>
        [
            .. Enumerable
                .Range(0, parts.Max(part => part.Length))
                .Select(index => parts.Sum(part => part.ElementAtOrDefault(index))),
        ];

    private Approximation First()
    {
        var sizes = new BasisSizes(_run);
        var first = sizes.First(_variables);
        if (sizes.Automatic.Count > 0 || _ranks.IsLow(first))
        {
            // The adjoint of a low rank divides by its lightest weights, which needs double precision.
            bool single = _steps.AreFree && !_flags.HasFlag(EvaluationFlags.Gradient);
            first = _steps.Loosest(first).WithSingleColumns(single);
        }

        return first;
    }

    private void SettleEach(Approximation first)
    {
        // Time steps are settled while solves are cheap, and so that their error cannot pass for truncation.
        _current = Growth.GrowWhileCrowded(_trials.Solve(first, "nothing has been solved"));
        _current = Growth.GrowWhileShotsHide(_current);

        // A leakage that only the lost weight holds reads as rounding, for which no steps are short enough.
        _current = first.IsAveraged ? _rankGrowth.GrowWhileTooLow(_current) : _current;
        SettleSteps();
        _current = _rankGrowth.GrowWhileTooLow(_current);
        _axes = [.. new BasisSizes(_run).Axes(first).Select((modes, index) => new BasisAxis(_run, index, modes))];
        foreach (var axis in _axes)
        {
            var budget =
                axis == _axes[^1]
                    ? LeftFor(axis) with
                    {
                        Share = _ranks.IsLow(_current.Approximation) ? 1 - ShareOfRank : 1,
                    }
                    : ErrorBudget.Of(ShareOfEarlyAxes / (_axes.Count - 1));

            // Averaging is yet to take in more lines and be checked, which costs more than all sizes so far.
            _current = Growth.Settle(axis, _current, budget, othersFollow: axis != _axes[^1] || first.IsAveraged);
        }

        _current = _averaging.SettleLines(_current, _figures, _trials);
        SettleRank();
    }

    private bool AveragingHolds()
    {
        double[]? errors = _averaging.Errors(_current, _figures, model =>
            _steps.Solve(model, _variables, _flags, _weights)
        );
        _averagingErrors = errors ?? [];
        return errors is not null;
    }

    /// <summary>Lessens the largest part of too large an error. Returns false if there is none, or no way.</summary>
    private bool Refine()
    {
        var figures = _figures.Of(_current);
        if (_steps.AreOutdated(_measured.Evaluation, _current))
        {
            SettleSteps();
            return true;
        }

        // Steps or a rank that the problem sets are the model as written.
        double[] ofSteps = _steps.AreFree ? StepErrorsNow : [];
        double[] ofRank = _ranks.IsAutomatic(_current.Approximation) ? _rankErrors : [];
        List<double[]> parts = [ofSteps, ofRank, .. AxisErrors(except: null)];
        if (
            ErrorBudget.Of(1).Judge(figures, Sum([new double[figures.Count], _averagingErrors, .. parts]))
            is not { } shortfall
        )
        {
            return false;
        }

        var (before, wasMeasured) = (_current, _measured.Evaluation == _current);
        bool stepsWillDo =
            ofSteps.ElementAtOrDefault(shortfall.Index) <= StepErrors.ShareOfAllowed * shortfall.Figure.Allowed;
        int largest = parts
            .Index()
            .Skip(stepsWillDo ? 1 : 0)
            .MaxBy(part => part.Item.ElementAtOrDefault(shortfall.Index))
            .Index;
        if (largest == 0)
        {
            SettleSteps();
            return _current != before || !wasMeasured || GiveUp(shortfall);
        }

        if (largest > 1)
        {
            var axis = _axes[largest - 2];
            if (axis.IsAtLimitOfSteps)
            {
                return _steps.AreFree && GiveUp(shortfall);
            }

            _current = Growth.Settle(axis, _current, LeftFor(axis), othersFollow: false);
        }

        SettleRank();
        return true;
    }

    private bool GiveUp(Shortfall shortfall)
    {
        _shortfall =
            FormattableString.Invariant($"{shortfall.Figure.Label} is about {shortfall.Figure.Size:g2}, and even the ")
            + FormattableString.Invariant($"shortest time steps leave an error of {shortfall.Error:g2}");
        return false;
    }

    private void SettleSteps()
    {
        _measured = _steps.Settle(_current, _variables, _flags, _weights);
        _current = _measured.Evaluation;
    }

    private void SettleRank()
    {
        _rankErrors = [];
        (_current, _rankErrors) = _rankGrowth.Settle(_current, LeftFor(null));
    }

    private IEnumerable<double[]> AxisErrors(BasisAxis? except) =>
        _axes.Where(axis => axis != except).Select(axis => axis.ErrorsIn(_current));

    /// <summary>
    /// What the others leave for an axis, or for the rank. The largest of n parts of too large a sum is over 1/n of it,
    /// so with less than that for the least share, refining it always gains.
    /// </summary>
    private ErrorBudget LeftFor(BasisAxis? axis) =>
        new(
            1,
            Sum([_steps.AreFree ? StepErrorsNow : [], _rankErrors, _averagingErrors, .. AxisErrors(axis)]),
            (_current.Approximation.IsAveraged ? 1 - Averaging.ShareOfAllowed - StepErrors.ShareOfAllowed : 0.5)
                / (_axes.Count + 2)
        );
}
