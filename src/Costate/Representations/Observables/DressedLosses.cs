using System.Numerics.Tensors;
using Costate.Compiler.Checks;
using Costate.Compiler.Lowering;
using Costate.Compiler.Lowering.Averaging;
using Costate.Integration.Passes;
using Costate.Integration.Steppers;
using Costate.Representations.Kets;

namespace Costate.Representations.Observables;

/// <summary>
/// The weights that an averaged equation does not follow: that of the jumps which it drops, and that which would go
/// beyond the levels of each circuit. Each is a rate out of every dressed state, added up over the run.
/// </summary>
internal sealed class DressedLosses : IStepObserver
{
    private readonly KetMeasurement _measurement;
    private readonly List<double[]> _rates;
    private readonly double[] _populations;
    private readonly double[] _latest;
    private readonly double[] _totals;

    public DressedLosses(LoweredProblem lowered, AveragedEquation equation, KetMeasurement measurement)
    {
        // The oscillators are the last axis.
        int circuits =
            lowered.Truncation.Axes(lowered.Problem.Modes).Count - Math.Min(1, lowered.Truncation.Capped.Count);
        _rates =
        [
            equation.DroppedRates,
            .. Enumerable.Range(0, circuits).Select(axis => Beyond(lowered, equation, axis)),
        ];
        (_measurement, _populations) = (measurement, new double[lowered.Basis.Count]);
        (_latest, _totals) = (new double[_rates.Count], new double[_rates.Count]);
    }

    public double OfDroppedJumps => _totals[0];

    /// <summary>For each of the axes that are circuits.</summary>
    public double[] BeyondCircuits => _totals[1..];

    public void Observe(double from, double to, IStepper stepper)
    {
        _measurement.ReadHeldPopulations(stepper[0], _populations);
        foreach (var (k, rates) in _rates.Index())
        {
            double rate = TensorPrimitives.Dot<double>(rates, _populations);
            _totals[k] += (to - from) * (_latest[k] + rate) / 2;
            _latest[k] = rate;
        }
    }

    /// <summary>
    /// As in <see cref="DiscardedWeight"/>, a state that couples to the levels beyond with the norm F may lose (FT)²
    /// to them. But it cannot lose more than it has, so a trace of ionised weight at the edge counts only as itself.
    /// </summary>
    private static double[] Beyond(LoweredProblem lowered, AveragedEquation equation, int axis)
    {
        var boundary = lowered.Boundary([]);
        double[] sizes = TimeScan.Largest(boundary.Coefficients, lowered.Values, lowered.Duration);
        var squaredNorms = new double[lowered.Basis.Count];
        foreach (var (inner, _, terms) in boundary.Boundaries[axis].Couplings)
        {
            squaredNorms[inner] += Math.Pow(terms.Sum(term => sizes[term.Coefficient] * term.Value.Magnitude), 2);
        }

        double[] rates = equation.Basis.Means(squaredNorms);
        var escapes = new double[lowered.Basis.Count];
        foreach (var (state, rate, paths) in boundary.Boundaries[axis].Escapes)
        {
            escapes[state] += sizes[rate] * Math.Pow(paths.Sum(path => sizes[path.Coefficient] * path.Size), 2);
        }

        return
        [
            .. rates.Zip(equation.Basis.Means(escapes), (squared, escape) =>
                Math.Min(squared * lowered.Duration, 1 / lowered.Duration) + escape
            ),
        ];
    }
}
