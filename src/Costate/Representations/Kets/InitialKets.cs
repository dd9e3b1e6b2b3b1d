using System.Numerics;
using Costate.Backends;
using Costate.Compiler.Lowering;
using Costate.Language.Graphs;
using Costate.Numerics.LinearAlgebra;

namespace Costate.Representations.Kets;

/// <summary>The columns from which a solve of kets starts.</summary>
/// <param name="Columns">Each over the whole basis.</param>
/// <param name="Shares">
/// For each state, its amplitude in each column; null if there is one state, which all columns make up together.
/// </param>
/// <param name="Tangents">The derivatives of columns by the free variables.</param>
/// <param name="Missing">The weight of a mixture that found no column, and that which spare columns add.</param>
internal sealed record InitialKets(
    IReadOnlyList<Complex[]> Columns,
    IReadOnlyList<Complex[]>? Shares,
    IReadOnlyList<(int Column, Node Variable, Complex[] Tangent)> Tangents,
    double Missing
)
{
    // What is left of a ket that lies in the span of others.
    private const double Dependent = 1e-12;

    /// <summary>
    /// ε, the weight below which a column of a low rank takes in no more than its share. Spare columns start with it.
    /// </summary>
    public double LeastWeight { get; private init; }

    /// <summary>How many columns come before the spare ones.</summary>
    public int Held { get; private init; }

    public static InitialKets Of(FramedSystem system, IReadOnlyList<LoweredState> states, int rank, bool single)
    {
        if (states.Count > 1)
        {
            return Span(states);
        }

        if (states[0] is not KetMixture mixture)
        {
            throw new ProblemException(
                system.Lowered.Problem.Definition.Solver.At,
                "a steady state, or one given by its density matrix, cannot start in low rank",
                "remove [solver] rank"
            );
        }

        double least = single ? 1e-6 : 1e-8;
        var kept = mixture.Kets.OrderByDescending(ket => ket.Trace).Take(rank).ToList();
        var columns = kept.ConvertAll(ket => Scaled(ket.Ket.ToDense(mixture.Dimension), Root(ket, least)));
        var tangents = kept.SelectMany((ket, column) => TangentsOf(ket, column, mixture.Dimension, least)).ToList();
        double missing = mixture.Kets.Except(kept).Sum(ket => ket.Trace);
        missing += kept.Where(ket => ket.Weight == 0).Sum(ket => Math.Pow(Root(ket, least), 2));
        if (system.System.Generator.Jumps.Count > 0)
        {
            AddSpareColumns(columns, system.Lowered.Basis, rank, least);
            missing += (rank - kept.Count) * least;
        }

        return new(columns, null, tangents, Math.Max(0, missing)) { LeastWeight = least, Held = kept.Count };
    }

    /// <summary>
    /// Whether one solve of a closed system can serve all these states with fewer columns than they are.
    /// </summary>
    public static bool CanShare(IReadOnlyList<LoweredState> states) =>
        states.All(state => state is KetMixture { Kets.Count: 1 } && !state.Variables.Any())
        && Span(states).Columns.Count < states.Count;

    /// <summary>The columns of a solve in low rank, which whole tiles make up with some that stay zero.</summary>
    public static int Padded(int rank) =>
        (rank + IKetBackend.ColumnTile - 1) / IKetBackend.ColumnTile * IKetBackend.ColumnTile;

    /// <summary>An orthonormal basis of some kets, such as the d² that give a gate's fidelity and span d.</summary>
    public static InitialKets Span(IReadOnlyList<LoweredState> states)
    {
        List<Complex[]> kets = [.. states.Select(state => Ket(state).Ket.ToDense(((KetMixture)state).Dimension))];
        List<Complex[]> columns = [];
        kets.ForEach(ket => TryAddOrthonormal(columns, [.. ket]));
        Complex[] Shares(Complex[] ket) => [.. columns.Select(column => KetAlgebra.Dot(column, ket))];
        return new(columns, kets.ConvertAll(Shares), [], 0);
    }

    // A ket of no weight keeps a trace of one, or the derivative by that weight would be lost.
    private static double Root(WeightedKet ket, double least) => Math.Sqrt(ket.Weight > 0 ? ket.Weight : 100 * least);

    private static IEnumerable<(int, Node, Complex[])> TangentsOf(
        WeightedKet ket,
        int column,
        int dimension,
        double least
    )
    {
        foreach (var (variable, tangent) in ket.Tangents)
        {
            yield return (column, variable, Scaled(tangent.ToDense(dimension), Root(ket, least)));
        }

        foreach (var (variable, slope) in ket.Slopes)
        {
            yield return (column, variable, Scaled(ket.Ket.ToDense(dimension), slope / (2 * Root(ket, least))));
        }
    }

    private static WeightedKet Ket(LoweredState state) => ((KetMixture)state).Kets.Single();

    /// <summary>
    /// A column of zeros would stay zero, so the others start with the least weight. They have a part in every low
    /// state, whatever symmetry a jump breaks, and turn towards what it fills within a moment.
    /// </summary>
    private static void AddSpareColumns(List<Complex[]> columns, Basis basis, int rank, double least)
    {
        List<Complex[]> taken = [];
        columns.ForEach(column => TryAddOrthonormal(taken, [.. column]));
        for (int seed = 0; columns.Count < rank && taken.Count < basis.Count; seed++)
        {
            if (TryAddOrthonormal(taken, [.. basis.States.Select(levels => Scattered(seed, levels))]))
            {
                columns.Add(Scaled(taken[^1], Math.Sqrt(least)));
            }
        }

        while (columns.Count < Padded(rank))
        {
            columns.Add(new Complex[basis.Count]);
        }
    }

    // It depends on a state's levels and not on its place, so that a larger basis starts as a smaller one does.
    private static Complex Scattered(int seed, int[] levels)
    {
        ulong hash = (ulong)seed;
        foreach (int level in levels)
        {
            hash = unchecked((hash + (ulong)level + 1) * 0x9E3779B97F4A7C15);
            hash ^= hash >> 29;
        }

        // Later seeds reach further, since earlier ones have taken the lowest states.
        double size = Math.Exp(-levels.Sum() / (1 + (seed / 8.0)));
        return Complex.FromPolarCoordinates(size, Math.Tau * (hash >> 11) / (1UL << 53));
    }

    private static bool TryAddOrthonormal(List<Complex[]> columns, Complex[] ket)
    {
        double before = Norm(ket);

        // The second time takes away what rounding left.
        foreach (var column in columns.Concat(columns))
        {
            KetAlgebra.AddScaled(ket, -KetAlgebra.Dot(column, ket), column);
        }

        bool isNew = Norm(ket) > Dependent * before;
        if (isNew)
        {
            columns.Add(Scaled(ket, 1 / Norm(ket)));
        }

        return isNew;
    }

    private static double Norm(Complex[] ket) => Math.Sqrt(KetAlgebra.Dot(ket, ket).Real);

    private static Complex[] Scaled(Complex[] ket, double factor) =>
        Array.ConvertAll(ket, amplitude => factor * amplitude);
}
