using System.Numerics;
using Costate.Compiler.Algebra;
using Costate.Compiler.Lowering;

namespace Costate.Representations.MeanFields;

/// <summary>The operator whose expectation is d⟨a⟩/dt: −i[a, H] + Σ rate·(L†[a, L] − [a, L†]L)/2.</summary>
internal static class FieldForce
{
    public static IEnumerable<HamiltonianTerm> On(int mode, MasterEquation equation)
    {
        var driven = equation.Hamiltonian.SelectMany(term =>
            Commutator(mode, term.Product)
                .Select(product =>
                    term with
                    {
                        Coefficient = -Complex.ImaginaryOne * term.Coefficient,
                        Product = product,
                    }
                )
        );
        var damped = equation.Jumps.SelectMany(jump =>
        {
            var adjoint = jump.Operator.Adjoint();
            return adjoint
                .Times(Commutator(mode, jump.Operator))
                .Scaled(0.5 * jump.Rate)
                .Terms.Concat(Commutator(mode, adjoint).Times(jump.Operator).Scaled(-0.5 * jump.Rate).Terms);
        });
        return driven.Concat(damped.Select(term => new HamiltonianTerm(term.Coefficient, term.Product)));
    }

    private static OperatorSum Commutator(int mode, OperatorSum sum) =>
        new(
            sum.Terms.SelectMany(term =>
                Commutator(mode, term.Product).Select(product => term with { Product = product })
            )
        );

    private static IEnumerable<Product> Commutator(int mode, Product product) =>
        product.WithoutEach(new(mode, OperatorKind.Raise));
}
