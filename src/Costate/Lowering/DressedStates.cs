using System.Numerics;
using Costate.Binding;
using Costate.Expressions.Graphs;
using Costate.Kernels;

namespace Costate.Lowering;

/// <summary>Eigenstates of the undriven Hamiltonian, found within the block of states that it connects.</summary>
internal sealed class DressedStates(MasterEquation equation, Matrices matrices, Valuation values)
{
    // A label is ambiguous if a second eigenstate holds this much of what the first does.
    private const double Rivalry = 0.9;

    private readonly List<(Node Coefficient, SparseMatrix Matrix)> _terms =
    [
        .. from term in equation.Hamiltonian
           let coefficient = Undriven.Coefficient(term.Coefficient)
           where !coefficient.IsZero
           select (coefficient, matrices.Of(term.Product, term.Change)),
    ];

    private readonly List<Block> _blocks = [];

    /// <summary>The undriven Hamiltonian.</summary>
    public SparseMatrix Hamiltonian => SparseMatrix.Sum(Dimension, _terms.Select(term => (values[term.Coefficient], term.Matrix)));

    private int Dimension => matrices.Basis.Count;

    /// <summary>The eigenstate that overlaps a basis state most, with that overlap positive.</summary>
    public Amplitudes State(int label, SourcePosition? at)
    {
        var (block, energy, members) = Choose(label, at);
        var state = new Amplitudes(Projected(label, members), []);

        // First-order perturbation theory, by way of δH·ψ for each variable.
        var pushed = Amplitudes.Zero(Dimension);
        foreach (var (coefficient, matrix) in _terms)
        {
            foreach (var (variable, slope) in values.Derivatives(coefficient))
            {
                var push = pushed.Tangent(variable);
                Array.ForEach(matrix.Elements, e => push[e.Row] += slope * e.Value * state.Values[e.Column]);
            }
        }

        foreach (var (variable, push) in pushed.Tangents)
        {
            var (tangent, within) = (state.Tangent(variable), block.States.Select(index => push[index]).ToArray());
            foreach (int k in Enumerable.Range(0, within.Length).Except(members))
            {
                Scatter(block, Amplitudes.Dot(block.Vectors[k], within) / (energy - block.Energies[k]), block.Vectors[k], tangent);
            }

            Amplitudes.AddScaled(tangent, new(0, -tangent[label].Imaginary / state.Values[label].Real), state.Values);
        }

        return state;
    }

    /// <summary>The eigenstate that overlaps a basis state most, even if another comes close.</summary>
    public (double Energy, Complex[] State) Nearest(int label)
    {
        var level = Levels(label)[0];
        return (level.Energy, Projected(label, level.Members));
    }

    /// <summary>Every eigenstate of the blocks that hold some basis states.</summary>
    public IEnumerable<(double Energy, Complex[] State)> Eigenstates(IEnumerable<int> labels) =>
        labels.Select(BlockOf).Distinct().SelectMany(block => block.Energies.Select((energy, k) =>
        {
            var whole = new Complex[Dimension];
            Scatter(block, 1, block.Vectors[k], whole);
            return (energy, whole);
        }));

    private Complex[] Projected(int label, List<int> members)
    {
        var block = BlockOf(label);
        int place = block.States.IndexOf(label);
        Complex[] local = new Complex[block.States.Count], whole = new Complex[Dimension];
        members.ForEach(k => Amplitudes.AddScaled(local, Complex.Conjugate(block.Vectors[k][place]), block.Vectors[k]));
        Scatter(block, 1 / Math.Sqrt(local[place].Real), local, whole);
        return whole;
    }

    private static void Scatter(Block block, Complex factor, Complex[] local, Complex[] whole)
    {
        for (int k = 0; k < local.Length; k++)
        {
            whole[block.States[k]] += factor * local[k];
        }
    }

    private (Block Block, double Energy, List<int> Members) Choose(int label, SourcePosition? at)
    {
        var levels = Levels(label);
        return levels.Count > 1 && levels[1].Weight > Rivalry * levels[0].Weight
            ? throw new ProblemException(
                at,
                FormattableString.Invariant($"this dressed label is ambiguous: two eigenstates hold {100 * levels[0].Weight:f0}% and {100 * levels[1].Weight:f0}% of that Fock state"),
                "detune the modes, or write the state with fock(...)")
            : (BlockOf(label), levels[0].Energy, levels[0].Members);
    }

    /// <summary>The distinct energies, those that hold most of a basis state first.</summary>
    private List<Level> Levels(int label)
    {
        var block = BlockOf(label);
        int place = block.States.IndexOf(label);
        double degenerate = 1e-11 * block.Energies.Max(Math.Abs);
        var levels = new List<Level>();
        for (int k = 0; k < block.Energies.Length; k++)
        {
            if (levels.Count == 0 || block.Energies[k] - levels[^1].Energy > degenerate)
            {
                levels.Add(new(block.Energies[k], [], 0));
            }

            levels[^1] = levels[^1] with { Members = [.. levels[^1].Members, k], Weight = levels[^1].Weight + Math.Pow(block.Vectors[k][place].Magnitude, 2) };
        }

        return [.. levels.OrderByDescending(level => level.Weight)];
    }

    private Block BlockOf(int label)
    {
        if (_blocks.Find(block => block.States.Contains(label)) is { } known)
        {
            return known;
        }

        var neighbours = _terms.SelectMany(term => term.Matrix.Elements).ToLookup(e => e.Row, e => e.Column);
        var (states, places) = (new List<int> { label }, new Dictionary<int, int> { [label] = 0 });
        for (int next = 0; next < states.Count; next++)
        {
            states.AddRange(neighbours[states[next]].Where(other => places.TryAdd(other, places.Count)));
        }

        var hamiltonian = new Complex[states.Count, states.Count];
        foreach (var (coefficient, matrix) in _terms)
        {
            var value = values[coefficient];
            foreach (var element in matrix.Elements.Where(e => places.ContainsKey(e.Row)))
            {
                hamiltonian[places[element.Row], places[element.Column]] += value * element.Value;
            }
        }

        var (energies, vectors) = Eigenproblem.Hermitian(hamiltonian);
        _blocks.Add(new(states, energies, vectors));
        return _blocks[^1];
    }

    private sealed record Block(List<int> States, double[] Energies, Complex[][] Vectors);

    private sealed record Level(double Energy, List<int> Members, double Weight);
}
