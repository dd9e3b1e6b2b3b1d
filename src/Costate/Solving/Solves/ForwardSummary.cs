using Costate.Compiler.Algebra;
using Costate.Solving.Series;

namespace Costate.Solving.Solves;

/// <summary>What some forward passes found besides their readings.</summary>
/// <param name="Steps">Their steps.</param>
/// <param name="StepErrors">For each record, what their estimated errors may add up to; empty unless asked for.</param>
/// <param name="Ranges">Likewise, about how far its readings can differ between states.</param>
/// <param name="EdgeWeights">For each mode, the largest of any state; 0 if no solve watched for it.</param>
/// <param name="WorseDisplaced">The states and modes whose displacement did more harm than good.</param>
/// <param name="LostWeights">The most that any state lacks for want of rank, by its cause.</param>
/// <param name="LostEffects">For each cause and record, its own state's lost weight times its range.</param>
/// <param name="DiscardedWeights">
/// The most of any state that may have left each axis of the basis, and then that of the jumps which averaging drops.
/// </param>
internal sealed record ForwardSummary(
    long Steps,
    double[] StepErrors,
    double[] Ranges,
    double[] EdgeWeights,
    (int State, int Mode)[] WorseDisplaced,
    double[] LostWeights,
    double[][] LostEffects,
    double[] DiscardedWeights
)
{
    public static ForwardSummary Of(IReadOnlyList<ISolve> solves, IEnumerable<Record> withErrors, BoundProblem problem)
    {
        double EdgeWeight(int mode) => solves.Select(solve => solve.EdgeWeight(mode)).Append(0).Max();
        double[] Summed(Func<ISolve, Record, double> part) =>
            [.. withErrors.Select(record => solves.Sum(solve => part(solve, record)))];
        double[] LostEffect(int cause) =>
            Summed(
                (solve, record) =>
                    solve.LostWeights.ElementAtOrDefault(cause) is > 0 and var lost ? lost * solve.Range(record) : 0
            );

        return new(
            solves.Sum(solve => solve.Steps),
            Summed((solve, record) => solve.StepError(record)),
            Summed((solve, record) => solve.Range(record)),
            [.. Enumerable.Range(0, problem.Modes.Count).Select(EdgeWeight)],
            [.. solves.SelectMany(solve => solve.WorseDisplaced)],
            Largest(solves.Select(solve => solve.LostWeights)),
            [.. Enumerable.Range(0, problem.Jumps.Count + 1).Select(LostEffect)],
            Largest(solves.Select(solve => solve.DiscardedWeights))
        );
    }

    /// <summary>The largest at each place, of those lists that are not empty.</summary>
    public static double[] Largest(IEnumerable<double[]> lists) =>
        lists
            .Where(list => list.Length > 0)
            .DefaultIfEmpty([])
            .Aggregate((some, more) => [.. some.Zip(more, Math.Max)]);

    /// <summary>These passes and those of other ranks together.</summary>
    public ForwardSummary With(ForwardSummary other) =>
        new(
            Steps + other.Steps,
            Sum(StepErrors, other.StepErrors),
            Sum(Ranges, other.Ranges),
            Largest([EdgeWeights, other.EdgeWeights]),
            [.. WorseDisplaced.Concat(other.WorseDisplaced).OrderBy(each => each.State)],
            Largest([LostWeights, other.LostWeights]),
            [.. LostEffects.Zip(other.LostEffects, Sum)],
            Largest([DiscardedWeights, other.DiscardedWeights])
        );

    private static double[] Sum(double[] own, double[] more) => [.. own.Zip(more, (a, b) => a + b)];
}
