using Costate.Accuracy;
using Costate.Compiler.Algebra;
using Costate.Language.Definitions;
using Costate.Language.Expressions;
using Costate.Solving;
using static Costate.Language.Expressions.SyntaxBuilder;

namespace Costate.Optimizing.Stages;

/// <summary>Finds the level in which the starting pulses mostly leave the qubit, for each state of each detector.</summary>
internal static class MainLevels
{
    // Only the nearest whole number is needed.
    private const double Accuracy = 0.1;

    /// <summary>A detector is left out unless its states end in different levels of one mode.</summary>
    /// <param name="run">The true problem.</param>
    /// <param name="model">The definition to solve.</param>
    public static Dictionary<string, int[]> Of(RunContext run, Definition model)
    {
        var detectors = run.Problem.Detectors.Where(detector => detector.QubitModes.Count == 1).ToList();
        if (detectors.Count == 0 || StandIn.HasTrueObjective(run))
        {
            return [];
        }

        // With 1 added, a mean level of 0 has a size to be accurate to.
        Syntax MeanLevel(BoundDetector detector, DetectedState state)
        {
            var number = Call("n", Name(run.Problem.Modes[detector.QubitModes[0]].Name));
            return Sum(Number(1), Call("final", Call("expect", Name(state.Name), number)));
        }

        var means = detectors.SelectMany(detector => detector.States, MeanLevel);
        var definition = DetectorStandIn.Replace(model, run.Problem, []) with
        {
            Costs = [.. means.Select((mean, index) => new FormulaEntry($"level{index}", mean))],
            Constraints = [],
            Ensemble = null,
            Solver = model.Solver with { Accuracy = Accuracy },
            Optimizer = new(),
        };
        var quiet = new RunContext(definition, run.Options with { OnNotice = null });
        var convergence = new Convergence(quiet, quiet.Problem.Start, EvaluationFlags.Results) { MostGrowth = 1 };
        double[] values = convergence.Run().Evaluation.Values;

        var levels = new Queue<int>(quiet.Outputs.Costs.Select(index => (int)Math.Round(values[index]) - 1));
        return detectors
            .ConvertAll(detector =>
                (detector.Entry.Name, Levels: detector.States.Select(_ => levels.Dequeue()).ToArray())
            )
            .Where(each => each.Levels.Distinct().Count() == each.Levels.Length)
            .ToDictionary();
    }
}
