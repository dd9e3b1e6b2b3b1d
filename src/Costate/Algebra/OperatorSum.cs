using Costate.Expressions.Graphs;

namespace Costate.Algebra;

internal sealed record Term(Node Coefficient, Product Product);

/// <summary>An operator that is still symbolic: distinct products, each with a scalar coefficient.</summary>
internal sealed class OperatorSum
{
    public const int MostTerms = 200_000;

    public OperatorSum(IEnumerable<Term> terms) => Terms =
    [
        .. terms.GroupBy(term => term.Product)
            .Select(group => new Term(group.First().Coefficient.Graph.Sum(group.Select(term => term.Coefficient)), group.Key))
            .Where(term => !term.Coefficient.IsZero),
    ];

    public IReadOnlyList<Term> Terms { get; }

    public IEnumerable<Node> Coefficients => Terms.Select(term => term.Coefficient);

    /// <summary>The terms whose Hermitian partner cannot be seen from the symbols. Without any, it is Hermitian.</summary>
    public List<Term> Unpaired()
    {
        var coefficients = Terms.ToDictionary(term => term.Product, term => term.Coefficient);
        return [.. Terms.Where(term => coefficients.GetValueOrDefault(term.Product.Adjoint()) != term.Coefficient.Conj())];
    }

    public OperatorSum Scaled(Node factor) => new(Terms.Select(term => term with { Coefficient = factor * term.Coefficient }));

    public OperatorSum Adjoint() => new(Terms.Select(term => new Term(term.Coefficient.Conj(), term.Product.Adjoint())));

    public OperatorSum Times(OperatorSum right)
    {
        if ((long)Terms.Count * right.Terms.Count > MostTerms)
        {
            throw new ProblemException(null, FormattableString.Invariant($"this operator has more than {MostTerms} terms, which is the limit"), "lower the power");
        }

        return new(
            from a in Terms
            from b in right.Terms
            let product = a.Product.Times(b.Product)
            where product is not null
            select new Term(a.Coefficient * b.Coefficient, product));
    }

    /// <summary>
    /// Adds, for each free device parameter p, the term (p − p₀)·∂/∂p. Those terms are zero, but through them the
    /// gradient reaches a parameter that changes a matrix just as it reaches any coefficient.
    /// </summary>
    public OperatorSum WithDeviceDerivatives(IReadOnlyList<BoundMode> modes) => new(Terms.Concat(
        from term in Terms
        from place in Enumerable.Range(0, term.Product.Letters.Count)
        let letter = term.Product.Letters[place]
        where letter.DependsOnDevice
        from parameter in modes[letter.Mode].Device!.Free
        select new Term(
            term.Coefficient * term.Coefficient.Graph.Deviation(parameter.Node),
            new(term.Product.Letters.Select((other, k) => k == place ? other with { By = parameter.Kind } : other)))));
}
