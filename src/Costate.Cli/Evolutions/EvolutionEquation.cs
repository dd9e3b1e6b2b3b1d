using System.Numerics;
using System.Runtime.CompilerServices;
using Costate.Backends;
using Costate.Integration;

namespace Costate.Cli.Evolutions;

/// <summary>An evolution as a vector field, on a back end of kets or of Hermitian matrices.</summary>
internal sealed class EvolutionEquation(
    IStateSpace space,
    IReadOnlyList<Factor> factors,
    GeneratorBounds bounds,
    FunctionTimeline timeline
) : IImplicitField
{
    private readonly IGeneratorKernels _kernels = (IGeneratorKernels)space;
    private readonly Factor[] _factors = [.. factors];
    private readonly Complex[] _values = new Complex[bounds.Sensitivities.Length];
    private readonly Complex[] _coefficients = new Complex[factors.Count];

    public IStateSpace Space => space;

    public ITimeline Timeline => timeline;

    public int Direction => 1;

    public bool IsLinear => true;

    public double FastestDecay => bounds.Decay;

    /// <summary>Only the back end that an implicit method is given has them.</summary>
    public IResolvents Resolvents => (IResolvents)space;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Prepare(double time, IOperand? state)
    {
        timeline.Evaluate(time, _values);
        for (int k = 0; k < _factors.Length; k++)
        {
            var (plain, conjugated) = _factors[k];
            var value = plain is { } first ? _values[first] : Complex.One;
            _coefficients[k] = conjugated is { } second ? value * Complex.Conjugate(_values[second]) : value;
        }

        _kernels.SetGenerator(time, _coefficients);
    }

    public void Evaluate(IOperand state, IState slope, bool add = false, Combination next = default) =>
        _kernels.Apply(new(MapKind.Lindblad, Dual: false), state, slope, add, next);

    public double FastestRate(double time) => bounds.Rate;
}
