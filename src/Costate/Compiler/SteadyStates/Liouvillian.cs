using System.Numerics;
using Costate.Numerics.LinearAlgebra;
using Costate.Numerics.SparseSolvers;

namespace Costate.Compiler.SteadyStates;

/// <summary>
/// The map ρ → −i[H, ρ] + Σ (AρB† + BρA† − {A†B + B†A, ρ}/2) / 2. With A = B it is a master equation, and otherwise
/// the derivative of one. No product of operators is ever rounded: that would let probability leak at 1e-16 of the
/// fastest rate, while rounding within H, A and B only gives a neighbouring master equation.
/// </summary>
internal sealed class Liouvillian
{
    private readonly SparseMatrix _rotation;
    private readonly List<(SparseMatrix A, SparseMatrix B, SparseMatrix AdjointOfA)> _halves = [];
    private readonly Lazy<SparseMatrix> _drift;

    public Liouvillian(SparseMatrix hamiltonian, IReadOnlyList<(SparseMatrix A, SparseMatrix B)> pairs)
    {
        Size = hamiltonian.Dimension;
        var minusHalfI = new Complex(0, -0.5);
        _rotation = SparseMatrix.Sum(Size, [(minusHalfI, hamiltonian), (minusHalfI, hamiltonian.Adjoint())]);
        Pairs = [.. pairs.Where(pair => !pair.A.IsZero && !pair.B.IsZero)];
        foreach (var (a, b) in Pairs)
        {
            _halves.Add((a, b, a.Adjoint()));
            if (a != b)
            {
                _halves.Add((b, a, b.Adjoint()));
            }
        }

        Decay = Pairs.Sum(pair => pair.A.NormBound * pair.B.NormBound);
        Norm = 2 * (_rotation.NormBound + Decay);
        _drift = new(() =>
            SparseMatrix.Sum(
                Size,
                Jumps.Select(jump => ((Complex)(-0.5), jump.Adjoint().Times(jump))).Append((1, _rotation))
            )
        );
    }

    public int Size { get; }

    /// <summary>A bound on the rate of any decay.</summary>
    public double Decay { get; }

    /// <summary>A bound on any rate or frequency.</summary>
    public double Norm { get; }

    /// <summary>The jumps of a master equation, each with the root of its rate.</summary>
    public IEnumerable<SparseMatrix> Jumps => Pairs.Select(pair => pair.A);

    /// <summary>G = −iH − Σ L†L / 2 of a master equation. It is rounded, so it serves only to precondition.</summary>
    public SparseMatrix Drift => _drift.Value;

    private List<(SparseMatrix A, SparseMatrix B)> Pairs { get; }

    /// <summary>Room to apply maps of one size in.</summary>
    public static SplitMatrix[] Workspace(int size, bool isWide) =>
        [.. Enumerable.Range(0, 4).Select(_ => new SplitMatrix(size, isWide))];

    /// <summary>The map of a packed Hermitian matrix, in the precision of the workspace.</summary>
    public WideVector Apply(WideVector packed, SplitMatrix[] workspace)
    {
        var (rho, half, product, adjoint) = (workspace[0], workspace[1], workspace[2], workspace[3]);
        half.Clear().AddProduct(1, _rotation, rho.Unpack(packed));
        foreach (var (a, b, adjointOfA) in _halves)
        {
            double share = a == b ? 0.5 : 0.25;
            product.Clear().AddProduct(1, b, rho);
            half.AddProduct(-share, adjointOfA, product).AddProduct(share, a, adjoint.SetAdjoint(product));
        }

        return half.PackWithAdjoint(adjoint);
    }

    /// <summary>
    /// Whether the jumps alone show that there is one steady state. Two would have orthogonal supports that no jump
    /// leaves. Jumps that only lower, and never mix, lead from either support to a state that they all annihilate.
    /// </summary>
    public bool HasOneSink()
    {
        static bool OnlyLowers(SparseMatrix jump) =>
            jump.Elements.All(e => e.Row < e.Column)
            && jump.Elements.DistinctBy(e => e.Row).Count() == jump.Elements.Length;

        var emptied = Jumps.Where(OnlyLowers).SelectMany(jump => jump.Elements).Select(e => e.Column);
        return emptied.Distinct().Count() == Size - 1;
    }
}
