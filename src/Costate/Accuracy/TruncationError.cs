using Costate.Solving;

namespace Costate.Accuracy;

/// <summary>
/// Estimates the error that one axis of the basis puts in a figure, from the weight that it cannot hold and from what
/// the figure did while that weight fell. docs/accuracy.md has the formulas.
/// </summary>
internal sealed class TruncationError
{
    /// <summary>A weight has fallen if it is at most this share of what it was.</summary>
    public const double Fall = 0.5;

    /// <summary>A branch that lies far beyond the edge of the basis may move a figure this much more.</summary>
    public const double DistantBranch = 10;

    // The weight that is left may move a figure this many times as much as that which has come in.
    private const double Margin = 2;

    // The bound is waived only where a solve has more states than this, and takes more than a little work.
    private const double FewStates = 64;

    // Two sizes that both discard less than this differ only by their time steps.
    private const double Nothing = 1e-13;

    private readonly Evaluation _before;
    private readonly double _weight;
    private readonly double _weightBefore;
    private readonly bool _isBounded;
    private readonly bool _isOfBranch;

    /// <param name="axis">The axis.</param>
    /// <param name="before">The size to compare with.</param>
    /// <param name="last">The size that is judged.</param>
    public TruncationError(BasisAxis axis, Evaluation before, Evaluation last)
    {
        _isBounded = last.Approximation.Truncation.Dimension <= FewStates || Work.IsLittle(last);
        _isOfBranch = !_isBounded && axis.IsHarmonic;
        double WeightOf(Evaluation size) => _isOfBranch ? axis.Spread(size) : Math.Min(1, axis.Discarded(size));

        (_before, _weightBefore, _weight) = (before, WeightOf(before), WeightOf(last));
    }

    /// <summary>Whether the last enlargement made the weight fall.</summary>
    public bool IsFalling => _weight <= Fall * _weightBefore;

    public double Of(Figure figure)
    {
        if (figure.Kind == FigureKind.Series)
        {
            // A series is as good as the state, which has a figure of its own.
            return 0;
        }

        double bound = _weight * figure.Range;
        if (Math.Max(_weight, _weightBefore) < Nothing)
        {
            return bound;
        }

        double change = figure.DistanceTo(_before);
        if (!IsFalling)
        {
            return Math.Max(change, _isOfBranch ? DistantBranch * bound : bound);
        }

        double least = _isBounded ? bound : _weight * Math.Min(figure.Range, figure.Size);
        return Math.Max(least, change * LeftOverGained);
    }

    // A branch adds its weight to a figure, but a coherent tail adds its amplitude.
    private double LeftOverGained =>
        Margin * (_isOfBranch ? _weight / (_weightBefore - _weight) : 1 / (Math.Sqrt(_weightBefore / _weight) - 1));
}
