namespace Costate.Control;

/// <summary>
/// Judges the gradient along one ladder of sizes. It only steers, so it may be less exact than the figures. A derivative
/// by a pulse that feeds a stray branch settles far more slowly than they do, and is not followed to the end.
/// </summary>
internal sealed class GradientConvergence(Session session)
{
    private const double Slack = 3;

    // It is followed to this many times the size at which the figures settled, and in any case while solves are cheap.
    private const double MostGrowth = 2;
    private const double Cheap = 400;

    private double _limit = double.PositiveInfinity;

    /// <summary>Which derivative some sizes disagree on; null if there is none, or if it has been warned of instead.</summary>
    public string? Moving(List<Evaluation> compared, bool figuresSettled)
    {
        double size = compared[^1].Approximation.Truncation.Dimension;
        _limit = figuresSettled ? Math.Min(_limit, Math.Max(Cheap, MostGrowth * size)) : _limit;
        if (compared[^1].Gradient is not { } last || ReferenceEquals(last, compared[^2].Gradient))
        {
            return null;
        }

        foreach (var group in VariableGroup.All(session.Problem))
        {
            double largest = group.Indices.Max(index => Math.Abs(last[index]));
            double moved = compared.Max(other => group.Indices.Max(index => Math.Abs(other.Gradient![index] - last[index])));
            if (moved <= Math.Max(Slack * session.Problem.Definition.Solver.Accuracy * largest, Figures.Floor / group.Scale))
            {
                continue;
            }

            if (size < _limit)
            {
                return $"the derivative by '{group.Name}' still moves";
            }

            session.Tell(new(
                FormattableString.Invariant($"the derivative by '{group.Name}' still moves by {100 * moved / largest:f0}% at N = {size:g9}, long after the results have settled; tighten [solver] accuracy to go on"),
                IsWarning: true));
        }

        return null;
    }
}
