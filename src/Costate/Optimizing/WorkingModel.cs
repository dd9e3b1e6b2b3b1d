using Costate.Accuracy;
using Costate.Integration.Steppers;
using Costate.Solving;

namespace Costate.Optimizing;

/// <summary>
/// The cheap model in which a search runs. An optimiser will exploit any error of its model, so from time to time the
/// best point is solved with each approximation lifted in turn, and those that changed the cost stay lifted.
/// </summary>
internal sealed class WorkingModel(RunContext run, Converged start, Goal goal, WorkingModel.State? saved)
{
    private const double TighterBy = 10;
    private const int MostSharpenings = 3;

    // A model may be wrong by this share of what the search gained since the last check.
    private const double ShareOfProgress = 0.3;

    // Verification makes the model grow if it is wrong by this many times its allowed error.
    private const double MostErrorOverAllowed = 4;

    // The far branches of a displaced state come in slowly, and one more quantum hardly shows them.
    private const double DisplacedCheckGrowth = 0.9;

    // Edge weights: at which a mode that is not displaced grows, and beyond which a cost means nothing.
    private const double NearEdge = BasisSizes.CrowdedEdge / 3;
    private const double MeaninglessEdge = 0.1;

    private readonly BasisSizes _sizes = new(run);
    private readonly StepErrors _steps = new(run);
    private readonly RankChoice _ranks = new(run);
    private readonly HashSet<(int State, int Mode)> _notWorthDisplacing =
    [
        .. saved?.NotWorthDisplacing.Select(pair => (pair[0], pair[1])) ?? [],
    ];
    private int _sharpened = saved?.Sharpened ?? 0;

    public Approximation Current { get; private set; } = saved?.Current ?? CheapestModel.ToBeginWith(run, start);

    private bool CanTighten => _steps.AreFree && Current.Stepping.Tolerance >= TighterBy * Current.Stepping.Tightest;

    public State Save() =>
        new(Current, [.. _notWorthDisplacing.Select(pair => new[] { pair.State, pair.Mode })], _sharpened);

    /// <summary>Solves a point that must have an answer, and keeps any shorter steps that this took.</summary>
    public Evaluation Solve(double[] variables, EvaluationFlags flags)
    {
        var evaluation = _steps.Solve(Current, variables, flags, goal.Weights);
        Current = evaluation.Approximation;
        return evaluation;
    }

    /// <summary>Checks the model at a point, and returns whether it has changed.</summary>
    /// <param name="variables">The point.</param>
    /// <param name="own">What the working model found there.</param>
    /// <param name="progress">How far the cost has fallen since the last check.</param>
    public bool Check(double[] variables, Evaluation own, double progress)
    {
        var before = Current;
        double allowed = Math.Max(CheapestModel.AllowedError(run, own), ShareOfProgress * progress);
        var comparison = new ModelComparison(run.Outputs, allowed, own.PenaltyNodes.Length);
        if (CanTighten && comparison.Disagree(own, SolveIn(Tighter(), variables)))
        {
            Current = Tighter();
        }

        if (_sizes.Automatic.Count > 0)
        {
            CheckBasis(variables, comparison);
        }

        if (_ranks.IsAutomatic(Current))
        {
            CheckRank(variables, Current == before ? own : SolveIn(Current, variables), comparison);
        }

        goal.Correct(comparison.Corrections);
        return Announce(before, "a larger model disagrees");
    }

    /// <summary>Whether a trial has gone so far into the edge of the basis that its cost means nothing.</summary>
    public bool IsBeyond(Evaluation trial) =>
        _sizes.Automatic.Exists(mode => trial.EdgeWeights[mode] > MeaninglessEdge);

    /// <summary>Grows the modes whose edge the search nears, without a check. Returns whether any grew.</summary>
    public bool MakeRoom(Evaluation reached)
    {
        var before = Current;
        double MostAtEdge(int mode) => Current.Displaces([mode]) ? BasisSizes.CrowdedEdge : NearEdge;
        var near = _sizes.Automatic.FindAll(mode => reached.EdgeWeights[mode] > MostAtEdge(mode));
        if (near.Count > 0)
        {
            TakeIfItFits(_sizes.Grown(Current, near));
        }
        else if (_ranks.IsAutomatic(Current) && reached.LostWeight > BasisSizes.CrowdedEdge)
        {
            TakeIfItFits(_ranks.Raised(Current));
            return Announce(before, "the state has grown too mixed");
        }

        return Announce(before, "the state nears the edge of the basis");
    }

    /// <summary>
    /// After a search that found no way down: lessens the error that a frozen frame puts in the gradient, or else the
    /// noise from time steps. Returns whether there was anything left to lessen.
    /// </summary>
    public bool Sharpen()
    {
        _sharpened++;
        if (_sharpened > MostSharpenings)
        {
            return false;
        }

        var before = Current;
        var displaced = _sizes.Axes(Current).Find(Current.Displaces);
        bool grew = displaced is not null && TakeIfItFits(_sizes.Grown(Current, displaced));
        if (!grew && CanTighten)
        {
            Current = Tighter();
        }

        return Announce(before, "the gradient is no longer exact enough");
    }

    /// <summary>Grows the model if verification disagrees with it, and returns whether it grew.</summary>
    public bool Reconcile(Converged verified, Evaluation own)
    {
        double error = Math.Abs(run.Outputs.Cost(verified.Evaluation.Values) - run.Outputs.Cost(own.Values));
        if (error <= MostErrorOverAllowed * CheapestModel.AllowedError(run, own))
        {
            return false;
        }

        var before = Current;
        var enough = CheapestModel.AgreeingWith(run, verified).Approximation;
        int[] levels = [.. enough.Truncation.Levels.Zip(before.Truncation.Levels, Math.Max)];
        if (!levels.SequenceEqual(before.Truncation.Levels))
        {
            Current = enough.WithLevels(levels) with { Stepping = before.Stepping };
        }
        else if (_ranks.IsAutomatic(Current) && !(enough.Truncation.Rank <= before.Truncation.Rank))
        {
            Current = Current.WithRank(enough.Truncation.Rank);
        }

        return Announce(before, "the verifying model disagrees");
    }

    private void CheckBasis(double[] variables, ModelComparison comparison)
    {
        var known = SolveInNewFrames(variables);
        while (MakeRoom(known))
        {
            known = SolveInNewFrames(variables);
        }

        foreach (var axis in _sizes.Axes(Current))
        {
            var modes = axis.FindAll(mode => known.EdgeWeights[mode] > BasisSizes.EmptyEdge);
            if (modes.Count == 0)
            {
                continue;
            }

            double growth = Current.Displaces(modes) ? DisplacedCheckGrowth : BasisSizes.UsualGrowth;
            var larger = _sizes.Grown(known.Approximation, modes, growth);
            if (Fits(larger) && comparison.Disagree(known, SolveIn(larger, variables)))
            {
                Current = _sizes.Grown(Current, modes);
            }
        }
    }

    private void CheckRank(double[] variables, Evaluation own, ModelComparison comparison)
    {
        var higher = _ranks.Raised(Current);
        if (Fits(higher) && comparison.Disagree(own, SolveIn(higher, variables)))
        {
            Current = higher;
        }
    }

    private Evaluation SolveIn(Approximation model, double[] variables) =>
        _steps.Solve(model, variables, EvaluationFlags.Cost, goal.Weights);

    private bool TakeIfItFits(Approximation larger)
    {
        Current = Fits(larger) ? larger : Current;
        return Current == larger;
    }

    private bool Fits(Approximation model) => run.Fits(model, gradient: true);

    private Approximation Tighter()
    {
        var stepping = Current.Stepping;
        double tolerance = stepping.Tolerance / TighterBy;
        bool singleBackward = stepping.SingleBackward && tolerance >= Stepping.TightestSingle;
        return Current with { Stepping = stepping with { Tolerance = tolerance, SingleBackward = singleBackward } };
    }

    /// <summary>Follows any field that has grown since the start, and drops any displacement that does harm.</summary>
    private Evaluation SolveInNewFrames(double[] variables)
    {
        var worthwhile = _sizes.First(variables).Displaced;
        while (true)
        {
            var frames = worthwhile.Select(ModesToDisplace).ToList();
            if (!frames.Zip(Current.Displaced).All(pair => pair.First.SequenceEqual(pair.Second)))
            {
                Current = _sizes.WithFrames(Current, frames, variables);
            }

            var evaluation = Solve(variables, EvaluationFlags.Occupation);
            _notWorthDisplacing.UnionWith(evaluation.WorseDisplaced);
            if (evaluation.WorseDisplaced.Count == 0)
            {
                return evaluation;
            }
        }
    }

    private List<int> ModesToDisplace(IReadOnlyList<int> worthwhile, int state)
    {
        var modes = worthwhile.Union(Current.Displaced[state]);
        return [.. modes.Where(mode => !_notWorthDisplacing.Contains((state, mode))).Order()];
    }

    /// <summary>Tells the user of a new basis, and returns whether the model has changed at all.</summary>
    private bool Announce(Approximation before, string reason)
    {
        if (!Current.Truncation.SameAs(before.Truncation) || Current.Truncation.Rank != before.Truncation.Rank)
        {
            run.Notices.Tell(new($"{reason}, so the search goes on in {Current.Describe(run.Problem)}"));
        }

        return Current != before;
    }

    public sealed record State(Approximation Current, int[][] NotWorthDisplacing, int Sharpened);
}
