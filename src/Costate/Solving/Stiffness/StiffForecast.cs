using System.Numerics;
using Costate.Backends.Liouville;
using Costate.Compiler.Lowering;
using Costate.Integration.Steppers;
using Costate.Language.Graphs;
using Costate.Language.Timelines;
using Costate.Representations;

namespace Costate.Solving.Stiffness;

/// <summary>
/// The steps of one pass by an explicit and by an implicit method, judged from the coefficients. An explicit method
/// must follow the fastest rate in the basis all the time. An implicit one follows each oscillation until it has died
/// away, and begins again at every jump of a coefficient.
/// </summary>
internal sealed class StiffForecast
{
    private const int Parts = 16;
    private const int MostPanelsOfASegment = 256;

    // After a jump, implicit steps grow in proportion to the time since. So many of them multiply it by ten.
    private const double StepsOfADecade = 6;

    // Steps grow as the seventh root of a fading amplitude's inverse, so they add up to those of seven lifetimes.
    private const double LifetimesFollowed = RadauTableau.Stages + 1;

    private readonly LoweredSystem _system;
    private readonly LoweredSystem _slow;
    private readonly Stepping _stepping;
    private readonly Tape _tape;
    private readonly Complex[] _diagonal;

    /// <param name="lowered">The problem.</param>
    /// <param name="slow">Its system in a slow frame.</param>
    /// <param name="stepping">The explicit method.</param>
    public StiffForecast(LoweredProblem lowered, LoweredSystem slow, Stepping stepping)
    {
        (_system, _slow, _stepping) = (lowered.System([]), slow, stepping);
        _diagonal = new Complex[slow.Generator.Dimension];

        // The slow system's coefficients begin with the other's.
        _tape = new(slow.Coefficients, lowered.Values);
        var timeline = new Timeline(_tape, 0, lowered.Duration);
        for (int segment = 0; segment < timeline.Segments; segment++)
        {
            timeline.Enter(segment);
            AddSegment(timeline, timeline.Times[segment], timeline.Times[segment + 1], lowered.Duration / Parts);
        }
    }

    public double ExplicitSteps { get; private set; }

    /// <summary>Those that an explicit method needs just to stay stable under the decay.</summary>
    public double DecaySteps { get; private set; }

    /// <summary>
    /// The implicit steps, if an oscillation of two states dies only by their own decay. It may die sooner.
    /// </summary>
    public double ImplicitSteps { get; private set; }

    /// <summary>The same if all oscillations die at once but those that the coefficients keep up.</summary>
    public double FewestImplicitSteps { get; private set; }

    /// <summary>Whether the generator changes between its jumps, so that the stages must be iterated.</summary>
    public bool Varies { get; private set; }

    private void AddSegment(Timeline timeline, double start, double end, double widest)
    {
        double time = start,
            explicitSteps = 0,
            decay = 0,
            forced = 0,
            free = 0;
        for (int panel = 0; panel < MostPanelsOfASegment && end - time > timeline.Resolution; panel++)
        {
            double longest = Math.Min(end - time, widest),
                width = timeline.LongestStep(time, longest),
                feature = width < longest ? 1 : 0;
            var rates = RateBounds.At(_system, _tape, time + (width / 2), 1e-7 * width, StepLimitCheck.Negligible);

            // Half of the decay counts among the strengths that turn a state.
            double turning = (rates.Turn - (rates.Decay / 2)) / _stepping.AngleOfAStep;
            explicitSteps += feature + (width * Math.Max(turning, rates.Decay / StepLimitCheck.LifetimesOfAStep));
            decay += width * rates.Decay;

            var angles = Angles(time - start, width);
            forced += (2 * feature) + angles.Forced;
            free += angles.Free;
            Varies |= angles.Forced > 0 || Changes(time + (width / 7), time + (0.8 * width));
            time += width;
        }

        // What was walked stands for the whole of a segment with very many features.
        double scale = time > start ? (end - start) / (time - start) : 0;
        double fewest = 1 + (scale * forced) + (StepsOfADecade * Math.Log10(1 + (scale * decay)));
        ExplicitSteps += 1 + (scale * explicitSteps);
        DecaySteps += scale * decay / StepLimitCheck.LifetimesOfAStep;
        FewestImplicitSteps += fewest;
        ImplicitSteps += fewest + (scale * free);
    }

    private bool Changes(double from, double to)
    {
        _tape.Evaluate(from);
        double[] before = [.. _slow.Coefficients.Select((_, k) => _tape[k].Magnitude)];
        _tape.Evaluate(to);
        return before.Where((size, k) => Math.Abs(_tape[k].Magnitude - size) > 1e-12 * size).Any();
    }

    /// <summary>
    /// The radians that implicit steps must follow within a panel, about one each: of phases that the frame has left
    /// in the generator, and of the state's own oscillations. The tape is at the panel's middle.
    /// </summary>
    private (double Forced, double Free) Angles(double sinceJump, double width)
    {
        var generator = _slow.Generator;
        Array.Clear(_diagonal);
        foreach (var (coefficient, matrix) in generator.Drift)
        {
            foreach (var (row, column, value) in matrix.Elements)
            {
                _diagonal[row] += row == column ? _tape[coefficient] * value : 0;
            }
        }

        double forced = 0,
            free = 0,
            rounding = Superoperator.Rounding(generator);
        foreach (var (coefficient, matrix) in generator.Drift.Where(term => _tape[term.Coefficient] != 0))
        {
            foreach (var (row, column, value) in matrix.Elements.Where(element => element.Row != element.Column))
            {
                double strength = (_tape[coefficient] * value).Magnitude;
                double phase = Math.Abs(
                    generator.Energies[row] - generator.Energies[column] + _slow.Forms[coefficient].Frequency
                );
                forced =
                    phase > rounding && strength > StepLimitCheck.Negligible * phase ? Math.Max(forced, phase) : forced;

                var damped = _diagonal[row] + Complex.Conjugate(_diagonal[column]);
                double life = Math.Clamp((LifetimesFollowed / Math.Max(0, -damped.Real)) - sinceJump, 0, width);
                free = Math.Max(free, life * (Math.Abs(damped.Imaginary) + (2 * strength)));
            }
        }

        return (width * forced, free);
    }
}
