using Costate.Compiler.Algebra;
using Costate.Compiler.Binding;
using Costate.Language.Definitions;
using Costate.Language.Expressions;
using Costate.Solving.Series;
using Costate.Solving.Solves;
using Costate.Solving.Stiffness;
using static Costate.Language.Expressions.SyntaxBuilder;

namespace Costate.Solving.Detectors;

/// <summary>Solves a converged model once more, for what a laboratory looks at of each detector that is read.</summary>
internal static class ShotRecorder
{
    // A dressed projector is a dense matrix, unless it is read from displaced kets.
    private const double MostDressedStates = 600;

    public static OrderedDictionary<string, DetectorShots> Of(
        SolveContext own,
        RunOptions options,
        Approximation model,
        IReadOnlyList<double> variables
    )
    {
        if (own.Problem.Detectors.Count == 0)
        {
            return [];
        }

        // The chances of survival join the problem as results of their own.
        var definition = own.Problem.Definition;
        var names = new Dictionary<(string Detector, int State), string>();
        foreach (var detector in own.Problem.Detectors)
        {
            foreach (var (place, state) in detector.States.Index())
            {
                if (Survival(own.Problem, detector, state, model) is { } survival)
                {
                    string name = names[(detector.Entry.Name, place)] = definition.FreshName($"survival{names.Count}");
                    definition = definition with { Results = [.. definition.Results, new ResultEntry(name, survival)] };
                }
            }
        }

        OrderedDictionary<string, DetectorShots> In(SolveContext context) =>
            StiffSolves.Run(context, model, variables, gradient: false, chosen =>
                Solve(context, new(chosen, variables, EvaluationFlags.Cost, null), names)
            );

        try
        {
            return In(new(ProblemBinder.Bind(definition), options, own.Resources, new(listener: null)));
        }
        catch (ProblemException fault) when (names.Count > 0)
        {
            own.Notices.Tell(new($"the chance that the qubit stays in its level is left out: {fault.Cause}"));
            names.Clear();
            return In(own);
        }
    }

    private static OrderedDictionary<string, DetectorShots> Solve(
        SolveContext context,
        EvaluationRequest request,
        Dictionary<(string Detector, int State), string> survivals
    )
    {
        var problem = context.Problem;
        var lowered = context.Lower(request.Model.Truncation, request.Variables);
        var results = problem.Results.ToDictionary(result => result.Name, result => result.Node);
        var errors = problem.Detectors.Select(each => problem.Graph.Reduction(new ShotProbability(each, null), true));
        var nodes = survivals.Values.Select(name => results[name]).Concat(errors);
        var recording = new Recording(problem, lowered.Values, nodes, sampled: true);
        using var solves = SolvePlanner.Plan(context, lowered, request, recording);
        var precision = Precision.Of(problem, request.Model.Stepping, solves.Forward());
        var detectors = new DetectorSolves(context, lowered, recording, precision);

        var all = new OrderedDictionary<string, DetectorShots>();
        var cells = detectors.Cells();
        foreach (var solve in detectors.All)
        {
            string name = solve.Detector.Entry.Name;
            double Survived(int state) =>
                survivals.TryGetValue((name, state), out string? result)
                    ? lowered.Values.Real(results[result])
                    : double.NaN;
            all[name] = ShotSummary.Of(solve, recording, cells) with
            {
                Survival = [.. solve.Detector.States.Select((_, state) => Survived(state))],
            };
        }

        return all;
    }

    /// <summary>The final population of a state's own levels, or null if it has none or the frame hides them.</summary>
    private static Syntax? Survival(
        BoundProblem problem,
        BoundDetector detector,
        DetectedState state,
        Approximation model
    )
    {
        var modes = detector.QubitModes;
        if (state.Label is not { } label || modes.Count == 0 || model.Displaces(modes))
        {
            return null;
        }

        bool isDisplaced = model.Displaced.Any(displaced => displaced.Count > 0);
        bool readsKets = model.Truncation.Rank is not null && model.Displaced.All(displaced => displaced.Count > 0);
        bool isOutOfReach =
            (!readsKets && model.Truncation.Dimension > MostDressedStates) || (isDisplaced && modes.Count > 1);
        if (modes.Any(mode => label.FactorOf(mode).Amplitude is not null) || (label.Dressed && isOutOfReach))
        {
            return null;
        }

        Syntax Projector(int mode)
        {
            Syntax[] level = [Name(problem.Modes[mode].Name), Number(label.FactorOf(mode).Level)];
            var by = DressingModes(problem, mode).Select(other => Name(problem.Modes[other].Name));
            return label.Dressed ? Call("dressed_proj", [.. level, .. by]) : Call("proj", level);
        }

        return Call("final", Call("expect", Name(state.Name), Product(modes.Select(Projector))));
    }

    /// <summary>Without rwa two oscillators have too many dressed levels, so only neighbours count.</summary>
    private static IEnumerable<int> DressingModes(BoundProblem problem, int mode) =>
        problem.Definition.RotatingWave || problem.Modes.Count(each => each is { Levels: null, Device: null }) < 2
            ? []
            : problem
                .Hamiltonian.SelectMany(summand => summand.Operator.Terms)
                .Select(term => term.Product.Factors.Select(factor => factor.Mode))
                .Where(coupled => coupled.Contains(mode))
                .SelectMany(coupled => coupled)
                .Except([mode]);
}
