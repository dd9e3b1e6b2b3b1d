using System.Numerics;
using System.Runtime.CompilerServices;
using Costate.Integrators;
using Costate.Kernels;

namespace Costate.Adjoint;

/// <summary>
/// The backward pass as one system: the forward matrix in reverse, its adjoint, and for each coefficient c the
/// integral of ∂Tr[φ Lρ]/∂c, which the tape carries on to pixels, carriers and parameters.
/// </summary>
internal sealed class AdjointEquation(Drive drive, IAdjointFeed feed, double duration) : IEquation
{
    public const int State = 0;
    public const int Adjoint = 1;

    private const double FeatureMargin = 3;

    private readonly int _count = drive.System.Coefficients.Count;
    private readonly double _sourceStrength = feed.SourceStrength;

    public IBackend Backend => drive.Backend;

    public IReadOnlyList<bool> Duals { get; } = [drive.Duals[0], !drive.Duals[0]];

    public int Integrands => _count;

    /// <summary>Which of the two matrices is φ; the other is ρ.</summary>
    public int Phi { get; } = drive.Duals[0] ? State : Adjoint;

    public void Prepare(double time) => drive.Prepare(time);

    // No error estimate sees the shape of a pulse whose amplitude is zero, so its features get shorter steps here.
    public double LongestStep(double time, double step) => drive.LongestStep(time, FeatureMargin * step) is var longest && longest == FeatureMargin * step ? step : longest / FeatureMargin;

    public bool TrySource(int matrix, double time, ReadOnlySpan<IOperand> matrices, IHermitian source)
    {
        if (matrix != Adjoint || _sourceStrength == 0)
        {
            return false;
        }

        feed.Source(time, matrices[State], source);
        return true;
    }

    public double SmallestScale(int matrix) => matrix == Adjoint ? 0.1 * _sourceStrength : 0;

    // Without its coefficient's fast phase, a resonant term's integrand is as slow as its envelope.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Sample(ReadOnlySpan<IOperand> matrices, Span<Complex> integrands)
    {
        Backend.Sensitivities(matrices[Phi], matrices[1 - Phi], integrands);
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
}
