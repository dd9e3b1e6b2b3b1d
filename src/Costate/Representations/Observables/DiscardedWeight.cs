using System.Numerics;
using System.Runtime.CompilerServices;
using Costate.Compiler.Algebra;
using Costate.Compiler.Lowering;
using Costate.Language.Graphs;

namespace Costate.Representations.Observables;

/// <summary>
/// The weight that a solve would have put beyond its basis if every state there were resonant, over the whole run.
/// </summary>
/// <remarks>
/// With F the norm of what G takes out of the basis, the amplitude beyond follows u' = F − γu/2 and takes in weight at
/// 2Fu, where γ is the least rate at which jumps bring it back. In a closed system that is (∫F dt)², the square of the
/// bound of Etienney, Robin and Rouchon (arXiv:2501.09607). Jumps that leave the basis add their own rate.
/// </remarks>
internal sealed class DiscardedWeight
{
    private const double Rounding = 1e-12;

    private readonly IReadOnlyList<Boundary> _boundaries;
    private readonly IReadOnlyList<int> _levels;
    private readonly Tape _coefficients;
    private readonly double[] _amplitudes;
    private readonly double[] _before;
    private readonly double[] _returnRates;

    public DiscardedWeight(LoweredProblem lowered, Frame frame, IEnumerable<SymbolicState> initial)
    {
        var boundary = lowered.Boundary(frame.Modes);
        (_boundaries, _levels) = (boundary.Boundaries, lowered.Basis.Levels);
        _coefficients = new(boundary.Coefficients, lowered.Values, frame.Supply);
        (_amplitudes, Totals) = (new double[_boundaries.Count], new double[_boundaries.Count]);
        (_before, _returnRates) = (new double[lowered.Basis.Count], new double[boundary.OuterCount]);

        // The oscillators are the last axis.
        if (lowered.Truncation.Capped.Count > 0)
        {
            Totals[^1] = initial.SelectMany(state => state.Components).Max(part => CutOff(lowered, frame, part));
        }
    }

    /// <summary>For each of the truncation's axes.</summary>
    public double[] Totals { get; }

    /// <summary>Takes a step, or at the start one of no length, once the occupation has watched its end.</summary>
    public void Observe(double from, double to, EdgeOccupation occupation)
    {
        // A coefficient may be infinite at the end of a step, but not within it.
        double middle = (from + to) / 2;
        if (to > from)
        {
            _coefficients.SetProbe(middle);
            _coefficients.Evaluate(middle);
        }

        for (int axis = 0; axis < Totals.Length; axis++)
        {
            Totals[axis] +=
                to > from
                    ? OfStep(axis, to - from, occupation.Populations)
                    : EdgeOccupation.Spread(occupation.EdgeWeights, _levels, _boundaries[axis].Modes);
        }

        occupation.Populations.CopyTo(_before);
    }

    // A cat fills only every other level, so its edge can be empty while its tail is not.
    private static double CutOff(LoweredProblem lowered, Frame frame, SymbolicState state)
    {
        var coherent = state
            .Terms.SelectMany(term => term.Factors)
            .Where(factor => factor.Amplitude is not null)
            .ToList();
        var applied = state.Terms.SelectMany(term => term.Applied.Factors);
        if (
            coherent.Count == 0
            || !coherent.TrueForAll(factor => lowered.Truncation.Capped.Contains(factor.Mode))
            || applied.Any()
        )
        {
            return 0;
        }

        double loss = lowered.Kets.Build(state, frame.Origin).Loss;

        // It lies further out than any level of the basis, and so moves a photon number more.
        return loss > Rounding ? 2 * loss : 0;
    }

    private static double Square(Complex value) => (value.Real * value.Real) + (value.Imaginary * value.Imaginary);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double OfStep(int axis, double step, ReadOnlySpan<double> after)
    {
        var boundary = _boundaries[axis];
        foreach (var jump in boundary.Returns)
        {
            _returnRates[jump.State] += RateOf(jump).Least;
        }

        // Rounding and the error of the steps can make a tiny population negative.
        double squaredForce = 0,
            returned = 0,
            escaping = 0;
        foreach (var (inner, outer, terms) in boundary.Couplings)
        {
            var element = Complex.Zero;
            foreach (var (coefficient, value) in terms)
            {
                element += _coefficients[coefficient] * value;
            }

            double part = Square(element) * Math.Abs(_before[inner] + after[inner]) / 2;
            squaredForce += part;
            returned += part * _returnRates[outer];
        }

        foreach (var jump in boundary.Escapes)
        {
            escaping += RateOf(jump).Most * Math.Abs(_before[jump.State] + after[jump.State]) / 2;
        }

        foreach (var jump in boundary.Returns)
        {
            _returnRates[jump.State] = 0;
        }

        double damping = squaredForce > 0 ? step * returned / squaredForce / 2 : 0;
        return (step * escaping) + Advance(ref _amplitudes[axis], step * Math.Sqrt(squaredForce), damping);
    }

    /// <summary>Solves for the amplitude over a step, given ∫F dt and ∫γ/2 dt, and returns ∫2Fu dt.</summary>
    private static double Advance(ref double amplitude, double push, double damping)
    {
        // The means of exp(−γt/2) over the step, and of its integral.
        double kept = Math.Exp(-damping);
        var (first, second) =
            damping < 1e-4 ? (1, 0.5) : ((1 - kept) / damping, (kept - 1 + damping) / (damping * damping));

        double weight = 2 * push * ((amplitude * first) + (push * second));
        amplitude = (amplitude * kept) + (push * first);
        return weight;
    }

    // Paths from neighbouring states interfere. A cat's two-photon loss does not damp the other coherent state at all.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (double Least, double Most) RateOf(JumpPaths jump)
    {
        double sum = 0,
            strongest = 0;
        foreach (var (coefficient, size) in jump.Paths)
        {
            double strength = Math.Sqrt(Square(_coefficients[coefficient])) * size;
            (sum, strongest) = (sum + strength, Math.Max(strongest, strength));
        }

        double rate = _coefficients[jump.Rate].Real,
            least = Math.Max(0, (2 * strongest) - sum);
        return (rate * least * least, rate * sum * sum);
    }
}
