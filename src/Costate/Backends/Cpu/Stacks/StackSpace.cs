using System.Numerics.Tensors;
using Costate.Integration;

namespace Costate.Backends.Cpu.Stacks;

/// <summary>States that are plain vectors of so many numbers.</summary>
internal unsafe class StackSpace(int length) : IStateSpace
{
    // A sum is formed so many numbers at a time, within the first-level cache.
    private const int Piece = 512;

    public IState NewState() => new Numbers(length);

    public IOperand NewOperand() => new Numbers(length);

    public IState Import(IState other)
    {
        var copy = NewState();
        this.Copy(other, copy);
        return copy;
    }

    public void Combine(Combination sum)
    {
        if (sum.Operand is null && sum.State is null)
        {
            return;
        }

        Span<double> buffer = stackalloc double[Piece];
        for (int start = 0; start < length; start += Piece)
        {
            var piece = Sum(sum.Terms, start, buffer);
            if (sum.Operand is not null)
            {
                piece.CopyTo(All(sum.Operand)[start..]);
            }

            if (sum.State is not null)
            {
                piece.CopyTo(All(sum.State)[start..]);
            }
        }
    }

    public void Pack(IOperand source, IState target) => All(source).CopyTo(All(target));

    public double Dot(IState left, IState right) => TensorPrimitives.Dot(All(left), All(right));

    public (double First, double Second, double Third) Norms(
        ReadOnlySpan<Weighted> first,
        ReadOnlySpan<Weighted> second,
        ReadOnlySpan<Weighted> third
    ) => (NormOf(first), NormOf(second), NormOf(third));

    protected static double* Start(object state) => ((Numbers)state).Start;

    private Span<double> All(object state) => new(Start(state), length);

    private double NormOf(ReadOnlySpan<Weighted> terms)
    {
        Span<double> buffer = stackalloc double[Piece];
        double squares = 0;
        for (int start = 0; start < length; start += Piece)
        {
            squares += TensorPrimitives.SumOfSquares(Sum(terms, start, buffer));
        }

        return Math.Sqrt(squares);
    }

    private Span<double> Sum(ReadOnlySpan<Weighted> terms, int start, Span<double> buffer)
    {
        var piece = buffer[..Math.Min(Piece, length - start)];
        piece.Clear();
        foreach (var (weight, state) in terms)
        {
            TensorPrimitives.MultiplyAdd(All(state).Slice(start, piece.Length), weight, piece, piece);
        }

        return piece;
    }

    private sealed class Numbers(int length) : NativeBuffer<double>(length), IState, IOperand;
}
