using System.Numerics;
using System.Runtime.CompilerServices;
using Costate.Integrators;
using Costate.Kernels;

namespace Costate.Adjoint;

/// <summary>
/// The backward pass as one system: the forward matrix in reverse, unless it was stored; its adjoint; and for each
/// coefficient c the integral of ∂Tr[φ Lρ]/∂c, which the tape carries on to pixels, carriers and parameters.
/// </summary>
internal sealed class AdjointEquation(Drive drive, IAdjointFeed feed, double duration, Trajectory? stored) : IEquation, IDisposable
{
    private const double FeatureMargin = 3;

    private readonly int _count = drive.System.Coefficients.Count;
    private readonly double _sourceStrength = feed.SourceStrength;
    private readonly IOperand? _storedOperand = stored is null ? null : drive.Backend.NewOperand();
    private readonly IHermitian? _storedMatrix = stored is null ? null : drive.Backend.NewMatrix();
    private double _time;
    private double _operandTime = double.NaN;

    public IBackend Backend => drive.Backend;

    public IReadOnlyList<bool> Duals { get; } = stored is null ? [drive.Duals[0], !drive.Duals[0]] : [!drive.Duals[0]];

    public int Integrands => _count;

    /// <summary>Which of the integrated matrices is the adjoint.</summary>
    public int Adjoint { get; } = stored is null ? 1 : 0;

    /// <summary>Whether the adjoint is φ and the forward matrix ρ, and not the other way round.</summary>
    public bool AdjointIsPhi { get; } = !drive.Duals[0];

    public void Prepare(double time) => drive.Prepare(_time = time);

    public double FastestRate(double time) => drive.FastestRate(time);

    /// <summary>The forward matrix at a time, given the first of those that are integrated.</summary>
    public IHermitian Forward(double time, IHermitian first)
    {
        stored?.Read(time, null, _storedMatrix);
        return _storedMatrix ?? first;
    }

    public double? TraceWithState(int matrix, double time, ReadOnlySpan<IHermitian> matrices) =>
        matrix == Adjoint && AdjointIsPhi ? Backend.Dot(matrices[matrix], Forward(time, matrices[0])) : null;

    // No error estimate sees the shape of a pulse whose amplitude is zero, so its features get shorter steps here.
    public double LongestStep(double time, double step) => drive.LongestStep(time, FeatureMargin * step) is var longest && longest == FeatureMargin * step ? step : longest / FeatureMargin;

    public bool TrySource(int matrix, double time, ReadOnlySpan<IOperand> matrices, IHermitian source)
    {
        if (matrix != Adjoint || _sourceStrength == 0)
        {
            return false;
        }

        feed.Source(time, Forward(time, matrices[0]), source);
        return true;
    }

    public double SmallestScale(int matrix) => matrix == Adjoint ? 0.1 * _sourceStrength : 0;

    // Without its coefficient's fast phase, a resonant term's integrand is as slow as its envelope.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Sample(ReadOnlySpan<IOperand> matrices, Span<Complex> integrands)
    {
        var (forward, adjoint) = (Forward(_time, matrices[0]), matrices[Adjoint]);
        Backend.Sensitivities(AdjointIsPhi ? adjoint : forward, AdjointIsPhi ? forward : adjoint, integrands);
        for (int k = 0; k < _count; k++)
        {
            integrands[k] *= Complex.Conjugate(drive.Tape[_count + k]);
        }
    }

    // An error in a matrix spoils the integrals for the rest of the run, so they need be no more exact than that.
    public double IntegralScale(int integrand) => 0.1 * duration * drive.System.Norms[integrand];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Accumulate(double time, double weight, ReadOnlySpan<Complex> integrands)
    {
        drive.Tape.Evaluate(drive.Timeline.Inside(time));
        for (int k = 0; k < _count; k++)
        {
            drive.Tape.Seed(k, weight * integrands[k] * drive.Tape[_count + k]);
        }

        drive.Tape.Backward();
    }

    public void Dispose()
    {
        _storedOperand?.Dispose();
        _storedMatrix?.Dispose();
    }

    private IOperand Forward(double time, IOperand first)
    {
        if (time != _operandTime)
        {
            stored?.Read(_operandTime = time, _storedOperand, null);
        }

        return _storedOperand ?? first;
    }
}
