using System.Numerics;
using Costate.Compiler.Algebra;
using Costate.Compiler.Lowering;
using Costate.Numerics.LinearAlgebra;

namespace Costate.Accuracy.SteadyBranches;

/// <summary>An undriven operator in which some oscillators are numbers, a → α: a matrix of the other modes.</summary>
internal sealed class ClassicalOperator
{
    private readonly int _size;
    private readonly List<(Complex Coefficient, (int Field, bool IsRaise)[] Factors, SparseMatrix Matrix)> _terms = [];

    /// <param name="terms">The operator.</param>
    /// <param name="fields">The oscillators, of which it must be a polynomial.</param>
    /// <param name="rest">The problem with one level of each of them.</param>
    public ClassicalOperator(IEnumerable<HamiltonianTerm> terms, List<int> fields, LoweredProblem rest)
    {
        _size = rest.Basis.Count;
        foreach (var term in terms)
        {
            var coefficient = rest.Values[Undriven.Coefficient(term.Coefficient, rest.Values)];
            var factors = term
                .Product.Of(fields.Contains)
                .Factors.Select(factor => (fields.IndexOf(factor.Mode), factor.Kind == OperatorKind.Raise));
            if (coefficient != 0)
            {
                var matrix = rest.Matrices.Of(term.Product.Of(mode => !fields.Contains(mode)), term.Change);
                _terms.Add((coefficient, [.. factors], matrix));
            }
        }
    }

    public Complex[,] At(Complex[] fields)
    {
        var sum = new Complex[_size, _size];
        foreach (var (coefficient, factors, matrix) in _terms)
        {
            var product = coefficient;
            foreach (var (field, isRaise) in factors)
            {
                product *= isRaise ? Complex.Conjugate(fields[field]) : fields[field];
            }

            foreach (var (row, column, value) in matrix.Elements)
            {
                sum[row, column] += product * value;
            }
        }

        return sum;
    }
}
