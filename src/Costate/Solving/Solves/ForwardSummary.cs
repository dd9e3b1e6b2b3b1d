using Costate.Solving.Series;

namespace Costate.Solving.Solves;

/// <summary>What some forward passes found besides their readings.</summary>
/// <param name="Steps">Their steps.</param>
/// <param name="StepErrors">For each record, what their estimated errors may add up to; empty unless asked for.</param>
/// <param name="Ranges">Likewise, about how far its readings can differ between states.</param>
/// <param name="EdgeWeights">For each mode, the largest of any state; 0 if no solve watched for it.</param>
/// <param name="WorseDisplaced">The states and modes whose displacement did more harm than good.</param>
/// <param name="LostWeights">The most that any state lacks for want of rank, by its cause.</param>
/// <param name="DiscardedWeights">The most of any state that may have left each axis of the basis.</param>
internal sealed record ForwardSummary(
    long Steps,
    double[] StepErrors,
    double[] Ranges,
    double[] EdgeWeights,
    (int State, int Mode)[] WorseDisplaced,
    double[] LostWeights,
    double[] DiscardedWeights
)
{
    public static ForwardSummary Of(IReadOnlyList<ISolve> solves, IEnumerable<Record> withErrors, int modes)
    {
        double EdgeWeight(int mode) => solves.Select(solve => solve.EdgeWeight(mode)).Append(0).Max();

        return new(
            solves.Sum(solve => solve.Steps),
            [.. withErrors.Select(record => solves.Sum(solve => solve.StepError(record)))],
            [.. withErrors.Select(record => solves.Sum(solve => solve.Range(record)))],
            [.. Enumerable.Range(0, modes).Select(EdgeWeight)],
            [.. solves.SelectMany(solve => solve.WorseDisplaced)],
            Largest(solves.Select(solve => solve.LostWeights)),
            Largest(solves.Select(solve => solve.DiscardedWeights))
        );
    }

    /// <summary>The largest at each place, of those lists that are not empty.</summary>
    public static double[] Largest(IEnumerable<double[]> lists) =>
        lists.Where(list => list.Length > 0).DefaultIfEmpty([]).Aggregate((some, more) => [.. some.Zip(more, Math.Max)]);

    /// <summary>These passes and those of other ranks together.</summary>
    public ForwardSummary With(ForwardSummary other) =>
        new(
            Steps + other.Steps,
            [.. StepErrors.Zip(other.StepErrors, (own, more) => own + more)],
            [.. Ranges.Zip(other.Ranges, (own, more) => own + more)],
            Largest([EdgeWeights, other.EdgeWeights]),
            [.. WorseDisplaced.Concat(other.WorseDisplaced).OrderBy(each => each.State)],
            Largest([LostWeights, other.LostWeights]),
            Largest([DiscardedWeights, other.DiscardedWeights])
        );
}
