using Costate.Numerics.Threading;
using Costate.Solving.Remote;
using Costate.Solving.Solves;

namespace Costate.Solving.Ensembles;

/// <summary>
/// Evaluates every member of an ensemble in one approximation, and joins them. Whatever grows a basis or shortens a
/// step therefore sees one evaluation, which holds the outputs of them all.
/// </summary>
internal sealed class EnsembleEvaluator(Ensemble ensemble, SolveContext nominal)
{
    // Members run side by side only if each has room for this many times its least need, so that threads do not change
    // its plan.
    private const int Ample = 32;

    // Costs that differ by less than this share are tied, as those of a symmetric pair are.
    private const double Tie = 1e-9;

    private List<int> Everyone => [.. Enumerable.Range(0, ensemble.Variants.Count)];

    public Evaluation Evaluate(EvaluationRequest request) =>
        nominal.Outputs.TakesWorst ? Worst(request) : Mean(request);

    private static (double Cost, double[] Weights) Highest(double[] costs)
    {
        double highest = costs.Max();
        bool IsTied(double cost) => highest - cost <= Tie * Math.Abs(highest);
        double share = 1.0 / costs.Count(IsTied);
        return (highest, [.. costs.Select(cost => IsTied(cost) ? share : 0)]);
    }

    private static double[] SumOfGradients(Evaluation[] members) =>
        [.. members[0].Gradient!.Select((_, variable) => members.Sum(member => member.Gradient![variable]))];

    private Evaluation Mean(EvaluationRequest request)
    {
        var members = Run(Everyone, member => OfMember(request, member, ensemble.Variants[member].Weight));
        var joined = Joined(members, members.Sum(member => member.Objective));
        return request.Has(EvaluationFlags.Gradient) ? joined with { Gradient = SumOfGradients(members) } : joined;
    }

    // How much each cost counts is only known once all are. Members that do not count then need no backward pass.
    private Evaluation Worst(EvaluationRequest request)
    {
        bool differentiates = request.Has(EvaluationFlags.Gradient);
        var forward = differentiates
            ? request with
            {
                Flags = (request.Flags & ~EvaluationFlags.Gradient) | EvaluationFlags.Guard,
            }
            : request;
        var solved = Run(Everyone, member => OfMember(forward, member, 0));

        var contexts = ensemble.MembersWith(nominal.Resources);
        double[] costs =
        [
            .. solved.Select((member, index) => contexts[index].Outputs.Cost(member.Values) + member.Rounding),
        ];
        var (cost, weights) = request.Weights?.Worst?.Blend(costs) ?? Highest(costs);
        double penalties = solved.Sum(member => member.Objective);
        var joined = Joined(solved, ((request.Weights?.CostWeight ?? 1) * cost) + penalties);
        if (!differentiates)
        {
            return joined;
        }

        var backward = request with { Flags = EvaluationFlags.Gradient };
        var counting = Everyone.FindAll(member => weights[member] > 0 || solved[member].IsPenalised);
        var slopes = Run(counting, member => OfMember(backward, member, weights[member]));
        return joined with { Gradient = SumOfGradients(slopes) };
    }

    private EvaluationRequest OfMember(EvaluationRequest request, int member, double weight) =>
        request with
        {
            Flags = member == ensemble.Shown ? request.Flags : request.Flags & ~EvaluationFlags.Series,
            Weights = request.Weights?.OfMember(member, weight) ?? new([null], CostWeight: weight),
            Member = ensemble.Variants[member].Label,
        };

    private Evaluation Joined(Evaluation[] members, double objective) =>
        new()
        {
            Approximation = members[0].Approximation,
            Values = [.. members.SelectMany(member => member.Values)],
            Unsampled = [.. members.SelectMany(member => member.Unsampled)],
            StepErrors = [.. members.SelectMany(member => member.StepErrors)],
            PenaltyNodes = [.. members.SelectMany(member => member.PenaltyNodes)],
            CornerNodes = [.. members.SelectMany(member => member.CornerNodes)],
            Objective = objective,
            EdgeWeights = ForwardSummary.Largest(members.Select(member => member.EdgeWeights)),
            DiscardedWeights = ForwardSummary.Largest(members.Select(member => member.DiscardedWeights)),
            LostWeights = ForwardSummary.Largest(members.Select(member => member.LostWeights)),
            LostEffects =
            [
                .. members[0]
                    .LostEffects.Select(
                        (_, cause) => members.SelectMany(member => member.LostEffects[cause]).ToArray()
                    ),
            ],
            Ranges = [.. members.SelectMany(member => member.Ranges)],
            WorseDisplaced = [.. members.SelectMany(member => member.WorseDisplaced).Distinct()],
            Series = members[ensemble.Shown].Series,
            LeastProbability = members.Min(member => member.LeastProbability),
            Steps = members.Sum(member => member.Steps),
        };

    private Evaluation[] Run(List<int> members, Func<int, EvaluationRequest> requestOf)
    {
        var requests = members.ConvertAll(member => requestOf(member));
        if (nominal.Resources.Team is not null)
        {
            var all = ensemble.MembersWith(nominal.Resources);
            return RemoteTasks.Distribute<Evaluation>([
                .. members.Zip(requests, (member, request) => (all[member], request)),
            ]);
        }

        int atOnce = AtOnce(requests[0], members.Count);
        var contexts = ensemble.MembersWith(nominal.Resources.DividedBy(atOnce));
        var evaluations = new Evaluation[members.Count];
        new WorkerPool(atOnce).ForEach(members.Count, index =>
            evaluations[index] = requests[index].Run(contexts[members[index]])
        );
        return evaluations;
    }

    private int AtOnce(EvaluationRequest request, int members)
    {
        var (model, gradient) = (request.Model, request.Has(EvaluationFlags.Gradient));
        bool Fits(int parts) =>
            nominal
                .Resources.Memory.DividedBy(parts)
                .Fits(model.Truncation, model.Stepping, gradient, Ample * nominal.Problem.States.Count);

        int atOnce = Math.Min(nominal.Resources.Workers.Available, members);
        while (atOnce > 1 && !Fits(atOnce))
        {
            atOnce--;
        }

        return atOnce;
    }
}
