namespace Costate.Algebra;

internal enum LetterKind
{
    Lower,
    Raise,
    KetBra,
    Energy,
    Charge,
    CosPhi,
    SinPhi,
}

internal enum DeviceParameter
{
    None,
    Ec,
    Ej,
    OffsetCharge,
}

/// <summary>An elementary operator of one mode, or its derivative by one of that mode's parameters.</summary>
internal readonly record struct Letter(int Mode, LetterKind Kind, int Row = 0, int Column = 0, DeviceParameter By = DeviceParameter.None)
{
    public bool IsLadder => Kind is LetterKind.Lower or LetterKind.Raise;

    public bool DependsOnDevice => Kind >= LetterKind.Energy;

    public Letter Adjoint() => this with
    {
        Kind = Kind == LetterKind.Lower ? LetterKind.Raise : Kind == LetterKind.Raise ? LetterKind.Lower : Kind,
        Row = Column,
        Column = Row,
    };
}

/// <summary>A product of letters: ordered by mode, and within a mode as written.</summary>
internal sealed class Product : IEquatable<Product>
{
    public static readonly Product Identity = new([]);

    private readonly Letter[] _letters;
    private readonly int _hash;

    public Product(IEnumerable<Letter> letters)
    {
        _letters = [.. letters.OrderBy(letter => letter.Mode)];
        foreach (var (mode, kind, row, column, by) in _letters)
        {
            _hash = (_hash * 31) + (mode * 7919) + ((int)kind * 613) + (row * 97) + (column * 13) + (int)by + 1;
        }
    }

    public IReadOnlyList<Letter> Letters => _letters;

    public bool IsIdentity => _letters.Length == 0;

    /// <summary>How many quanta its ladder operators add.</summary>
    public int LadderChange => _letters.Sum(letter => letter.Kind == LetterKind.Raise ? 1 : letter.Kind == LetterKind.Lower ? -1 : 0);

    public Product Adjoint() => new(Enumerable.Reverse(_letters).Select(letter => letter.Adjoint()));

    public Product Of(Func<int, bool> modes) => new(_letters.Where(letter => modes(letter.Mode)));

    /// <summary>The product, or null if two neighbouring outer products make it vanish.</summary>
    public Product? Times(Product right)
    {
        var letters = new List<Letter>();
        foreach (var next in _letters.Concat(right._letters).OrderBy(letter => letter.Mode))
        {
            if (next.Kind != LetterKind.KetBra || letters is not [.., { Kind: LetterKind.KetBra } last] || last.Mode != next.Mode)
            {
                letters.Add(next);
            }
            else if (last.Column == next.Row)
            {
                letters[^1] = last with { Column = next.Column };
            }
            else
            {
                return null;
            }
        }

        return new(letters);
    }

    public bool Equals(Product? other) => other is not null && _hash == other._hash && _letters.AsSpan().SequenceEqual(other._letters);

    public override bool Equals(object? obj) => Equals(obj as Product);

    public override int GetHashCode() => _hash;
}
