using System.Numerics;
using System.Runtime.CompilerServices;
using Costate.Compiler.Algebra;
using Costate.Numerics.LinearAlgebra;

namespace Costate.Compiler.Lowering.Averaging;

/// <summary>
/// The eigenstates of the whole undriven Hamiltonian as the basis of a solve. Each takes the number of the bare state
/// that it resembles, so operators stay near their diagonals. Solves on several threads share it.
/// </summary>
internal sealed class DressedBasis
{
    // An amplitude below this holds no weight that counts.
    private const double Negligible = 1e-8;

    // An observable keeps the lines that have this share of the strength of its first.
    private const double LeastObservedShare = 1e-3;

    // What a level of a circuit is expected to hold beside the one below it, beyond those that the problem names.
    private const double ShareOfNextLevel = 0.01;

    // A field that a basis holds lies in this share of an oscillator's levels, and its tail falls to this at the end.
    private const double OccupiedShareOfLevels = 0.35;
    private const double TailAtEdge = 1e-8;

    private readonly Eigenbasis _eigen;
    private readonly int[] _numbers;
    private readonly Element[][] _vectors;
    private readonly ConditionalWeakTable<SparseMatrix, Lazy<SparseMatrix>> _operators = [];
    private readonly ConditionalWeakTable<SparseMatrix, Lazy<SparseMatrix>> _observables = [];

    public DressedBasis(BoundProblem problem, Basis basis, Eigenbasis eigen, double band)
    {
        _eigen = eigen;
        var vectors = Eigenbasis.Pruned(eigen.Vectors, Negligible);
        _numbers = Numbers(vectors);
        var conjugates = vectors.Elements.Select(e => new Element(_numbers[e.Column], e.Row, e.Value));
        _vectors = new SparseMatrix(basis.Count, conjugates).Rows();
        Energies = new double[basis.Count];
        foreach (var (k, energy) in eigen.Values.Index())
        {
            Energies[_numbers[k]] = energy;
        }

        // Where high levels mix, an eigenstate's number says nothing of it.
        double[] logarithms = Means([.. basis.States.Select(levels => LogLikelihood(problem, basis, levels))]);
        double[] likely = Array.ConvertAll(logarithms, Math.Exp);
        double total = likely.Sum();
        Lines = new(Energies, Array.ConvertAll(likely, weight => weight / total), band);
    }

    public double[] Energies { get; }

    public SpectralLines Lines { get; }

    public SparseMatrix Into(SparseMatrix bare) =>
        _operators.GetValue(bare, _ => new(() => Renumbered(_eigen.Into(bare)))).Value;

    /// <summary>The same without its faint lines.</summary>
    public SparseMatrix Strong(SparseMatrix bare) =>
        _observables.GetValue(bare, _ => new(() => Lines.Strong(Into(bare), LeastObservedShare))).Value;

    public Complex[] Into(Complex[] bare)
    {
        var dressed = new Complex[bare.Length];
        for (int k = 0; k < dressed.Length; k++)
        {
            foreach (var (_, state, amplitude) in _vectors[k])
            {
                dressed[k] += Complex.Conjugate(amplitude) * bare[state];
            }
        }

        return dressed;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Complex[] OutOf(Complex[] dressed)
    {
        var bare = new Complex[dressed.Length];
        for (int k = 0; k < dressed.Length; k++)
        {
            foreach (var (_, state, amplitude) in _vectors[k])
            {
                bare[state] += amplitude * dressed[k];
            }
        }

        return bare;
    }

    /// <summary>In each dressed state, the mean of a number that each bare state has.</summary>
    public double[] Means(double[] ofBare) =>
        Array.ConvertAll(_vectors, vector => vector.Sum(e => e.Value.SquaredMagnitude * ofBare[e.Column]));

    /// <summary>Turns the populations of the dressed states into those of the bare ones, without their beats.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void ToBarePopulations(Span<double> populations)
    {
        double[] dressed = [.. populations];
        populations.Clear();
        for (int k = 0; k < dressed.Length; k++)
        {
            foreach (var (_, state, amplitude) in _vectors[k])
            {
                populations[state] += dressed[k] * amplitude.SquaredMagnitude;
            }
        }
    }

    /// <summary>Pairs eigenstates with bare states, the largest overlaps first.</summary>
    private static int[] Numbers(SparseMatrix vectors)
    {
        int[] numbers = [.. Enumerable.Repeat(-1, vectors.Dimension)];
        var free = new SortedSet<int>(Enumerable.Range(0, vectors.Dimension));
        var overlaps = vectors.Elements.Where(e => e.Value.SquaredMagnitude > 0.01);
        foreach (var (bare, k, _) in overlaps.OrderByDescending(e => e.Value.SquaredMagnitude))
        {
            numbers[k] = numbers[k] < 0 && free.Remove(bare) ? bare : numbers[k];
        }

        var left = new Queue<int>(free);
        return Array.ConvertAll(numbers, number => number < 0 ? left.Dequeue() : number);
    }

    // It only ranks an operator's lines, so a state that proves it wrong costs steps and not accuracy.
    private static double LogLikelihood(BoundProblem problem, Basis basis, int[] levels)
    {
        double OfMode(int level, int mode) =>
            problem.Modes[mode].IsOscillator
                ? Math.Log(TailAtEdge)
                    * Math.Pow(
                        Math.Max(0, ((double)level / basis.Levels[mode]) - OccupiedShareOfLevels)
                            / (1 - OccupiedShareOfLevels),
                        2
                    )
                : Math.Log(ShareOfNextLevel) * Math.Max(0, level + 1 - Math.Max(2, problem.LevelsNamed[mode]));
        return levels.Select(OfMode).Sum();
    }

    private SparseMatrix Renumbered(SparseMatrix matrix) =>
        new(
            matrix.Dimension,
            Eigenbasis
                .Pruned(matrix, Negligible)
                .Elements.Select(e => new Element(_numbers[e.Row], _numbers[e.Column], e.Value))
        );
}
