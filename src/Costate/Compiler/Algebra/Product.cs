using Costate.Language.Graphs;

namespace Costate.Compiler.Algebra;

/// <summary>A product of elementary operators: ordered by mode, and within a mode as written.</summary>
internal sealed class Product : IEquatable<Product>
{
    public static readonly Product Identity = new([]);

    private readonly ElementaryOperator[] _factors;
    private readonly int _hash;

    public Product(IEnumerable<ElementaryOperator> factors)
    {
        _factors = [.. factors.OrderBy(factor => factor.Mode)];
        foreach (var (mode, kind, row, column, by, inner, dagger) in _factors)
        {
            _hash =
                (_hash * 31)
                + (mode * 7919)
                + ((int)kind * 613)
                + (row * 97)
                + (column * 13)
                + (by?.GetHashCode() ?? 0)
                + (inner?.GetHashCode() ?? 0)
                + (dagger ? 2 : 1);
        }
    }

    public IReadOnlyList<ElementaryOperator> Factors => _factors;

    public bool IsIdentity => _factors.Length == 0;

    /// <summary>How many quanta its ladder operators add.</summary>
    public int LadderChange => _factors.Where(factor => factor.IsLadder).Sum(factor => factor.Change);

    /// <summary>Whether it is one factor that acts on every mode.</summary>
    public bool IsGlobal => _factors is [{ Mode: ElementaryOperator.EveryMode }];

    public IEnumerable<Node> Variables(Func<int, BoundMode> modes) =>
        _factors.SelectMany(factor => factor.Variables(modes)).Distinct();

    /// <summary>The products that add up to its derivative by a free variable.</summary>
    public IEnumerable<Product> Derivatives(Node variable, Func<int, BoundMode> modes) =>
        from place in Enumerable.Range(0, _factors.Length)
        where _factors[place].Variables(modes).Contains(variable)
        select new Product(_factors.Select((factor, k) => k == place ? factor with { By = variable } : factor));

    public Product Adjoint() => new(Enumerable.Reverse(_factors).Select(factor => factor.Adjoint()));

    public Product Of(Func<int, bool> modes) => new(_factors.Where(factor => modes(factor.Mode)));

    /// <summary>The product less a factor, for each place where it stands, as [a, ·] removes each a†.</summary>
    public IEnumerable<Product> WithoutEach(ElementaryOperator factor) =>
        from place in Enumerable.Range(0, _factors.Length)
        where _factors[place] == factor
        select new Product(_factors.Where((_, other) => other != place));

    /// <summary>The product, or null if two neighbouring outer products make it vanish.</summary>
    public Product? Times(Product right)
    {
        if ((IsGlobal || right.IsGlobal) && !IsIdentity && !right.IsIdentity)
        {
            return new([ElementaryOperator.Of(ElementaryOperator.EveryMode, new Chain(this, right))]);
        }

        var factors = new List<ElementaryOperator>();
        foreach (var next in _factors.Concat(right._factors).OrderBy(factor => factor.Mode))
        {
            if (
                next.Kind != OperatorKind.KetBra
                || factors is not [.., { Kind: OperatorKind.KetBra } last]
                || last.Mode != next.Mode
            )
            {
                factors.Add(next);
            }
            else if (last.Column == next.Row)
            {
                factors[^1] = last with { Column = next.Column };
            }
            else
            {
                return null;
            }
        }

        return new(factors);
    }

    public bool Equals(Product? other) =>
        other is not null && _hash == other._hash && _factors.AsSpan().SequenceEqual(other._factors);

    public override bool Equals(object? obj) => Equals(obj as Product);

    public override int GetHashCode() => _hash;
}
