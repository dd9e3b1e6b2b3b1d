using System.Numerics;
using Costate.Backends;
using Costate.Integration;
using Costate.Numerics.LinearAlgebra;

namespace Costate.Representations.DensityMatrices;

/// <summary>dρ/dt = Lρ as a vector field or, in the Heisenberg picture, −dφ/dt = L†φ.</summary>
internal sealed class LindbladEquation(FramedSystem system, IBackend backend, bool heisenberg, bool differentiable)
    : GeneratorEquation(system, backend, differentiable),
        IKrausField,
        IImplicitField
{
    private readonly IBackend _backend = backend;
    private double[]? _populations;
    private SparseMatrix? _identity;

    public override IStateSpace Space => _backend;

    public override int Direction => heisenberg ? -1 : 1;

    /// <summary>Only the back end that an implicit method is given has them.</summary>
    public IResolvents Resolvents => (IResolvents)_backend;

    public override void Evaluate(IOperand state, IState slope, bool add = false, Combination next = default) =>
        _backend.Apply(new(MapKind.Lindblad, Dual: heisenberg), state, slope, add, next);

    public override void Pullback(IOperand adjoint, IState slope, bool add = false, Combination next = default) =>
        _backend.Apply(new(MapKind.Lindblad, Dual: !heisenberg), adjoint, slope, add, next);

    public void ApplyJumps(bool dual, IOperand source, IState result, bool add = false, Combination next = default) =>
        _backend.Apply(new(MapKind.Jumps, dual), source, result, add, next);

    public void ApplyKraus(bool dual, Complex factor, IOperand source, IState result, Combination next) =>
        _backend.Apply(new(MapKind.Kraus, dual, factor), source, result, next: next);

    public double Trace(IState state)
    {
        _populations ??= new double[System.Generator.Dimension];
        _backend.ReadDiagonal(state, _populations);
        return _populations.Sum();
    }

    public void AddIdentity(double weight, IState target, double time)
    {
        _identity ??= SparseMatrix.Identity(System.Generator.Dimension);
        _backend.AddHermitianPart(weight, _identity, target, time);
    }

    protected override void FindSensitivities(IOperand state, IOperand adjoint, Span<Complex> sensitivities)
    {
        var (phi, rho) = heisenberg ? (state, adjoint) : (adjoint, state);
        _backend.Sensitivities(phi, rho, sensitivities);
    }
}
