using Costate.Language.Graphs;
using Costate.Solving;

namespace Costate.Accuracy;

/// <summary>
/// Estimates the error that a low rank puts in a figure. The true state exceeds ZZ† by a positive matrix, whose trace
/// is the lost weight. docs/accuracy.md has the formulas.
/// </summary>
internal static class RankError
{
    // The weight that is left may move a figure this many times as much as that which has come in.
    private const double Margin = 3;

    // Two ranks can agree by chance, so a lost weight is taken to move a figure by at least this share of itself.
    private const double LeastEffect = 0.25;

    /// <summary>A reading is of the state scaled back to trace 1, so lost weight counts twice.</summary>
    public static double Bound(Figure figure, Evaluation own) =>
        figure.Kind == FigureKind.Derivative
            ? 2 * Math.Sqrt(own.LostWeight) * figure.Range
            : 2 * (figure.LostEffects?.Sum() ?? (own.LostWeight * figure.Range));

    /// <summary>The error of a figure, given the same model in a lower rank.</summary>
    public static double Of(RunContext run, Figure figure, Evaluation own, Evaluation lower)
    {
        // The comparison says nothing of a jump that loses about as much at both ranks, such as a rare decay.
        double left = 0,
            gained = 0,
            unseen = 0;
        foreach (var (cause, weight) in own.LostWeights.Index())
        {
            if (weight <= TruncationError.Fall * lower.LostWeights[cause])
            {
                (left, gained) = (left + weight, gained + lower.LostWeights[cause] - weight);
            }
            else if (figure.Kind == FigureKind.Derivative && weight > Outputs.Negligible && IsFree(run, cause))
            {
                // The derivative by its rate would lack just that part.
                return double.PositiveInfinity;
            }
            else
            {
                unseen += figure.LostEffects?[cause] ?? (weight * figure.Range);
            }
        }

        double compared = left == 0 ? 0 : Margin * figure.DistanceTo(lower) * left / gained;
        double least = LeastEffect * left * Math.Min(figure.Size, figure.Range);
        return Math.Min(Bound(figure, own), Math.Max(compared, least) + unseen);
    }

    private static bool IsFree(RunContext run, int cause) =>
        cause == run.Problem.Jumps.Count || run.Problem.Jumps[cause].Rate.Has(Traits.Free);
}
