using Costate.Numerics.Faults;
using Costate.Solving;

namespace Costate.Accuracy;

/// <summary>Solves one point in each size that a growing basis tries, and refuses growth that cannot end.</summary>
internal sealed class BasisTrials(
    RunContext run,
    IReadOnlyList<double> variables,
    EvaluationFlags flags,
    ObjectiveWeights? weights
)
{
    private const int MostTrials = 80;

    // An output that is not finite in this many states is taken to be so in any basis.
    private const int FewStates = 50;

    // A solve in more states than this takes long enough to be announced.
    private const int AnnouncedDimension = 300;

    // A mode runs away if it has this many levels, and this many times its first number, and its edge still holds
    // this share of what an even spread over its levels would put there.
    private const int RunawayLevels = 200;
    private const int RunawayGrowth = 4;
    private const double RunawayShare = 0.5;

    private readonly BasisSizes _sizes = new(run);
    private readonly StepErrors _steps = new(run);
    private readonly RankChoice _ranks = new(run);
    private readonly StiffModels _stiff = new(run);
    private readonly List<Evaluation> _tried = [];

    // A larger basis needs no fewer columns than a smaller one did.
    private int _leastRank = RankChoice.FirstRank;

    private double[]? _fieldQuanta;
    private Evaluation? _last;

    public IReadOnlyList<Evaluation> Tried => _tried;

    /// <summary>Solves a model, and again without any displacement that turns out to do harm.</summary>
    /// <param name="model">The model.</param>
    /// <param name="reason">Why the last one was not enough.</param>
    public Evaluation Solve(Approximation model, string reason)
    {
        if (_last is not null)
        {
            _leastRank = Math.Max(_leastRank, model.Truncation.Rank ?? 0);
            model = _ranks.Choose(_stiff.Undisplaced(model, variables) ?? model, _leastRank);
            RefuseBeyondLimits(model, reason);
            if (model.Truncation.Dimension > AnnouncedDimension)
            {
                run.Notices.Tell(new($"growing the basis to {model.Describe(run.Problem)}: {reason}"));
            }
        }

        var evaluation = SolveWhereFinite(model);
        _last = evaluation;
        if (evaluation.WorseDisplaced.Count > 0)
        {
            return Solve(WithoutHarmfulDisplacements(evaluation), "a displacement did not help");
        }

        _tried.Add(evaluation);
        RefuseRunaway(evaluation);
        return evaluation;
    }

    /// <summary>Solves a model in low rank with more columns, or whole if that is then cheaper.</summary>
    public Evaluation SolveInRank(Approximation model, int rank, string reason)
    {
        _leastRank = rank;
        return Solve(model, reason);
    }

    /// <summary>
    /// The same model in a lower rank, to compare with: the last that lost clearly more, or one of half the columns.
    /// </summary>
    public Evaluation InLowerRank(Evaluation own)
    {
        var model = own.Approximation;
        bool IsLower(Approximation other) =>
            other.Truncation.Rank < model.Truncation.Rank
            && other.Truncation.SameAs(model.Truncation)
            && other.Displaced == model.Displaced;

        var lower = _tried.FindAll(tried => IsLower(tried.Approximation));
        return lower.FindLast(tried => own.LostWeight <= TruncationError.Fall * tried.LostWeight)
            ?? lower.FirstOrDefault()
            ?? _steps.Solve(model.WithRank(model.Truncation.Rank / 2), variables, flags, weights);
    }

    /// <summary>The same model with the levels that some modes had before they last grew, if they did.</summary>
    public Evaluation? InFewerLevels(Evaluation own, List<int> modes)
    {
        var (model, levels) = (own.Approximation, own.Approximation.Truncation.Levels);
        bool IsSmaller(Approximation other) =>
            other.Displaced == model.Displaced && modes.Exists(mode => other.Truncation.Levels[mode] < levels[mode]);
        if (_tried.FindLast(tried => IsSmaller(tried.Approximation))?.Approximation.Truncation.Levels is not { } before)
        {
            return null;
        }

        int[] fewer = [.. levels.Select((count, mode) => modes.Contains(mode) ? before[mode] : count)];
        return _steps.Solve(model.WithLevels(fewer), variables, flags, weights);
    }

    /// <summary>
    /// The next size, unless that takes more levels around a state's field than it would around the vacuum. Then the
    /// present size is tried without that state's displacements.
    /// </summary>
    public Approximation WithoutOutgrownFrames(Approximation present, Approximation next)
    {
        _fieldQuanta ??= Displacements.Quanta(run, present, variables);
        bool IsOutgrown(IReadOnlyList<int> modes, int state) =>
            modes.Any(mode => next.Truncation.Levels[mode] > Displacements.LevelsWithout(_fieldQuanta[state]));

        var kept = present.Displaced.Select((modes, state) => IsOutgrown(modes, state) ? [] : modes).ToList();
        return kept.SequenceEqual(present.Displaced) ? next : _sizes.WithFrames(present, kept, variables);
    }

    /// <summary>The fullest edge among some modes, in words.</summary>
    public string DescribeEdge(Evaluation evaluation, List<int> modes)
    {
        int fullest = modes.MaxBy(mode => evaluation.EdgeWeights[mode]);
        return FormattableString.Invariant(
            $"the edge of '{run.Problem.Modes[fullest].Name}' holds a weight of {evaluation.EdgeWeights[fullest]:g2}"
        );
    }

    // Too small a basis can make the argument of a logarithm or a root vanish.
    private Evaluation SolveWhereFinite(Approximation model)
    {
        try
        {
            return _steps.Solve(model, variables, flags, weights);
        }
        catch (NumericalException fault)
            when (fault.Kind == FaultKind.NotFinite
                && _sizes.Automatic.Count > 0
                && model.Truncation.Dimension < FewStates
            )
        {
            return SolveWhereFinite(_sizes.Grown(model, _sizes.Automatic));
        }
    }

    private Approximation WithoutHarmfulDisplacements(Evaluation evaluation)
    {
        List<int> Kept(IReadOnlyList<int> modes, int state) =>
            [.. modes.Where(mode => !evaluation.WorseDisplaced.Contains((state, mode)))];

        var model = evaluation.Approximation;
        return _sizes.WithFrames(model, [.. model.Displaced.Select(Kept)], variables);
    }

    private void RefuseBeyondLimits(Approximation model, string reason)
    {
        if (_tried.Count >= MostTrials || !run.Fits(model, flags.HasFlag(EvaluationFlags.Gradient)))
        {
            throw new NumericalException(
                $"the automatic basis has not converged at {_last!.Approximation.Describe(run.Problem)}, "
                    + $"and the next size is beyond the memory limit: {reason}",
                $"{run.Resources.Memory.Remedy}, loosen [solver] accuracy, or set levels to take a basis literally"
            )
            {
                Kind = FaultKind.OutOfMemory,
            };
        }
    }

    // A state that grows without bound fills any basis, and each larger one takes many times as long to show it.
    private void RefuseRunaway(Evaluation evaluation)
    {
        var levels = evaluation.Approximation.Truncation.Levels;
        var firstLevels = _tried[0].Approximation.Truncation.Levels;
        bool RunsAway(int mode) =>
            levels[mode] > Math.Max(RunawayLevels, RunawayGrowth * firstLevels[mode])
            && evaluation.EdgeWeights[mode] * levels[mode] > RunawayShare;

        var runaway = _sizes.Automatic.FindAll(RunsAway);
        if (runaway.Count > 0)
        {
            throw new NumericalException(
                $"the state seems to grow without bound: {DescribeEdge(evaluation, runaway)} "
                    + $"even at {evaluation.Approximation.Describe(run.Problem)}",
                "look for gain or squeezing that outruns the loss, or too high a temperature; "
                    + "if so many quanta are meant, set levels"
            );
        }
    }
}
