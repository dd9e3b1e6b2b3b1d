using Costate.Compiler.Lowering;
using Costate.Representations;
using Costate.Solving;
using Costate.Solving.Memory;

namespace Costate.Accuracy;

/// <summary>
/// What a solve costs, in steps times elements of a density matrix. A second is some tens of millions. Choices rest on
/// this and not on a clock, so that they are the same on every machine.
/// </summary>
internal static class Work
{
    // An amplitude of a ket takes about as long as so many elements, of which only half are computed.
    private const double ElementsOfAnAmplitude = 8;

    /// <summary>A detector solves each state for about so many waves, and a whole matrix at twice the size.</summary>
    public const double Waves = 25;

    // A forward and a backward pass together, over the forward one.
    private const double GradientOverSolve = 5;

    /// <summary>Whether a solve took about a tenth of a second or less.</summary>
    public static bool IsLittle(Evaluation evaluation) =>
        Of(evaluation.Approximation.Truncation, evaluation.Steps) <= 5e6;

    public static double Of(Truncation truncation, double steps) =>
        steps * truncation.Dimension * ((ElementsOfAnAmplitude * truncation.Rank) ?? truncation.Dimension);

    public static double WithDetectors(RunContext run, Truncation truncation, double steps)
    {
        double ofWave = truncation.Rank is { } rank ? steps * Math.Pow(rank, 3) : 4 * Of(truncation, steps);
        return Of(truncation, steps) + (run.Problem.Detectors.Count * Waves * ofWave);
    }

    /// <summary>Of an evaluation with its detectors and its gradient, in a model that has been solved.</summary>
    public static double OfGradient(RunContext run, Evaluation solved) =>
        GradientOverSolve * WithDetectors(run, solved.Approximation.Truncation, solved.Steps);

    /// <summary>Of one state in a model that has not been solved, as if nothing were displaced.</summary>
    public static StepForecast Forecast(RunContext run, Approximation model, IReadOnlyList<double> variables)
    {
        var lowered = run.Nominal.Lower(model.Truncation, variables);
        return StepForecast.Of(lowered, lowered.System([]), Frame.Plain, model.Stepping);
    }
}
