using Costate.Compiler.Algebra;
using Costate.Compiler.Lowering.Averaging;

namespace Costate.Compiler.Lowering;

/// <summary>
/// The size of a model: each mode's levels. The modes in <paramref name="Capped"/> also share a budget,
/// Σ nₘ / (levelsₘ − 1) ≤ 1, which for equal levels is a cap on their total number of quanta.
/// </summary>
internal sealed record Truncation(IReadOnlyList<int> Levels, IReadOnlyList<int> Capped)
{
    /// <summary>
    /// The columns of Z in ρ = ZZ†, which is 1 for the kets of a closed system; null for whole density matrices.
    /// </summary>
    public int? Rank { get; init; }

    /// <summary>If given, kets are held among the dressed states and follow an averaged equation.</summary>
    public AveragingLimits? Averaging { get; init; }

    /// <summary>The number of basis states, counted without listing them.</summary>
    public double Dimension =>
        Enumerable.Range(0, Levels.Count).Except(Capped).Aggregate(1.0, (product, mode) => product * Levels[mode])
        * CountCapped(0, 1);

    /// <summary>The part of the budget that one quantum of a mode takes.</summary>
    public double Share(int mode) => Capped.Contains(mode) ? 1.0 / Math.Max(1, Levels[mode] - 1) : 0;

    /// <summary>The highest level of a mode that a remaining budget allows.</summary>
    public int Highest(int mode, double budget) =>
        Share(mode) == 0 ? Levels[mode] - 1 : Math.Min(Levels[mode] - 1, (int)((budget + 1e-9) / Share(mode)));

    /// <summary>The automatic modes in groups that grow together: each circuit, and then all oscillators.</summary>
    public List<List<int>> Axes(IReadOnlyList<BoundMode> modes)
    {
        var circuits = Enumerable.Range(0, modes.Count).Where(mode => modes[mode].Levels is null).Except(Capped);
        var axes = circuits.Select(mode => new List<int> { mode }).ToList();
        if (Capped.Count > 0)
        {
            axes.Add([.. Capped]);
        }

        return axes;
    }

    /// <summary>Whether a product state has more quanta in the modes of an axis than the basis holds.</summary>
    public bool IsExceeded(int[] state, List<int> axis) =>
        axis.Exists(mode => state[mode] >= Levels[mode]) || axis.Sum(mode => state[mode] * Share(mode)) > 1 + 1e-9;

    public bool SameAs(Truncation other) => Levels.SequenceEqual(other.Levels) && Capped.SequenceEqual(other.Capped);

    private double CountCapped(int index, double budget)
    {
        if (index >= Capped.Count - 1)
        {
            return Capped.Count == 0 ? 1 : Highest(Capped[index], budget) + 1;
        }

        // Far beyond any memory, the exact count no longer matters.
        double count = 0;
        for (int level = 0; level <= Highest(Capped[index], budget) && count < 1e7; level++)
        {
            count += CountCapped(index + 1, budget - (level * Share(Capped[index])));
        }

        return count;
    }
}
