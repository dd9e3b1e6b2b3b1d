using System.Numerics;
using Costate.Compiler.Algebra;
using Costate.Compiler.Lowering;
using Costate.Language.Graphs;
using Costate.Numerics.LinearAlgebra;

namespace Costate.Compiler.SteadyStates;

/// <summary>A problem's master equation without pulses and at t = 0, with its derivatives.</summary>
internal sealed class UndrivenEquation
{
    private readonly DressedStates _dressed;
    private readonly Valuation _values;
    private readonly int _size;
    private readonly List<Jump> _jumps = [];

    public UndrivenEquation(LoweredProblem lowered)
    {
        (_dressed, _values, _size) = (lowered.Kets.Dressed, lowered.Values, lowered.Basis.Count);
        foreach (var jump in lowered.Equation.Jumps)
        {
            var terms = jump
                .Operator.Terms.Select(term =>
                    (
                        Coefficient: Undriven.Coefficient(term.Coefficient, _values),
                        Matrix: lowered.Matrices.Of(term.Product)
                    )
                )
                .ToList();
            var matrix = SparseMatrix.Sum(_size, terms.Select(term => (_values[term.Coefficient], term.Matrix)));
            _jumps.Add(new(Undriven.Coefficient(jump.Rate, _values), terms, matrix));
        }

        if (_jumps.FindIndex(jump => _values.Real(jump.Rate) < 0) is >= 0 and var negative)
        {
            throw new ProblemException(
                lowered.Equation.Jumps[negative].At,
                "without pulses this rate is negative, so there is no steady state",
                "write the rate so that it is not negative where every pulse is zero"
            );
        }

        var jumps = _jumps.Select(jump => jump.Matrix.Scaled((_, _) => Math.Sqrt(_values.Real(jump.Rate))));
        Liouvillian = new(_dressed.Hamiltonian, [.. jumps.Select(jump => (jump, jump))]);
    }

    public Liouvillian Liouvillian { get; }

    /// <summary>The free variables that change it.</summary>
    public IEnumerable<Node> Variables =>
        _dressed.Variables.Union(
            Node.VariablesBeneath(
                _jumps.SelectMany(jump => jump.Terms.Select(term => term.Coefficient).Append(jump.Rate))
            )
        );

    public Liouvillian Derivative(Node variable)
    {
        Complex Slope(Node node) => _values.Derivatives(node).GetValueOrDefault(variable);

        // With this for the change of the operator, the rate's own change needs no further term.
        SparseMatrix Change(Jump jump) =>
            SparseMatrix.Sum(
                _size,
                jump.Terms.Select(term => (2 * _values[jump.Rate] * Slope(term.Coefficient), term.Matrix))
                    .Append((Slope(jump.Rate), jump.Matrix))
            );

        return new(_dressed.Change(variable), _jumps.ConvertAll(jump => (Change(jump), jump.Matrix)));
    }

    private sealed record Jump(Node Rate, List<(Node Coefficient, SparseMatrix Matrix)> Terms, SparseMatrix Matrix);
}
