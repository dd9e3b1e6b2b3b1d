using Costate.Compiler.Checks;
using Costate.Compiler.Lowering;
using Costate.Integration.Passes;
using Costate.Integration.Steppers;
using Costate.Language.Graphs;
using Costate.Representations;

namespace Costate.Solving.Memory;

/// <summary>What a forward pass will leave behind, judged from its coefficients before it starts.</summary>
/// <param name="Steps">Its steps, within a small factor if they are adaptive.</param>
/// <param name="Checkpoints">Its checkpoints, at most.</param>
internal sealed record StepForecast(double Steps, double Checkpoints)
{
    private const int Parts = 16;
    private const int MostInASegment = 256;

    /// <summary>The integral of the fastest decay rate of the basis.</summary>
    public double Decay { get; private init; }

    public static StepForecast Of(LoweredProblem lowered, LoweredSystem system, Frame frame, Stepping stepping)
    {
        var tape = new Tape(system.Coefficients, lowered.Values, frame.Supply);
        double decay = 0,
            turn = 0,
            features = 0;
        foreach (var (from, width) in TimeScan.Panels(tape, lowered.Duration, lowered.Duration / Parts, MostInASegment))
        {
            var rates = RateBounds.At(system, tape, from + (width / 2), 1e-7 * width);
            decay += width * rates.Decay;
            turn += width * rates.Turn;
            features += width < lowered.Duration / Parts / 2 ? 1 : 0;
        }

        double steps =
            lowered.Duration / stepping.FixedStep
            ?? Math.Max(turn / stepping.AngleOfAStep, decay / stepping.Scheme.Stages * 2);
        return new(2 + features + steps, 2 + Math.Min(decay / CheckpointSpacing.Usual.Decay, steps)) { Decay = decay };
    }
}
