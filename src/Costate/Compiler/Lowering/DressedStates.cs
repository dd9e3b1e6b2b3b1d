using System.Collections.Concurrent;
using System.Globalization;
using System.Numerics;
using Costate.Compiler.Algebra;
using Costate.Language.Graphs;
using Costate.Numerics.LinearAlgebra;

namespace Costate.Compiler.Lowering;

/// <summary>Eigenstates of the undriven Hamiltonian, found within the block of states that it connects.</summary>
internal sealed class DressedStates
{
    /// <summary>Diagonalising a larger block takes minutes.</summary>
    public const int LargestBlock = 2500;

    // A label is ambiguous if a second eigenstate holds this much of what the first does.
    private const double AmbiguousShare = 0.9;

    // One eigenstate of a larger block is sought among the states around its label.
    private const int LargestForOneState = 400;

    private readonly ConcurrentDictionary<int, EigenBlock> _neighbourhoods = [];
    private readonly List<(Node Coefficient, SparseMatrix Matrix)> _terms;
    private readonly Valuation _values;
    private readonly Eigenbasis _eigen;

    public DressedStates(MasterEquation equation, Matrices matrices, Valuation values)
    {
        _values = values;
        _terms =
        [
            .. from term in equation.Hamiltonian
            let coefficient = Undriven.Coefficient(term.Coefficient, values)
            where !coefficient.IsZero
            select (coefficient, matrices.Of(term.Product, term.Change)),
        ];
        Hamiltonian = SparseMatrix.Sum(
            matrices.Basis.Count,
            _terms.Select(term => (values[term.Coefficient], term.Matrix))
        );
        _eigen = new(Hamiltonian, _terms.Select(term => term.Matrix));
    }

    /// <summary>The undriven Hamiltonian.</summary>
    public SparseMatrix Hamiltonian { get; }

    /// <summary>The free variables that change it.</summary>
    public IEnumerable<Node> Variables => Node.VariablesBeneath(_terms.Select(term => term.Coefficient));

    /// <summary>Whether <see cref="Whole"/> is within its limit.</summary>
    public bool CanDiagonalise => _eigen.LargestBlock <= LargestBlock;

    private int Dimension => Hamiltonian.Dimension;

    /// <summary>Whether no term joins basis states of two different levels.</summary>
    public bool KeepsLevel(Func<int, int> level) =>
        _terms.TrueForAll(term => term.Matrix.Elements.All(element => level(element.Row) == level(element.Column)));

    /// <summary>The Hamiltonian's derivative by a free variable.</summary>
    public SparseMatrix Change(Node variable) =>
        SparseMatrix.Sum(
            Dimension,
            _terms
                .Select(term => (Slope: _values.Derivatives(term.Coefficient).GetValueOrDefault(variable), term.Matrix))
                .Where(term => term.Slope != 0)
        );

    /// <summary>The eigenbasis, for something that needs all of it.</summary>
    public Eigenbasis Whole(SourcePosition? at) =>
        CanDiagonalise
            ? _eigen
            : throw new ProblemException(
                at,
                string.Create(
                    CultureInfo.InvariantCulture,
                    $"this needs every dressed level, and the Hamiltonian connects {_eigen.LargestBlock} states; "
                        + $"the limit is {LargestBlock}"
                ),
                "use fewer levels or rwa = true, name the modes that dress a level, as in dressed_proj(q, 1, a), "
                    + "or read it when the fields have decayed"
            );

    /// <summary>The eigenstate that overlaps a basis state most, with that overlap positive.</summary>
    public Amplitudes State(int label, SourcePosition? at)
    {
        var (block, (energy, members, _)) = (Around(label).Block, Unambiguous(label, at));
        var state = new Amplitudes(Projected(label, members), []);

        // First-order perturbation theory.
        foreach (var variable in Variables)
        {
            var (tangent, perturbed) = (state.Tangent(variable), Change(variable).Apply(state.Values));
            var within = Array.ConvertAll(block.States, index => perturbed[index]);
            foreach (int k in Enumerable.Range(0, within.Length).Except(members))
            {
                Scatter(
                    block,
                    KetAlgebra.Dot(block.Vectors[k], within) / (energy - block.Values[k]),
                    block.Vectors[k],
                    tangent
                );
            }

            KetAlgebra.AddScaled(tangent, new(0, -tangent[label].Imaginary / state.Values[label].Real), state.Values);
        }

        return state;
    }

    public void RefuseAmbiguous(int label, SourcePosition? at) => Unambiguous(label, at);

    /// <summary>The eigenstate that overlaps a basis state most, even if another comes close.</summary>
    public (double Energy, Complex[] State) Nearest(int label)
    {
        var level = Levels(label)[0];
        return (level.Energy, Projected(label, level.Members));
    }

    /// <summary>Every eigenstate of the blocks that hold some basis states.</summary>
    public IEnumerable<(double Energy, Complex[] State)> Eigenstates(IEnumerable<int> labels) =>
        labels
            .Select(_eigen.BlockOf)
            .Distinct()
            .SelectMany(block =>
                block.Values.Select(
                    (energy, k) =>
                    {
                        var whole = new Complex[Dimension];
                        Scatter(block, 1, block.Vectors[k], whole);
                        return (energy, whole);
                    }
                )
            );

    private static void Scatter(EigenBlock block, Complex factor, Complex[] local, Complex[] whole)
    {
        for (int k = 0; k < local.Length; k++)
        {
            whole[block.States[k]] += factor * local[k];
        }
    }

    /// <summary>A block that holds a label's eigenstate, and the label's place in it.</summary>
    private (EigenBlock Block, int Place) Around(int label) =>
        _eigen.SizeOfBlock(label) <= LargestForOneState
            ? (_eigen.BlockOf(label), _eigen.PlaceOf(label))
            : (
                _neighbourhoods.GetOrAdd(label, _ =>
                    Neighbourhood.Of(Hamiltonian, _terms.Select(term => term.Matrix), label)
                ),
                0
            );

    private Complex[] Projected(int label, List<int> members)
    {
        var (block, place) = Around(label);
        Complex[] local = new Complex[block.States.Length],
            whole = new Complex[Dimension];
        members.ForEach(k => KetAlgebra.AddScaled(local, Complex.Conjugate(block.Vectors[k][place]), block.Vectors[k]));
        Scatter(block, 1 / Math.Sqrt(local[place].Real), local, whole);
        return whole;
    }

    private Level Unambiguous(int label, SourcePosition? at)
    {
        var levels = Levels(label);
        return levels.Count > 1 && levels[1].Weight > AmbiguousShare * levels[0].Weight
            ? throw new ProblemException(
                at,
                string.Create(
                    CultureInfo.InvariantCulture,
                    $"this dressed label is ambiguous: two eigenstates hold "
                        + $"{100 * levels[0].Weight:f0}% and {100 * levels[1].Weight:f0}% of that Fock state"
                ),
                "detune the modes, or use the bare level, with fock(...) or proj(...)"
            )
            : levels[0];
    }

    /// <summary>The distinct energies, those that hold most of a basis state first.</summary>
    private List<Level> Levels(int label)
    {
        var (block, place) = Around(label);
        double degenerate = 1e-11 * block.Values.Max(Math.Abs);
        var levels = new List<Level>();
        for (int k = 0; k < block.Values.Length; k++)
        {
            if (levels.Count == 0 || block.Values[k] - levels[^1].Energy > degenerate)
            {
                levels.Add(new(block.Values[k], [], 0));
            }

            levels[^1] = levels[^1] with
            {
                Members = [.. levels[^1].Members, k],
                Weight = levels[^1].Weight + Math.Pow(block.Vectors[k][place].Magnitude, 2),
            };
        }

        return [.. levels.OrderByDescending(level => level.Weight)];
    }

    private sealed record Level(double Energy, List<int> Members, double Weight);
}
