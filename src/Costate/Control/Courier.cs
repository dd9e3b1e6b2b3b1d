using System.Numerics;
using System.Security.Cryptography;
using Costate.Algebra;
using Costate.Expressions.Graphs;
using Costate.Kernels.Ranks;
using Costate.Model;

namespace Costate.Control;

/// <summary>An errand on its way, with all that another rank needs to open its session.</summary>
internal sealed record Consignment(byte[] Session, byte[] Errand);

/// <summary>
/// Carries errands between a session and its twin on another rank. Binding makes the same nodes on both, so those
/// travel as their places in a list; any made later travel as their parts.
/// </summary>
internal sealed class Courier
{
    private readonly BoundProblem _problem;
    private readonly Lazy<byte[]> _session;
    private readonly Lazy<List<Node>> _bound;

    public Courier(BoundProblem problem, RunOptions options)
    {
        _problem = problem;
        _session = new(() => Parcel.Pack((problem.Definition, options.ForAnotherRank())));
        _bound = new(() => Node.AllBeneath(
            problem.Costs.Concat(problem.Results).Concat(problem.Series).Select(output => output.Node)
                .Concat(problem.Constraints.SelectMany(constraint => new[] { constraint.Value, constraint.Bound }))
                .Concat([problem.Duration, problem.Sample ?? problem.Duration])));
    }

    private enum Twin
    {
        Session,
        Problem,
    }

    public static IEnumerable<(Session Session, IErrand<T> Errand)> Unwrap<T>(Consignment[] items, Team team, Employer employer)
    {
        // Sessions hold matrices, so those that no errand asks for any more must go.
        var known = team.Cluster.Kept<Dictionary<string, (Session Session, int Nodes)>>();
        if (known.Count > 4 * items.Length)
        {
            known.Clear();
        }

        foreach (var item in items)
        {
            string key = Convert.ToHexString(SHA256.HashData(item.Session));
            if (!known.TryGetValue(key, out var kept))
            {
                var (definition, options) = Parcel.Unpack<(Definition, RunOptions)>(item.Session);
                var opened = new Session(definition, options with { Team = team });
                known[key] = kept = (opened, opened.Problem.Graph.Count);
            }

            // A resumed run must get the same bits from this rank, whatever it did before.
            kept.Session.Problem.Graph.Forget(kept.Nodes);
            var session = kept.Session.On(team, null, employer.Dismissal);
            yield return (session, Parcel.Unpack<IErrand<T>>(item.Errand, arrived => session.Courier.Resolve(arrived, session)));
        }
    }

    public Consignment Wrap<T>(IErrand<T> errand) => new(_session.Value, Parcel.Pack(errand, StandIn));

    private object StandIn(object value) => value switch
    {
        Session => Twin.Session,
        BoundProblem => Twin.Problem,
        Node node when _bound.Value.BinarySearch(node, Comparer<Node>.Create((a, b) => a.Id - b.Id)) is >= 0 and var place => new BoundNode(place),
        Node node => new LaterNode(node.Op, node.A, node.B, node.Constant, node.Payload, node.IsReal),
        _ => value,
    };

    private object Resolve(object arrived, Session session) => arrived switch
    {
        Twin.Session => session,
        Twin.Problem => _problem,
        BoundNode node => _bound.Value[node.Place],
        LaterNode node => node.MakeIn(_problem.Graph),
        _ => arrived,
    };

    private sealed record BoundNode(int Place);

    private sealed record LaterNode(Op Op, Node? A, Node? B, Complex Constant, object? Payload, bool IsReal)
    {
        public Node MakeIn(Graph graph) => Op switch
        {
            Op.Constant => graph.Constant(Constant),
            Op.Variable => graph.Variable((int)Payload!),
            Op.Time => graph.Time,
            Op.Signal => graph.Signal((Signal)Payload!),
            Op.Reduction => graph.Reduction((IHasInputs)Payload!, IsReal),
            Op.Add => A! + B!,
            Op.Multiply => A! * B!,
            Op.Max => graph.Max(A!, B!),
            Op.Power => graph.Power(A!, B!),
            _ when B is null && Payload is null && Op != Op.Carrier => A!.Apply(Op),
            _ => throw new NotSupportedException($"A node of the kind {Op} cannot be sent to another rank."),
        };
    }
}
