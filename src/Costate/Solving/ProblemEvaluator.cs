using Costate.Compiler.Algebra;
using Costate.Compiler.Binding;
using Costate.Solving.Detectors;
using Costate.Solving.Series;
using Costate.Solving.Solves;

namespace Costate.Solving;

/// <summary>Evaluates one problem: it is lowered, solved forwards, read, and for a gradient solved backwards.</summary>
internal static class ProblemEvaluator
{
    public static Evaluation Evaluate(SolveContext context, EvaluationRequest request)
    {
        var (problem, outputs) = (context.Problem, context.Outputs);
        var lowered = context.Lower(request.Model.Truncation, request.Variables);

        // What to read, and when.
        bool withResults = request.Has(EvaluationFlags.Results);
        var nodes = outputs.Nodes(withResults).ToList();
        var objective = new Objective(problem, outputs, request);
        var recording = new Recording(problem, lowered.Values, [.. nodes, .. objective.Nodes], sampled: true);
        var unsampled = request.Has(EvaluationFlags.Unsampled)
            ? new Recording(problem, problem.At(request.Variables), nodes, sampled: false, beside: recording)
            : null;
        var series = request.Has(EvaluationFlags.Series) ? new SeriesGrid(problem, recording) : null;

        using var solves = SolvePlanner.Plan(context, lowered, request, recording);
        var forward = solves.Forward();
        recording.Detectors = new(context, lowered, recording, Precision.Of(problem, request.Model.Stepping, forward));
        unsampled?.Detectors = recording.Detectors;
        double[] values = outputs.Read(lowered.Values, withResults);
        double[] unsampledValues = unsampled is null ? [] : outputs.Read(unsampled.Values, withResults);
        var point = objective.At(lowered.Values, outputs.Cost(values));
        bool hasErrors = request.Has(EvaluationFlags.StepErrors);
        return new()
        {
            Approximation = request.Model,
            Values = values,
            Unsampled = unsampledValues,
            Series = series?.Read() ?? [],
            Steps = forward.Steps,
            LeastProbability = recording
                .Probabilities.Select(probability => recording.Detectors.Reducer(probability).Value.Real)
                .Append(1)
                .Min(),
            EdgeWeights = forward.EdgeWeights,
            DiscardedWeights = forward.DiscardedWeights,
            LostWeights = forward.LostWeights,
            LostEffects =
                hasErrors && forward.LostWeights.Length > 0
                    ? Array.ConvertAll(forward.LostEffects, effects => Propagate(outputs, recording, effects))
                    : [],
            WorseDisplaced = [.. forward.WorseDisplaced],
            StepErrors = hasErrors ? Propagate(outputs, recording, StepErrors(recording, forward)) : [],
            Ranges = hasErrors ? Propagate(outputs, recording, forward.Ranges) : [],
            PenaltyNodes = point.PenaltyNodes,
            CornerNodes = point.CornerNodes,
            Rounding = point.Rounding,
            Objective = point.Value,
            IsPenalised = point.IsPenalised,
            Gradient = request.Has(EvaluationFlags.Gradient) ? Gradient(problem, recording, solves, point) : null,
        };
    }

    private static double[] StepErrors(Recording recording, ForwardSummary forward) =>
        [.. forward.StepErrors.Zip(recording.Records, (error, record) => error + (record.Emission?.Error ?? 0))];

    /// <summary>Carries an error of each record on to the outputs.</summary>
    private static double[] Propagate(Outputs outputs, Recording recording, double[] ofRecords)
    {
        var errors = recording.Records.Zip(ofRecords).ToDictionary();
        return [.. outputs.All.Select(output => recording.Propagate(output.Node, record => errors[record]))];
    }

    private static double[] Gradient(BoundProblem problem, Recording recording, SolveBatch solves, ObjectivePoint point)
    {
        // Keeps the adjoint states within single precision's range, whatever the cost's size. A power of 2 is exact.
        int exponent = double.IsNormal(point.Size) ? Math.ILogB(point.Size) : 0;
        var seeds = point.Seeds.ConvertAll(seed => (seed.Node, Math.ScaleB(seed.Bar, -exponent)));
        var at = problem.Costs.Select(cost => cost.At).FirstOrDefault();
        var adjoints = Scope.Within("the cost", at, () => recording.Seed(seeds));
        recording.Detectors!.Backward(adjoints);
        solves.Backward(adjoints);
        adjoints.Propagate(recording.Values, _ => true);

        var gradient = new double[problem.Start.Count];
        foreach (var (variable, derivative) in adjoints.OfVariables())
        {
            if (!double.IsFinite(derivative))
            {
                throw new NumericalException(
                    "the gradient is not finite",
                    "look for a root or a logarithm of something that is zero here, and start from another point"
                );
            }

            gradient[(int)variable.Payload!] = Math.ScaleB(derivative, exponent);
        }

        return gradient;
    }
}
