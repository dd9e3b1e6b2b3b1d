using Costate.Accuracy;
using Costate.Compiler.Algebra;
using Costate.Language.Definitions;
using Costate.Language.Expressions;
using Costate.Solving;
using static Costate.Language.Expressions.SyntaxBuilder;

namespace Costate.Optimizing.Stages;

/// <summary>Finds the level in which the starting pulses mostly leave the qubit, for each detected state.</summary>
internal static class MainLevels
{
    // Only the fullest level is needed.
    private const double Accuracy = 0.1;
    private const int HighestLevel = 3;

    /// <summary>A detector is left out unless its states end in different levels of one mode.</summary>
    /// <param name="run">The true problem.</param>
    /// <param name="model">The definition to solve.</param>
    public static Dictionary<string, int[]> Of(RunContext run, Definition model)
    {
        var detectors = run.Problem.Detectors.Where(detector => detector.QubitModes.Count == 1).ToList();
        if (detectors.Count == 0 || !StandIn.SearchesShots(run))
        {
            return [];
        }

        BoundMode Qubit(BoundDetector detector) => run.Problem.Modes[detector.QubitModes[0]];
        int Candidates(BoundDetector detector) =>
            Math.Min(HighestLevel + 1, Qubit(detector).Levels ?? Qubit(detector).MostLevels);

        // With 1 added, an empty level has a size to be accurate to.
        IEnumerable<Syntax> Populations(BoundDetector detector) =>
            from state in detector.States
            from level in Enumerable.Range(0, Candidates(detector))
            let projector = Call("proj", Name(Qubit(detector).Name), Number(level))
            select Sum(Number(1), Call("final", Call("expect", Name(state.Name), projector)));

        var populations = detectors.SelectMany(Populations);
        var definition = DetectorStandIn.Replace(model, run.Problem, []) with
        {
            Costs = [.. populations.Select((population, index) => new FormulaEntry($"level{index}", population))],
            Constraints = [],
            Ensemble = null,
            Solver = model.Solver with { Accuracy = Accuracy },
            Optimizer = new(),
        };
        var quiet = new RunContext(definition, run.Options with { OnNotice = null });
        var convergence = new Convergence(quiet, quiet.Problem.Start, EvaluationFlags.Results) { MostGrowth = 1 };
        double[] values = convergence.Run().Evaluation.Values;

        var found = new Queue<double>(quiet.Outputs.Costs.Select(index => values[index]));
        int Fullest(BoundDetector detector) => Enumerable.Range(0, Candidates(detector)).MaxBy(_ => found.Dequeue());
        return detectors
            .ConvertAll(detector =>
                (detector.Entry.Name, Levels: detector.States.Select(_ => Fullest(detector)).ToArray())
            )
            .Where(each => each.Levels.Distinct().Count() == each.Levels.Length)
            .ToDictionary();
    }
}
