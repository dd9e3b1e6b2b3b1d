using System.Numerics;
using Costate.Compiler.Algebra;
using Costate.Language.Graphs;
using Costate.Numerics.LinearAlgebra;

namespace Costate.Compiler.Lowering;

/// <summary>The operators that are defined through all dressed levels of one basis, and their derivatives.</summary>
internal sealed class DressedOperators(Dressing dressing, Matrices matrices, Valuation values)
{
    // Smaller elements change no result, and a jump costs time for each that it keeps.
    private const double Negligible = 1e-10;

    private readonly DressedStates _states = dressing.Coupled is null
        ? matrices.Levels(MasterEquation.Of(dressing, matrices.Modes), values)
        : new(MasterEquation.Of(dressing, matrices.Modes), matrices, values);
    private readonly Dictionary<int, int[]> _branches = [];

    public Basis Basis => matrices.Basis;

    public SparseMatrix Projector(DressedProjector projector, Node? by)
    {
        var eigen = _states.Whole(projector.At);
        var inside = Array.ConvertAll(Labels(projector), label => label == projector.Level ? Complex.One : 0);
        return by is null
            ? eigen.With(inside)
            : eigen.ChangeOf(_states.Change(by), Array.ConvertAll(eigen.Values, value => (Complex)value), inside, _ =>
                0
            );
    }

    /// <summary>
    /// The eigenstates of a projector, each within its block, and with a variable also their derivatives out of the
    /// branch.
    /// </summary>
    public List<(int[] States, Complex[] Vector, Complex[]? Tangent)> Branch(DressedProjector projector, Node? by)
    {
        var (eigen, labels) = (_states.Whole(projector.At), Labels(projector));
        var tangents = by is null
            ? null
            : eigen.Rotated(
                Mixing(eigen, by).Where(e => labels[e.Column] == projector.Level && labels[e.Row] != projector.Level)
            );
        return
        [
            .. from k in Enumerable.Range(0, labels.Length)
            where labels[k] == projector.Level
            let block = eigen.BlockOf(k)
            select (block.States, block.Vectors[eigen.PlaceOf(k)], tangents?[k]),
        ];
    }

    public SparseMatrix Lowering(DressedLowering lowering, Node? by)
    {
        var eigen = _states.Whole(lowering.At);
        var (energies, degenerate) = (eigen.Values, eigen.Degenerate);
        SparseMatrix Down(SparseMatrix matrix) => matrix.Where(e => energies[e.Column] - energies[e.Row] > degenerate);
        SparseMatrix Commutator(SparseMatrix a, SparseMatrix b) =>
            SparseMatrix.Sum(a.Dimension, [(1, a.Times(b)), (-1, b.Times(a))]);

        var whole = eigen.Into(matrices.Of(lowering.Operand));
        var lowered = Down(whole);
        if (by is not null)
        {
            var mixing = Mixing(eigen, by);
            lowered = SparseMatrix.Sum(
                Basis.Count,
                [
                    (1, Commutator(mixing, lowered)),
                    (-1, Down(Commutator(mixing, whole))),
                    (1, Down(eigen.Into(matrices.Derivative(lowering.Operand, by)))),
                ]
            );
        }

        return Eigenbasis.Pruned(eigen.OutOf(lowered), Negligible);
    }

    /// <summary>Element (j, k) is how fast eigenstate j mixes into eigenstate k as a variable changes.</summary>
    private SparseMatrix Mixing(Eigenbasis eigen, Node by)
    {
        var (energies, degenerate) = (eigen.Values, eigen.Degenerate);
        return eigen
            .Into(_states.Change(by))
            .Scaled((j, k) => Math.Abs(energies[k] - energies[j]) > degenerate ? 1 / (energies[k] - energies[j]) : 0);
    }

    private int[] Labels(DressedProjector projector)
    {
        // Where the Hamiltonian keeps the level, its blocks tell it, even if a constant drive mixes the other modes.
        int Level(int state) => Basis.States[state][projector.Mode];
        if (_states.KeepsLevel(Level))
        {
            return [.. Enumerable.Range(0, Basis.Count).Select(Level)];
        }

        int start = Basis.IndexOf([.. Basis.Levels.Select((_, mode) => mode == projector.Mode ? projector.Level : 0)]);

        // A mode in resonance has no levels of its own. A higher level that meets a crossing is no such fault: its
        // branch and the other take one eigenstate each.
        if (start >= 0 && projector.Level < 2)
        {
            _states.RefuseAmbiguous(start, projector.At);
        }

        return _branches.TryGetValue(projector.Mode, out var labels)
            ? labels
            : _branches[projector.Mode] = Branches.Follow(
                _states.Whole(projector.At),
                matrices,
                projector.Mode,
                dressing.Coupled
            );
    }
}
