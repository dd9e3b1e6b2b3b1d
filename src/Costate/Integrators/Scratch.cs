using Costate.Kernels;

namespace Costate.Integrators;

/// <summary>
/// Matrices for the stages of a step. Steppers that take turns share them, so that solving a stretch again in the
/// middle of a backward pass needs no room of its own. What they hold when they are taken means nothing.
/// </summary>
internal sealed class Scratch(IBackend backend) : IDisposable
{
    private readonly Stack<IHermitian> _matrices = [];
    private readonly Stack<IOperand> _operands = [];

    public void Take(Span<IHermitian> matrices, Span<IOperand> operands)
    {
        foreach (ref var matrix in matrices)
        {
            matrix = _matrices.TryPop(out var spare) ? spare : backend.NewMatrix();
        }

        foreach (ref var operand in operands)
        {
            operand = _operands.TryPop(out var spare) ? spare : backend.NewOperand();
        }
    }

    public void Return(IEnumerable<IHermitian> matrices, IEnumerable<IOperand> operands)
    {
        foreach (var matrix in matrices)
        {
            _matrices.Push(matrix);
        }

        foreach (var operand in operands)
        {
            _operands.Push(operand);
        }
    }

    public void Dispose()
    {
        foreach (var spare in _matrices.Concat<IDisposable>(_operands))
        {
            spare.Dispose();
        }
    }
}
