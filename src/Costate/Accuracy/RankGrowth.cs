using Costate.Representations.Kets;
using Costate.Solving;

namespace Costate.Accuracy;

/// <summary>Raises a low rank until its <see cref="RankError"/> is within a budget.</summary>
internal sealed class RankGrowth(RunContext run, IReadOnlyList<double> variables, BasisTrials trials, Figures figures)
{
    // While the basis grows, a rank may lose up to the first, and up to the second times the accuracy.
    private const double MostLostMeanwhile = 0.05;
    private const double MostLostOverAccuracy = 12;

    // Over more lifetimes of a quantum, a slow leak to another stable state can hide within what both ranks lose.
    private const double MostLifetimes = 30;

    // Single precision cannot show that less than about this is lost.
    private const double LeastLostInSingle = 2e-4;

    private readonly RankChoice _choice = new(run);
    private bool _hasSettled;

    /// <summary>A rank in which sizes of the basis can be compared. It is lower than the last size needs.</summary>
    public Evaluation GrowWhileTooLow(Evaluation evaluation)
    {
        double most = Math.Min(MostLostMeanwhile, MostLostOverAccuracy * run.Problem.Definition.Solver.Accuracy);
        while (_choice.IsAutomatic(evaluation.Approximation) && evaluation.LostWeight > most)
        {
            string reason = FormattableString.Invariant($"a weight of {evaluation.LostWeight:g2} is lost");
            evaluation = SolveInHigherRank(evaluation, evaluation.LostWeight / most, reason);
        }

        // A small output may lie wholly in what is lost, and then the basis would grow for the wrong number.
        bool MayBeMissed(Figure figure) => evaluation.LostWeight * figure.Range > Math.Max(figure.Size, figure.Allowed);
        return
            !_hasSettled && _choice.IsAutomatic(evaluation.Approximation) && figures.Of(evaluation).Exists(MayBeMissed)
            ? Settle(evaluation, ErrorBudget.Of(1)).Evaluation
            : evaluation;
    }

    /// <summary>The evaluation to go on with, and the errors from its rank; none if it loses nothing.</summary>
    public (Evaluation Evaluation, double[] Errors) Settle(Evaluation evaluation, ErrorBudget budget)
    {
        _hasSettled = true;
        while (_choice.IsLow(evaluation.Approximation))
        {
            var own = figures.Of(evaluation);
            double[] errors = [.. own.Select(figure => RankError.Bound(figure, evaluation))];
            if (budget.Judge(own, errors) is not null && MayCompare(evaluation))
            {
                var lower = trials.InLowerRank(evaluation);
                errors = [.. own.Select(figure => RankError.Of(run, figure, evaluation, lower))];
            }

            if (budget.Judge(own, errors) is not { } shortfall)
            {
                return (evaluation, errors);
            }

            if (!_choice.IsAutomatic(evaluation.Approximation))
            {
                string text = $"at this rank {shortfall.Reason}; raise [solver] rank, or remove it";
                run.Notices.Tell(new(text, IsWarning: true));
                return (evaluation, errors);
            }

            evaluation = SolveInHigherRank(evaluation, shortfall.Excess, shortfall.Reason);
        }

        return (evaluation, []);
    }

    // Where a higher rank costs little, the bound is safer. With the solves of a detector it never does.
    private bool MayCompare(Evaluation evaluation)
    {
        var model = evaluation.Approximation;
        bool IsShort() =>
            Work.Forecast(run, model, variables).Decay <= MostLifetimes * (model.Truncation.Levels.Max() - 1);
        bool isCheap = Work.IsLittle(evaluation) && run.Problem.Detectors.Count == 0;
        return model.Truncation.Rank > 1 && !isCheap && IsShort();
    }

    // The lost weight falls about as the square of the rank. That is not trusted beyond a doubling.
    private Evaluation SolveInHigherRank(Evaluation evaluation, double excess, string reason)
    {
        var model = evaluation.Approximation;
        int rank = model.Truncation.Rank!.Value;
        if (model.HasSingleColumns && evaluation.LostWeight < LeastLostInSingle)
        {
            return trials.SolveInRank(model.WithSingleColumns(false), rank, reason);
        }

        int wanted = InitialKets.Padded((int)Math.Ceiling(Math.Min(Math.Sqrt(excess), 2) * rank));
        return trials.SolveInRank(model, Math.Max(RankChoice.Next(rank), wanted), reason);
    }
}
