using System.Numerics;
using Costate.Compiler.Algebra;
using Costate.Language.Graphs;
using Costate.Numerics.LinearAlgebra;

namespace Costate.Compiler.Lowering;

/// <summary>
/// A dressed projector P as a displaced frame sees it: D†(α)·P·D(α) among the frame's few states. The dressed states
/// are found in a plain basis that is wide enough for the field at the time of reading, which costs no more than one
/// diagonalisation, where solving in that basis would cost its square at every step.
/// </summary>
internal sealed class DisplacedProjector(
    LoweredProblem lowered,
    DressedProjector projector,
    Node? by,
    IReadOnlyList<int> displaced
)
{
    // In √n, where the vacuum has a width of a half: how far the wide basis reaches beyond |α| at least, which leaves
    // under 1e-9 of a coherent state, and beyond the highest displaced level, whose weight counts as an error anyway.
    private const double LeastMargin = 3;
    private const double MarginOfEdge = 1;
    private const int QuantaStep = 4;

    // The weight that kets may have beyond the wide basis.
    private const double MostBeyond = 1e-9;

    private readonly Dictionary<int, WideBranch> _wide = [];

    private Basis Basis => lowered.Basis;

    // The frame's states, and after them those with one more quantum in a displaced mode.
    private Basis Extended =>
        field ??= new(
            [.. Basis.Levels.Select((levels, mode) => displaced.Contains(mode) ? levels + 1 : levels)],
            [
                .. Basis
                    .States.Concat(displaced.SelectMany(mode => Basis.States.Select(state => Moved(state, mode, 1))))
                    .DistinctBy(state => string.Join(' ', state)),
            ]
        );

    /// <summary>
    /// The matrix at some fields, and if asked its derivative by each, with that field's conjugate held.
    /// </summary>
    public (SparseMatrix Value, SparseMatrix[] ByField) At(Complex[] fields, bool differentiate)
    {
        double edge = Math.Sqrt(lowered.Truncation.Capped.Max(mode => Basis.Levels[mode]) - 1);
        int quanta = Quanta(fields, Math.Max(LeastMargin, edge + MarginOfEdge));
        var (branch, shifts) = (Wide(quanta), Shifts(fields, quanta));
        var states = (differentiate ? Extended : Basis).States;
        var overlaps = branch.Overlaps(states, displaced, shifts, ofTangents: false);
        var p = Gram(overlaps, by is null ? null : branch.Overlaps(states, displaced, shifts, ofTangents: true));

        // ∂(D†PD)/∂α is the commutator of D†PD with a†.
        SparseMatrix ByField(int mode)
        {
            int[] raised = [.. Basis.States.Select(state => Extended.IndexOf(Moved(state, mode, 1)))];
            int[] below = [.. Basis.States.Select(state => Basis.IndexOf(Moved(state, mode, -1)))];
            return Matrix(
                (row, column) =>
                    (Math.Sqrt(Basis.States[column][mode] + 1) * p[row, raised[column]])
                    - (Math.Sqrt(Basis.States[row][mode]) * p[below[row], column])
            );
        }

        return (Matrix((row, column) => p[row, column]), differentiate ? [.. displaced.Select(ByField)] : []);
    }

    /// <summary>
    /// Its mean in a sum of the projectors on some kets. The wide basis then need only hold those, where the matrix of
    /// a large frame would need a far wider one.
    /// </summary>
    public double Expect(Complex[] fields, Complex[][] kets)
    {
        double whole = kets.Sum(ket => KetAlgebra.Dot(ket, ket).Real);
        for (int quanta = Quanta(fields, LeastMargin); ; quanta += Math.Max(QuantaStep, quanta / 8))
        {
            WideBranch.RequireWithinLimit(lowered.Truncation, projector, quanta);
            var shifts = Shifts(fields, quanta);
            var plain = Array.ConvertAll(kets, ket => Displaced(ket, shifts));
            double held = plain.Sum(ket => ket.WeightUpTo(quanta, lowered.Truncation.Capped));
            if (!(whole - held > MostBeyond))
            {
                var branch = Wide(quanta);
                return plain.Sum(ket => branch.WeightOf([.. branch.Basis.States.Select(ket.AmplitudeOf)]));
            }
        }
    }

    private static int[] Moved(int[] state, int mode, int change) =>
        [.. state.Select((level, each) => each == mode ? Math.Max(0, level + change) : level)];

    private static int Quanta(Complex[] fields, double margin)
    {
        double reach = Math.Sqrt(KetAlgebra.Dot(fields, fields).Real) + margin;
        return QuantaStep * (int)Math.Ceiling(Math.Min(1e6, reach * reach / QuantaStep));
    }

    /// <summary>Σ|ψ⟩⟨ψ|, or given the derivatives of the ψ its own derivative.</summary>
    private static Complex[,] Gram(Complex[][] overlaps, Complex[][]? tangents)
    {
        var gram = new Complex[overlaps.Length, overlaps.Length];
        for (int row = 0; row < overlaps.Length; row++)
        {
            for (int column = row; column < overlaps.Length; column++)
            {
                var element = tangents is null
                    ? KetAlgebra.Dot(overlaps[row], overlaps[column])
                    : KetAlgebra.Dot(tangents[row], overlaps[column]) + KetAlgebra.Dot(overlaps[row], tangents[column]);
                (gram[column, row], gram[row, column]) = (Complex.Conjugate(element), element);
            }
        }

        return gram;
    }

    private SparseMatrix Matrix(Func<int, int, Complex> element) =>
        new(
            Basis.Count,
            from row in Enumerable.Range(0, Basis.Count)
            from column in Enumerable.Range(0, Basis.Count)
            select new Element(row, column, element(row, column))
        );

    private Complex[][,] Shifts(Complex[] fields, int quanta) =>
        [.. displaced.Select((mode, k) => Displacement.Matrix(fields[k], quanta + 1, Basis.Levels[mode] + 1))];

    private ProductKet Displaced(Complex[] ket, Complex[][,] shifts) =>
        displaced
            .Zip(shifts)
            .Aggregate(ProductKet.Of(Basis, ket), (product, each) => product.Applied(each.First, each.Second));

    private WideBranch Wide(int quanta) =>
        _wide.TryGetValue(quanta, out var known) ? known : _wide[quanta] = new(lowered, projector, by, quanta);
}
