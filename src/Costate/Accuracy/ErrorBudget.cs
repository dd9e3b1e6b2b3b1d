namespace Costate.Accuracy;

/// <summary>The part of each figure's allowed error that one approximation may take.</summary>
/// <param name="Share">The most, as a share of the whole.</param>
/// <param name="Taken">What the others have taken of each figure's, which comes out of that share.</param>
/// <param name="LeastShare">What it may take however much that is.</param>
internal sealed record ErrorBudget(double Share, double[] Taken, double LeastShare)
{
    public static ErrorBudget Of(double share) => new(share, [], share);

    /// <summary>The figure whose error is furthest beyond its part, and by what factor; null if none is.</summary>
    public Shortfall? Judge(List<Figure> figures, double[] errors)
    {
        double Excess(int index)
        {
            double whole = figures[index].Allowed;
            double own = Math.Max(LeastShare * whole, (Share * whole) - Taken.ElementAtOrDefault(index));
            return double.IsNaN(errors[index]) ? double.PositiveInfinity : errors[index] / own;
        }

        int worst = Enumerable.Range(0, figures.Count).MaxBy(Excess);
        return Excess(worst) > 1 ? new(worst, figures[worst], errors[worst], Excess(worst)) : null;
    }
}

/// <summary>A figure whose error is too large.</summary>
/// <param name="Index">Its place among the figures.</param>
/// <param name="Figure">The figure.</param>
/// <param name="Error">Its error.</param>
/// <param name="Excess">That over what it may be.</param>
internal sealed record Shortfall(int Index, Figure Figure, double Error, double Excess)
{
    public string Reason =>
        Figure.Kind == FigureKind.Output && Error < Figure.Size
            ? FormattableString.Invariant($"{Figure.Label} may still be off by {100 * Error / Figure.Size:g2}%")
            : $"{Figure.Label} has not settled";
}
