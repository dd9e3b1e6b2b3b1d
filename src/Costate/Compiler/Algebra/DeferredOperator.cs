using Costate.Language.Graphs;
using Costate.Numerics.LinearAlgebra;

namespace Costate.Compiler.Algebra;

/// <summary>
/// An operator that no sum of products of elementary operators can write, and that only lowering can work out.
/// </summary>
internal abstract record DeferredOperator
{
    public virtual bool IsHermitian => false;

    public virtual bool IsDiagonal => false;

    /// <inheritdoc cref="ElementaryOperator.Variables"/>
    public abstract IEnumerable<Node> Variables(Func<int, BoundMode> modes);
}

/// <summary>A mode's operator from a file.</summary>
internal sealed record Tabulated(SparseMatrix Matrix, bool Hermitian) : DeferredOperator
{
    public override bool IsHermitian => Hermitian;

    public override bool IsDiagonal => Matrix.Bandwidth == 0;

    public override IEnumerable<Node> Variables(Func<int, BoundMode> modes) => [];
}

/// <summary>
/// A scalar function of an operator of one mode.
/// Only <see cref="Op.Power"/> has an exponent, and <see cref="Op.Max"/> is relu.
/// </summary>
internal sealed record FunctionOf(Op Function, double Exponent, OperatorSum Argument, SourcePosition? At)
    : DeferredOperator
{
    public override bool IsHermitian { get; } = Argument.Unpaired().Count == 0;

    public override bool IsDiagonal { get; } =
        Argument.Terms.All(term =>
            !term.Product.Factors.Any(factor => factor.IsSpread)
            && term.Product.Factors.Sum(factor => factor.Change) == 0
        );

    public override IEnumerable<Node> Variables(Func<int, BoundMode> modes) => Argument.Variables(modes);

    public bool Equals(FunctionOf? other) =>
        other is not null
        && (Function, Exponent) == (other.Function, other.Exponent)
        && Argument.Terms.SequenceEqual(other.Argument.Terms);

    public override int GetHashCode() => HashCode.Combine(Function, Exponent, Argument.Terms.Count);
}

/// <summary>
/// The undriven Hamiltonian, whose eigenstates are the dressed levels, and the free variables that change it.
/// </summary>
internal sealed record Dressing(OperatorSum Hamiltonian, bool RotatingWave, IReadOnlyList<Node> Variables)
{
    /// <summary>The modes whose couplings it keeps, if not all.</summary>
    public IReadOnlyList<int>? Coupled { get; private init; }

    /// <summary>Tells the dressings of one problem apart.</summary>
    public string Key => string.Join(' ', Coupled ?? []);

    /// <summary>The same with only the couplings among a mode and some others, or with all if none is named.</summary>
    public Dressing Among(int mode, int[] others)
    {
        SortedSet<int> kept = [mode, .. others];
        bool IsKept(Term term) =>
            term.Product.Factors.Select(factor => factor.Mode).Distinct().ToList() is var modes
            && (modes.Count < 2 || kept.IsSupersetOf(modes));
        return others.Length == 0
            ? this
            : this with
            {
                Hamiltonian = new(Hamiltonian.Terms.Where(IsKept)),
                Coupled = [.. kept],
            };
    }
}

/// <summary>An operator that is defined through the dressed levels.</summary>
internal abstract record DressedOperator(Dressing Dressing, SourcePosition? At) : DeferredOperator
{
    public override IEnumerable<Node> Variables(Func<int, BoundMode> modes) => Dressing.Variables;

    // Where it was written makes no difference.
    public virtual bool Equals(DressedOperator? other) =>
        EqualityContract == other?.EqualityContract && Dressing.Key == other.Dressing.Key;

    public override int GetHashCode() => 0;
}

/// <summary>The projector on every dressed state whose branch begins at a level of a mode.</summary>
internal sealed record DressedProjector(Dressing Dressing, int Mode, int Level, SourcePosition? At)
    : DressedOperator(Dressing, At)
{
    public override bool IsHermitian => true;
}

/// <summary>The elements of an operator that lead from a dressed state to one of lower energy.</summary>
internal sealed record DressedLowering(Dressing Dressing, Product Operand, SourcePosition? At)
    : DressedOperator(Dressing, At)
{
    public override IEnumerable<Node> Variables(Func<int, BoundMode> modes) =>
        Dressing.Variables.Union(Operand.Variables(modes));
}

/// <summary>A product in which one side acts on every mode, so that nothing in it may be reordered.</summary>
internal sealed record Chain(Product Left, Product Right) : DeferredOperator
{
    public override IEnumerable<Node> Variables(Func<int, BoundMode> modes) =>
        Left.Variables(modes).Union(Right.Variables(modes));
}
