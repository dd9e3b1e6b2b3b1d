using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.InteropServices;

namespace Costate.Integration;

/// <summary>A point of <see cref="ComplexVectors"/>. It needs no other layout to be acted on.</summary>
internal sealed class ComplexVector(Complex[] values) : IState, IOperand
{
    public Complex[] Values => values;

    public Span<double> Parts => MemoryMarshal.Cast<Complex, double>(values.AsSpan());

    public void Dispose() { }
}

/// <summary>The state space of a small equation that needs no back end. It is used by one thread.</summary>
internal sealed class ComplexVectors(int length) : IStateSpace
{
    private readonly double[] _sum = new double[2 * length];

    public IState NewState() => new ComplexVector(new Complex[length]);

    public IOperand NewOperand() => new ComplexVector(new Complex[length]);

    public IState Import(IState other) => new ComplexVector([.. ((ComplexVector)other).Values]);

    public void Combine(Combination sum)
    {
        Sum(sum.Terms);
        if (sum.Operand is ComplexVector operand)
        {
            _sum.CopyTo(operand.Parts);
        }

        if (sum.State is ComplexVector state)
        {
            _sum.CopyTo(state.Parts);
        }
    }

    public void Pack(IOperand source, IState target) => this.Copy((ComplexVector)source, target);

    public double Dot(IState left, IState right) =>
        TensorPrimitives.Dot<double>(((ComplexVector)left).Parts, ((ComplexVector)right).Parts);

    public (double First, double Second, double Third) Norms(
        ReadOnlySpan<Weighted> first,
        ReadOnlySpan<Weighted> second,
        ReadOnlySpan<Weighted> third
    ) => (TensorPrimitives.Norm(Sum(first)), TensorPrimitives.Norm(Sum(second)), TensorPrimitives.Norm(Sum(third)));

    private ReadOnlySpan<double> Sum(ReadOnlySpan<Weighted> terms)
    {
        Array.Clear(_sum);
        foreach (var (weight, state) in terms)
        {
            TensorPrimitives.MultiplyAdd(((ComplexVector)state).Parts, weight, _sum, _sum);
        }

        return _sum;
    }
}
