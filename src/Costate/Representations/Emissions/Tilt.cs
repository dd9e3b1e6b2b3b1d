using System.Numerics;
using Costate.Language.Graphs;
using Costate.Language.Timelines;
using Costate.Numerics;

namespace Costate.Representations.Emissions;

/// <summary>
/// The coefficients a(t) of a detector's axes: each signal is ∫ (aL + a*L†) dt for a jump operator L. A tilted solve
/// does not differentiate them itself, but gathers the derivative by them against time. It is used by one thread.
/// </summary>
internal sealed class Tilt
{
    private readonly Tape _tape;
    private readonly Complex[] _values;

    /// <param name="tape">The coefficients, and after them anything else at whose edges a solve must stop.</param>
    /// <param name="axes">How many they are.</param>
    /// <param name="duration">The end of the run.</param>
    /// <param name="frequency">That at which L mostly turns, and so they turn the other way.</param>
    public Tilt(Tape tape, int axes, double duration, double frequency)
    {
        (_tape, _values, Frequency) = (tape, new Complex[axes], frequency);
        Timeline = new(tape, 0, duration);
    }

    public Timeline Timeline { get; }

    public double Frequency { get; }

    public int Axes => _values.Length;

    /// <summary>The cell in which a backward pass is.</summary>
    public int Cell { get; set; }

    /// <summary>Σ k·a for a wave vector k.</summary>
    public static Complex Along(double[] wave, ReadOnlySpan<Complex> coefficients)
    {
        var sum = Complex.Zero;
        for (int axis = 0; axis < wave.Length; axis++)
        {
            sum += wave[axis] * coefficients[axis];
        }

        return sum;
    }

    /// <summary>Their values in the segment that was last entered.</summary>
    public ReadOnlySpan<Complex> At(double time)
    {
        _tape.Evaluate(time);
        for (int axis = 0; axis < _values.Length; axis++)
        {
            _values[axis] = _tape[axis];
        }

        return _values;
    }

    /// <summary>Takes the derivatives by them at a quadrature node. A density is kept without the fast phase.</summary>
    public void Gather(CellDensity density, double time, double weight, ReadOnlySpan<Complex> derivatives)
    {
        var phase = Tape.Turn(Frequency * time);
        Span<Complex> slow = stackalloc Complex[derivatives.Length];
        for (int axis = 0; axis < slow.Length; axis++)
        {
            slow[axis] = phase * derivatives[axis];
        }

        density.Add(Cell, time, weight, slow);
    }
}
