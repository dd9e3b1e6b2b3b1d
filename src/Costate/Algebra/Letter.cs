using Costate.Expressions.Graphs;

namespace Costate.Algebra;

internal enum LetterKind
{
    Lower,
    Raise,
    KetBra,
    Energy,
    Charge,
    Phi,
    CosPhi,
    SinPhi,

    /// <summary>See <see cref="Algebra.Compound"/>.</summary>
    Compound,
}

/// <summary>An elementary operator of one mode, or its derivative by a free variable.</summary>
internal readonly record struct Letter(int Mode, LetterKind Kind, int Row = 0, int Column = 0, Node? By = null, Compound? Inner = null, bool Dagger = false)
{
    /// <summary>The mode of a letter that acts on all of them. Such a letter stands alone in its product.</summary>
    public const int EveryMode = -1;

    public bool IsLadder => Kind is LetterKind.Lower or LetterKind.Raise;

    /// <summary>Whether it changes its mode's level by more than one amount.</summary>
    public bool IsSpread => Kind > LetterKind.Energy && Inner is not { IsDiagonal: true };

    /// <summary>By how much it raises the level, if it is not spread.</summary>
    public int Change => Kind == LetterKind.Raise ? 1 : Kind == LetterKind.Lower ? -1 : Row - Column;

    public static Letter Of(int mode, Compound inner) => new(mode, LetterKind.Compound, Inner: inner);

    /// <summary>The free variables that change its matrix.</summary>
    public IEnumerable<Node> Variables(Func<int, BoundMode> modes) =>
        Inner?.Variables(modes) ?? (Kind >= LetterKind.Energy ? modes(Mode).Device!.Variables : []);

    public Letter Adjoint() => Inner is Chain(var left, var right) ? this with { Inner = new Chain(right.Adjoint(), left.Adjoint()) } : this with
    {
        Kind = Kind == LetterKind.Lower ? LetterKind.Raise : Kind == LetterKind.Raise ? LetterKind.Lower : Kind,
        Row = Column,
        Column = Row,
        Dagger = Inner is { IsHermitian: false } && !Dagger,
    };
}
