using System.Numerics;
using System.Runtime.CompilerServices;
using Costate.Checks;
using Costate.Expressions.Graphs;
using Costate.Integrators;
using Costate.Kernels;
using Costate.Lowering;

namespace Costate.Adjoint;

/// <summary>The master equation of one matrix, as a stepper sees it: the generator's coefficients against time.</summary>
internal sealed class Drive : IEquation
{
    private readonly LoweredProblem _lowered;
    private readonly Complex[] _coefficients;
    private readonly double _duration;
    private readonly Jump[] _jumps;

    public Drive(LoweredProblem lowered, LoweredSystem system, Frame frame, IBackend backend, bool dual, bool withPhases = false)
    {
        (_lowered, System, Backend, Duals, _duration) = (lowered, system, backend, [dual], lowered.Duration);
        _coefficients = new Complex[system.Coefficients.Count];
        _jumps = [.. system.Generator.Jumps.Select(jump => new Jump(jump.Rate, [.. jump.Terms.Select(term => term.Coefficient)]))];
        Tape = new([.. system.Coefficients, .. withPhases ? system.Phases : []], lowered.Values, frame.Supply);
        Timeline = new(Tape, 0, _duration);
    }

    public LoweredSystem System { get; }

    public IBackend Backend { get; }

    public IReadOnlyList<bool> Duals { get; }

    /// <summary>The coefficients, and after them their phases if those were asked for.</summary>
    public Tape Tape { get; }

    public Timeline Timeline { get; }

    /// <summary>
    /// A bound on ‖Σ rate·L†L‖ at the time last prepared. Reverse time amplifies errors at about this rate: that of
    /// the fastest decay in the basis, whether or not the state ever goes there.
    /// </summary>
    public double FastestDecay
    {
        get
        {
            double sum = 0;
            foreach (var (rate, terms) in _jumps)
            {
                double norm = 0;
                foreach (int term in terms)
                {
                    norm += _coefficients[term].Magnitude * System.Norms[term];
                }

                sum += _coefficients[rate].Real * norm * norm;
            }

            return sum;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Prepare(double time)
    {
        Tape.Evaluate(time);
        for (int k = 0; k < _coefficients.Length; k++)
        {
            _coefficients[k] = Tape[k];
        }

        for (int j = 0; j < _jumps.Length; j++)
        {
            if (Preflight.IsNegative(_coefficients[_jumps[j].Rate].Real, _duration))
            {
                throw Preflight.NegativeRate(_lowered.Problem, System.JumpSources[j], _coefficients[_jumps[j].Rate].Real, time);
            }
        }

        Backend.SetGenerator(time, _coefficients);
    }

    public double LongestStep(double time, double step) => Timeline.LongestStep(time, step);

    private sealed record Jump(int Rate, int[] Terms);
}
