using System.Numerics;
using Costate.Compiler.Algebra;
using Costate.Numerics.LinearAlgebra;

namespace Costate.Compiler.Lowering;

/// <summary>
/// Labels each dressed state with a level of one mode. Overlap with bare states fails once photons mix the levels, so
/// a branch starts at the dressed level with the other modes empty, and each further rung of its ladder is the set of
/// eigenstates that adding a quantum to those modes leads to.
/// </summary>
internal static class Branches
{
    /// <summary>The level of each eigenstate, by its number.</summary>
    /// <param name="eigen">The eigenstates.</param>
    /// <param name="matrices">Of their basis.</param>
    /// <param name="mode">The mode.</param>
    /// <param name="coupled">The modes that dress it, if not all. Each level of the others is apart.</param>
    public static int[] Follow(Eigenbasis eigen, Matrices matrices, int mode, IReadOnlyList<int>? coupled)
    {
        var states = matrices.Basis.States;
        var all = Enumerable.Range(0, matrices.Modes.Count).ToList();
        coupled ??= all;

        // Each lowering operator's rows are the columns of its adjoint, which is real.
        var ladders = coupled
            .Where(other => other != mode)
            .Select(other => matrices.Of(new([new(other, OperatorKind.Lower)])))
            .Select(matrix => (Matrix: matrix, Starts: matrix.RowStarts()))
            .ToList();
        int[] labels = [.. states.Select(_ => -1)];
        var rungs = new Dictionary<int, List<int>>();
        var crossings = new BranchCrossings(eigen, matrices.Basis, mode);
        var shells =
            from state in Enumerable.Range(0, states.Count)
            group state by string.Join(' ', all.Except(coupled).Select(other => states[state][other])) into family
            from shell in family.GroupBy(state => coupled.Sum(each => states[state][each])).OrderBy(shell => shell.Key)
            select (family, shell);
        foreach (var (family, shell) in shells)
        {
            var places = shell.CountBy(state => states[state][mode]).ToDictionary();
            var weights = new Dictionary<(int Level, int Eigenstate), double>();
            foreach (int level in places.Keys)
            {
                var empty = shell.Where(state => states[state][mode] == level).Select(state => (state, Complex.One));
                var reached =
                    level == shell.Key
                        ? Weights(eigen, empty, labels)
                        : from below in rungs[level]
                        from ladder in ladders
                        let raised = Raised(eigen, below, ladder.Matrix, ladder.Starts)
                        from each in crossings.Passed(level, below, [.. Weights(eigen, raised, labels)])
                        select each;
                foreach (var (eigenstate, weight) in reached)
                {
                    weights[(level, eigenstate)] =
                        weights.GetValueOrDefault((level, eigenstate)) + (weight / Math.Max(1, shell.Key - level));
                }
            }

            // At the edge of a basis a rung can run out of neighbours, and then takes what is left.
            var left = family
                .Where(eigenstate => labels[eigenstate] < 0)
                .SelectMany(eigenstate => places.Keys.Select(level => (level, eigenstate)));
            rungs = places.Keys.ToDictionary(level => level, _ => new List<int>());
            int missing = shell.Count();
            var candidates = weights.OrderByDescending(pair => pair.Value).Select(pair => pair.Key).Concat(left);
            foreach (var (level, eigenstate) in candidates.TakeWhile(_ => missing > 0))
            {
                if (labels[eigenstate] < 0 && rungs[level].Count < places[level])
                {
                    (labels[eigenstate], missing) = (level, missing - 1);
                    rungs[level].Add(eigenstate);
                }
            }
        }

        return labels;
    }

    private static IEnumerable<(int State, Complex Amplitude)> Raised(
        Eigenbasis eigen,
        int eigenstate,
        SparseMatrix lower,
        int[] starts
    )
    {
        var block = eigen.BlockOf(eigenstate);
        var vector = block.Vectors[eigen.PlaceOf(eigenstate)];
        for (int place = 0; place < vector.Length; place++)
        {
            int e = starts[block.States[place]];
            if (e < starts[block.States[place] + 1])
            {
                yield return (lower.Elements[e].Column, lower.Elements[e].Value * vector[place]);
            }
        }
    }

    /// <summary>A ket's weight on each eigenstate that has no label yet.</summary>
    private static IEnumerable<(int Eigenstate, double Weight)> Weights(
        Eigenbasis eigen,
        IEnumerable<(int State, Complex Amplitude)> ket,
        int[] labels
    )
    {
        foreach (var part in ket.GroupBy(each => eigen.BlockOf(each.State).States[0]))
        {
            var block = eigen.BlockOf(part.Key);
            var local = new Complex[block.States.Length];
            foreach (var (state, amplitude) in part)
            {
                local[eigen.PlaceOf(state)] = amplitude;
            }

            for (int k = 0; k < local.Length; k++)
            {
                double size = labels[block.States[k]] < 0 ? KetAlgebra.Dot(block.Vectors[k], local).Magnitude : 0;
                if (size > 1e-4)
                {
                    yield return (block.States[k], size * size);
                }
            }
        }
    }
}
