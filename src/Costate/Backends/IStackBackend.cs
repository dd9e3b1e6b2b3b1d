using System.Numerics;
using System.Runtime.Intrinsics;
using Costate.Backends.Cpu;
using Costate.Backends.Cpu.Stacks;
using Costate.Integration;
using Costate.Numerics.LinearAlgebra;

namespace Costate.Backends;

internal enum Side
{
    Left,
    Right,
}

/// <summary>
/// Owns stacks of small square matrices A_k, whose size is a multiple of 4, and does the same to each matrix of a
/// stack. The inner product is Σ Re Tr[A_k†B_k]. A state also serves as an operand.
/// </summary>
internal interface IStackBackend : IStateSpace, IDisposable
{
    /// <summary>Adds factor·MA_k or factor·A_kM, or the same with M†, to another stack.</summary>
    void AddProduct(double factor, SmallMatrix matrix, bool adjoint, Side side, IState source, IState result);

    /// <summary>Sets each matrix Y_k of a result to kept·Y_k + factors[k]·X_k.</summary>
    void AddScaled(ReadOnlySpan<Complex> factors, IState source, double kept, IState result);

    /// <summary>Adds factor·Σ X_kY_k† to a matrix if Y is on the right, and factor·Σ Y_k†X_k if on the left.</summary>
    void AddContraction(double factor, IState x, IState y, Side sideOfY, SmallMatrix result);

    /// <summary>Tr[X_k†Y_k] for each k.</summary>
    void Traces(IState x, IState y, Span<Complex> traces);

    /// <summary>Sets each matrix of a stack to factors[k]·M.</summary>
    void Fill(ReadOnlySpan<Complex> factors, SmallMatrix matrix, IState result);

    static IStackBackend Create(int size, int count, int? vectorBits = null) =>
        (vectorBits ?? CpuBackend.WidestVectorBits) switch
        {
            512 => new StackBackend<Double512, Vector512<double>>(size, count),
            256 => new StackBackend<Double256, Vector256<double>>(size, count),
            _ => new StackBackend<Double128, Vector128<double>>(size, count),
        };
}
