using System.Numerics;
using Costate.Compiler.Algebra;
using Costate.Language.Graphs;
using Costate.Numerics.LinearAlgebra;

namespace Costate.Compiler.Lowering;

/// <summary>The eigenstates of a dressed projector, in a plain basis whose oscillators share so many quanta.</summary>
internal sealed class WideBranch
{
    private const int WidestBasis = 40_000;

    private readonly List<Block> _blocks;

    /// <param name="lowered">The problem in its own basis.</param>
    /// <param name="projector">The projector.</param>
    /// <param name="by">A variable by which the eigenstates' derivatives are wanted too.</param>
    /// <param name="quanta">The most quanta of the oscillators together.</param>
    public WideBranch(LoweredProblem lowered, DressedProjector projector, Node? by, int quanta)
    {
        var wide = RequireWithinLimit(lowered.Truncation, projector, quanta);

        // Solves on several threads come here, and a new basis makes nodes.
        lock (lowered.Values.Graph.Gate)
        {
            var dressed = lowered.WideBases.Of(wide, lowered.Values).Dressed(projector.Dressing);
            Basis = dressed.Basis;
            _blocks =
            [
                .. from each in dressed.Branch(projector, @by)
                group each by each.States into block
                select new Block(
                    block.Key,
                    [.. block.Select(each => each.Vector)],
                    [.. block.Select(each => each.Tangent!)]
                ),
            ];
        }
    }

    public Basis Basis { get; }

    /// <summary>The wide basis, unless it is too large to diagonalise.</summary>
    public static Truncation RequireWithinLimit(Truncation own, DressedProjector projector, int quanta)
    {
        var wide = own with
        {
            Levels = [.. own.Levels.Select((levels, mode) => own.Capped.Contains(mode) ? quanta + 1 : levels)],
        };
        return wide.Dimension <= WidestBasis
            ? wide
            : throw new ProblemException(
                projector.At,
                FormattableString.Invariant(
                    $"at this field the dressed levels span {wide.Dimension:g3} states; the limit is {WidestBasis}"
                ),
                "read them when the fields have decayed"
            );
    }

    /// <summary>The weight of a ket of the wide basis on these eigenstates.</summary>
    public double WeightOf(Complex[] ket) =>
        _blocks.Sum(block =>
        {
            var local = Array.ConvertAll(block.States, state => ket[state]);
            return block.Vectors.Sum(vector => Math.Pow(KetAlgebra.Dot(vector, local).Magnitude, 2));
        });

    /// <summary>Row j holds the overlap of each eigenstate, or of its derivative, with D(α)|j⟩.</summary>
    /// <param name="states">The levels of each |j⟩.</param>
    /// <param name="displaced">The modes that D acts on.</param>
    /// <param name="shifts">Its matrix for each.</param>
    /// <param name="ofTangents">Whether to take the derivatives.</param>
    public Complex[][] Overlaps(
        IReadOnlyList<int[]> states,
        IReadOnlyList<int> displaced,
        Complex[][,] shifts,
        bool ofTangents
    )
    {
        // D joins only states that agree in the other modes.
        int Others(int[] levels) =>
            Basis.IndexOf([.. levels.Select((own, mode) => displaced.Contains(mode) ? 0 : own)]);
        Complex Amplitude(int[] to, int[] from)
        {
            var amplitude = Complex.One;
            for (int k = 0; k < shifts.Length; k++)
            {
                amplitude *= shifts[k][to[displaced[k]], from[displaced[k]]];
            }

            return amplitude;
        }

        var rows = Enumerable.Range(0, states.Count).ToLookup(row => Others(states[row]));
        var overlaps = states.Select(_ => new Complex[_blocks.Sum(block => block.Vectors.Length)]).ToArray();
        int first = 0;
        foreach (var block in _blocks)
        {
            int[][] levels = Array.ConvertAll(block.States, state => Basis.States[state]);
            foreach (var group in Enumerable.Range(0, levels.Length).GroupBy(place => Others(levels[place])))
            {
                int[] places = [.. group];
                var parts = Array.ConvertAll(ofTangents ? block.Tangents : block.Vectors, vector =>
                    Array.ConvertAll(places, place => vector[place])
                );
                foreach (int row in rows[group.Key])
                {
                    var ket = Array.ConvertAll(places, place => Amplitude(levels[place], states[row]));
                    for (int column = 0; column < parts.Length; column++)
                    {
                        overlaps[row][first + column] = KetAlgebra.Dot(parts[column], ket);
                    }
                }
            }

            first += block.Vectors.Length;
        }

        return overlaps;
    }

    private sealed record Block(int[] States, Complex[][] Vectors, Complex[][] Tangents);
}
