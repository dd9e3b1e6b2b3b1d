using System.Numerics;
using Costate.Compiler.Algebra;
using Costate.Language.Graphs;
using Costate.Numerics.LinearAlgebra;

namespace Costate.Compiler.Lowering;

/// <summary>A click in the basis: ρ → AρA† / Tr[AρA†].</summary>
internal sealed class ClickMap
{
    // Below this share of the most that it could be, a probability is rounding.
    private const double LeastProbability = 1e-24;

    private readonly SourcePosition? _at;
    private readonly MatrixState _operator;
    private readonly SparseMatrix _adjoint;

    public ClickMap(Click click, Matrices matrices, Valuation values)
    {
        _at = click.At;
        LoweredState Part(Product product) => new MatrixState(matrices.Of(product), []);
        _operator =
            click.Operator.Terms.Count == 0
                ? throw Impossible()
                : MatrixState.Sum(
                    [.. click.Operator.Terms.Select(term => (term.Coefficient, Part(term.Product)))],
                    values
                );
        _adjoint = A.Adjoint();
    }

    private SparseMatrix A => _operator.Matrix;

    /// <summary>The state after it, with the tangents of the state and of the operator.</summary>
    public MatrixState After(LoweredState before)
    {
        var rho = before.Matrix;
        _ = Probability(rho);
        var changes = before.Tangents.Select(pair => (pair.Key, Matrix: Sandwich(pair.Value))).ToList();
        foreach (var (variable, change) in _operator.Tangents)
        {
            var half = change.Times(rho).Times(_adjoint);
            changes.AddRange((variable, half), (variable, half.Adjoint()));
        }

        var tangents = changes
            .GroupBy(change => change.Key, change => (Complex.One, change.Matrix))
            .ToDictionary(terms => terms.Key, terms => SparseMatrix.Sum(rho.Dimension, terms));
        return new MatrixState(Sandwich(rho), tangents).Normalised();
    }

    /// <summary>The derivative by the state before it, given the derivative φ by the state after it.</summary>
    public SparseMatrix Pullback(SparseMatrix phi, SparseMatrix before)
    {
        double probability = Probability(before);
        var back = _adjoint.Times(phi).Times(A);
        double mean = TraceOfProduct(back, before) / probability;
        return SparseMatrix.Sum(phi.Dimension, [(1 / probability, back), (-mean / probability, _adjoint.Times(A))]);
    }

    /// <summary>How much it may magnify an error in a state.</summary>
    public double Gain(SparseMatrix before) => 2 * A.NormBound * A.NormBound / Probability(before);

    public static double TraceOfProduct(SparseMatrix left, SparseMatrix right)
    {
        var elements = left.Elements.ToDictionary(element => (element.Column, element.Row), element => element.Value);
        return right.Elements.Sum(e => (e.Value * elements.GetValueOrDefault((e.Row, e.Column))).Real);
    }

    private SparseMatrix Sandwich(SparseMatrix matrix) => A.Times(matrix).Times(_adjoint);

    private double Probability(SparseMatrix rho)
    {
        double probability = TraceOfProduct(_adjoint.Times(A), rho);
        return probability > LeastProbability * A.NormBound * A.NormBound ? probability : throw Impossible();
    }

    private ProblemException Impossible() =>
        new(
            _at,
            "this click has no probability, so there is no state after it",
            "check the operator, and that the state is not empty at that time"
        );
}
