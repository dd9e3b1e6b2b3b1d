namespace Costate.Control;

/// <summary>An evaluation that can be reported, with the estimated errors of its figures.</summary>
/// <param name="Evaluation">The largest model solved.</param>
/// <param name="Truncation">Null if no mode is automatic.</param>
/// <param name="Stepping">The errors from time stepping.</param>
/// <param name="Ladder">Every model solved on the way, smallest first.</param>
internal sealed record Converged(Evaluation Evaluation, double[]? Truncation, double[] Stepping, IReadOnlyList<Evaluation> Ladder);

/// <summary>
/// Grows the automatic modes until the figures stand still over two enlargements in a row, and little weight is left
/// at the edge of the basis. The spread over those three models is the estimated error of the largest.
/// </summary>
internal sealed class Convergence(Session session)
{
    private const int MostModels = 40;

    // The gradient only steers, so it may be this many times less exact than the figures.
    private const double GradientSlack = 3;

    private readonly Sizes _sizes = new(session);
    private readonly StepErrors _steps = new(session);

    private Figures Figures => session.Figures;

    private double Accuracy => session.Problem.Results.Select(result => result.Accuracy ?? 1).Append(session.Problem.Definition.Solver.Accuracy).Min();

    public Converged At(IReadOnlyList<double> variables, Wants wants, IPenalty? penalty = null)
    {
        wants |= Wants.Results | Wants.Occupation | Wants.StepErrors;
        var ladder = new List<Evaluation>();
        double[]? measured = null;
        for (var model = _sizes.Automatic.Count == 0 ? _sizes.First(variables) : _steps.Loosest(_sizes.First(variables)); ;)
        {
            var last = Evaluation.Of(session, model, variables, wants, penalty);
            if (last.WorseDisplaced.Count > 0)
            {
                model = _sizes.Holding(model, [.. model.Displaced.Select((modes, state) => modes.Where(mode => !last.WorseDisplaced.Contains((state, mode))).ToList())], variables);
                ladder.Clear();
                continue;
            }

            if (_sizes.Automatic.Count > 0 && measured is null && _sizes.Automatic.TrueForAll(mode => last.EdgeWeights[mode] <= Sizes.CrowdedEdge))
            {
                // Time steps are settled while solves are cheap, and so that their error cannot pass for truncation.
                (last, measured) = _steps.Settle(last, variables, wants, penalty);
                model = last.Approximation;
            }

            ladder.Add(last);
            var open = _sizes.Automatic.FindAll(mode => last.EdgeWeights[mode] > Sizes.EmptyEdge);
            var compared = ladder.TakeLast(open.Count == 0 ? 2 : 3).ToList();
            double[] spread = [.. Figures.Indices.Select(index => compared.Max(other => Math.Abs(other.Values[index] - last.Values[index])))];
            string? unsettled = _sizes.Automatic.Count == 0 ? null : Unsettled(compared, open.Count == 0 ? 2 : 3, spread);
            if (unsettled is null)
            {
                (last, var stepping) = measured is null ? _steps.Settle(last, variables, wants, penalty) : (last, StepErrors.Carried(measured, last));
                _steps.WarnIfLarge(last, stepping);
                return new(last, _sizes.Automatic.Count == 0 ? null : spread, stepping, ladder);
            }

            var crowded = open.FindAll(mode => last.EdgeWeights[mode] > Sizes.CrowdedEdge);
            model = crowded.Count == 0 ? _sizes.Grown(model, open.Count == 0 ? _sizes.Automatic : open) : _sizes.Grown(_sizes.Grown(model, crowded, 0.6), open.Except(crowded));
            if (ladder.Count == MostModels || !session.Memory.Fits(model.Truncation, model.Stepping, wants.HasFlag(Wants.Gradient), session.Problem.States.Count))
            {
                throw new NumericalException(
                    $"the automatic basis has not converged at {last.Approximation.Describe(session.Problem)}, the largest that fits in memory: {unsettled}",
                    "raise --memory, loosen [solver] accuracy, or set levels to take a basis literally");
            }

            if (model.Truncation.Dimension > 300)
            {
                session.Tell(new($"growing the basis to {model.Describe(session.Problem)}: {unsettled}"));
            }
        }
    }

    /// <summary>Why the last of some models cannot be reported yet, or null if it can.</summary>
    private string? Unsettled(List<Evaluation> compared, int needed, double[] spread)
    {
        var last = compared[^1];
        int fullest = _sizes.Automatic.MaxBy(mode => last.EdgeWeights[mode]);
        if (last.EdgeWeights[fullest] > Math.Min(1e-2, 10 * Accuracy))
        {
            return FormattableString.Invariant($"the edge of '{session.Problem.Modes[fullest].Name}' holds a weight of {last.EdgeWeights[fullest]:g2}");
        }

        foreach (int index in Figures.Indices.Where(index => spread[index] > Figures.Allowed(index, last.Values)))
        {
            return $"{Figures.Label(index)} still moves by {Figures.Quantity(index, spread[index]).ToString(2)}";
        }

        foreach (var group in last.Gradient is null ? [] : VariableGroup.All(session.Problem))
        {
            double moved = compared.Max(other => group.Indices.Max(index => Math.Abs(other.Gradient![index] - last.Gradient![index])));
            if (moved > Math.Max(GradientSlack * session.Problem.Definition.Solver.Accuracy * group.Indices.Max(index => Math.Abs(last.Gradient![index])), Figures.Floor / group.Scale))
            {
                return $"the derivative by '{group.Name}' still moves";
            }
        }

        return compared.Count < needed ? "too few sizes have been compared" : null;
    }
}
