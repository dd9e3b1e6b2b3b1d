using Costate.Compiler.Algebra;
using Costate.Solving;

namespace Costate.Accuracy;

/// <summary>
/// Grows an axis of an automatic basis until its <see cref="TruncationError"/> is within a budget.
/// <see cref="BasisSizes.Grown"/> says how many levels one enlargement adds. During a search it is WorkingModel, in
/// Optimizing, that decides when to grow.
/// </summary>
/// <param name="run">The run.</param>
/// <param name="trials">Solves each size.</param>
/// <param name="ranks">Keeps a low rank high enough for each.</param>
/// <param name="figures">What must converge.</param>
/// <param name="mostGrowth">An axis grows to at most this many times the dimension at which it begins.</param>
internal sealed class BasisGrowth(
    RunContext run,
    BasisTrials trials,
    RankGrowth ranks,
    Figures figures,
    double mostGrowth
)
{
    private const double QuickGrowth = 0.6;

    // Branches that a basis cannot hold are smeared over it, and would make the rank grow for nothing. They may be
    // this share of a readout error before the rest is settled.
    private const double MostHidden = 0.25;

    // What fewer levels change was measured before the other axes grew.
    private const double MarginForOtherAxes = 1.5;

    // Time steps can leave this many times their tolerance in the highest levels, whatever the true state has there.
    private const double NoiseOverTolerance = 10;
    private const double TighterAgainstNoise = 100;

    private readonly BasisSizes _sizes = new(run);
    private readonly StepErrors _steps = new(run);

    /// <summary>Quick growth, for as long as a mode is plainly too small.</summary>
    public Evaluation GrowWhileCrowded(Evaluation evaluation)
    {
        while (true)
        {
            var crowded = _sizes.Automatic.FindAll(mode => evaluation.EdgeWeights[mode] > BasisSizes.CrowdedEdge);
            if (crowded.Count == 0)
            {
                return evaluation;
            }

            var larger = _sizes.Grown(evaluation.Approximation, crowded, QuickGrowth);
            evaluation = trials.Solve(larger, trials.DescribeEdge(evaluation, crowded));
        }
    }

    /// <summary>
    /// A detector's errors are branches of the state that lie far from its mean field. Until the oscillators hold them,
    /// the error reads far too low, and everything else would be settled for the wrong number.
    /// </summary>
    public Evaluation GrowWhileShotsHide(Evaluation evaluation)
    {
        var ofShots = run
            .Outputs.Indices.Where(index => ShotProbability.IsBeneath(run.Outputs.All[index].Node))
            .ToList();
        while (ofShots.Count > 0 && evaluation.Approximation is { Truncation.Capped.Count: > 0 } model)
        {
            var axis = new BasisAxis(run, _sizes.Axes(model).Count - 1, [.. model.Truncation.Capped]);
            var (own, hidden) = (figures.Of(evaluation), axis.Spread(evaluation));
            bool MayHide(Figure figure) =>
                hidden > MostHidden * Math.Max(evaluation.LeastProbability, figure.Allowed / figure.Range);
            if (MayBeNoise(axis, [evaluation]) || !ofShots.Exists(index => MayHide(own[index])))
            {
                break;
            }

            var larger = trials.WithoutOutgrownFrames(model, Grown(axis, evaluation, QuickGrowth));
            evaluation = trials.Solve(larger, trials.DescribeEdge(evaluation, axis.Modes));
        }

        return evaluation;
    }

    /// <summary>Grows one axis, gives it its errors, and returns the size to go on with.</summary>
    /// <param name="axis">The axis.</param>
    /// <param name="start">The first size.</param>
    /// <param name="budget">The errors that it may leave.</param>
    /// <param name="othersFollow">Whether more is yet to be settled, at a cost that grows with this size.</param>
    public Evaluation Settle(BasisAxis axis, Evaluation start, ErrorBudget budget, bool othersFollow)
    {
        double largest = mostGrowth * start.Approximation.Truncation.Dimension;
        var smaller = HoldsEveryBranch(axis, start, budget) ? trials.InFewerLevels(start, axis.Modes) : null;
        List<Evaluation> solved = [smaller ?? start];
        var (next, reason) = (Grown(axis, start, BasisSizes.UsualGrowth), "one size shows no error");
        while (true)
        {
            var last = solved[^1] == smaller ? start : ranks.GrowWhileTooLow(trials.Solve(next, reason));
            solved.Add(last);

            var (own, estimate) = (figures.Of(last), new TruncationError(axis, solved[^2], last));
            bool isNoise = !estimate.IsFalling && MayBeNoise(axis, solved);
            bool isFinal = isNoise && !_steps.CanTighten(last.Approximation);
            double[] errors = [.. own.Select(figure => isFinal ? figure.DistanceTo(solved[^2]) : estimate.Of(figure))];
            if (
                budget.Judge(own, errors) is not { } shortfall
                || isFinal
                || last.Approximation.Truncation.Dimension >= largest
            )
            {
                var chosen = othersFollow ? SmallestAdequate(axis, solved, errors, budget) : last;
                axis.Settle(chosen, ErrorsOf(chosen, own, errors, MarginForOtherAxes));
                axis.IsAtLimitOfSteps = isFinal;
                return chosen;
            }

            reason = shortfall.Reason;
            next =
                isNoise ? WithLessNoise(solved[^2], last)
                : estimate.IsFalling ? Grown(axis, last, BasisSizes.UsualGrowth)
                : trials.WithoutOutgrownFrames(last.Approximation, Grown(axis, last, QuickGrowth));
        }
    }

    /// <summary>Whether a detector has made a size so ample that a smaller one will do to compare with.</summary>
    private bool HoldsEveryBranch(BasisAxis axis, Evaluation size, ErrorBudget budget)
    {
        var own = figures.Of(size);
        double weight = TruncationError.DistantBranch * axis.Spread(size);
        return run.Problem.Detectors.Count > 0
            && axis.IsHarmonic
            && !Work.IsLittle(size)
            && budget.Judge(own, [.. own.Select(figure => weight * figure.Range)]) is null;
    }

    // More levels have not emptied the edge, so the smaller size may do with shorter steps.
    private static Approximation WithLessNoise(Evaluation before, Evaluation last)
    {
        var levels = last.Approximation.Truncation.Levels.Zip(before.Approximation.Truncation.Levels, Math.Min);
        return StepErrors.Tightened(last.Approximation.WithLevels([.. levels]), TighterAgainstNoise);
    }

    /// <summary>Whether the last edge is faint enough, and no edge as faint has outlived shorter steps.</summary>
    private static bool MayBeNoise(BasisAxis axis, List<Evaluation> solved)
    {
        var (model, edge) = (solved[^1].Approximation, axis.EdgeWeight(solved[^1]));
        bool IsLikeIt(Evaluation other) => Math.Abs(axis.EdgeWeight(other) - edge) <= edge / 2;
        bool isConfirmed = solved.Exists(other =>
            other.Approximation.Stepping.Tolerance > model.Stepping.Tolerance && IsLikeIt(other)
        );

        double noise = NoiseOverTolerance * model.Stepping.Tolerance;
        return !isConfirmed && edge <= (model.Truncation.Rank is null ? noise : noise * noise);
    }

    /// <summary>A smaller size is off by its distance from the last, and by the last's own error.</summary>
    private static double[] ErrorsOf(Evaluation chosen, List<Figure> last, double[] errors, double margin) =>
        [
            .. last.Zip(errors, (figure, error) =>
                error + (figure.Kind == FigureKind.Series ? 0 : margin * figure.DistanceTo(chosen))
            ),
        ];

    // An oscillator that stays empty keeps its few levels while the others grow.
    private Approximation Grown(BasisAxis axis, Evaluation from, double growth)
    {
        double least = Math.Min(BasisSizes.EmptyEdge, axis.EdgeWeight(from) / 100);
        var occupied = axis.Modes.FindAll(mode => from.EdgeWeights[mode] >= least);

        // The number of states goes as the levels to the power of the modes.
        return _sizes.Grown(from.Approximation, occupied, occupied.Count > 2 ? BasisSizes.UsualGrowth : growth);
    }

    private Evaluation SmallestAdequate(BasisAxis axis, List<Evaluation> solved, double[] errors, ErrorBudget budget)
    {
        var own = figures.Of(solved[^1]);
        bool IsAdequate(Evaluation size) =>
            axis.EdgeWeight(size) <= run.Problem.Definition.Solver.Accuracy
            && budget.Judge(own, ErrorsOf(size, own, errors, margin: 1)) is null;

        // One that agrees with the last only by chance has a larger one that does not.
        return Enumerable.Reverse(solved).TakeWhile(IsAdequate).LastOrDefault() ?? solved[^1];
    }
}
