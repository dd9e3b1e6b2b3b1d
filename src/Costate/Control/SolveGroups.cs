using System.Numerics;
using Costate.Expressions.Graphs;
using Costate.Kernels.Ranks;
using Costate.Series;

namespace Costate.Control;

/// <summary>What some forward passes found besides their readings.</summary>
/// <param name="Steps">Their steps.</param>
/// <param name="StepErrors">For each record.</param>
/// <param name="EdgeWeights">For each mode.</param>
/// <param name="WorseDisplaced">The states and modes whose displacement did more harm than good.</param>
internal sealed record Tidings(long Steps, double[] StepErrors, double[] EdgeWeights, (int State, int Mode)[] WorseDisplaced);

/// <summary>A rank's place in an evaluation that another rank leads.</summary>
internal sealed record Following(Employer Leader, int Group, int Groups);

/// <summary>
/// Shares the solves of one evaluation among groups of ranks. Each group makes the same plan and does its part.
/// A cost may couple the states, so all learn every reading before the backward passes.
/// </summary>
internal sealed class SolveGroups : IDisposable
{
    private readonly Groups? _groups;
    private readonly IReadOnlyList<Employee> _others = [];
    private readonly Following? _following;

    /// <param name="session">The run.</param>
    /// <param name="count">How many groups there are, unless this rank is following another.</param>
    /// <param name="evaluation">Makes the same evaluation elsewhere.</param>
    public SolveGroups(Session session, int count, IErrand<Evaluation> evaluation)
    {
        (_following, Own, Count) = (session.Following, session, session.Following?.Groups ?? count);
        if (_following is null && count > 1)
        {
            var consignment = session.Courier.Wrap(evaluation);
            _groups = session.Options.Team!.Divide(count);
            _others = _groups.HireOthers(group => new Follow(consignment, group, count), session.Options.Cancellation);
            Own = session.On(_groups.Own, null, session.Options.Cancellation);
        }
    }

    public int Count { get; }

    /// <summary>The session with only this group's ranks.</summary>
    public Session Own { get; }

    public IEnumerable<T> ShareOf<T>(IEnumerable<T> solves) => solves.Where((_, index) => index % Count == (_following?.Group ?? 0));

    /// <summary>Fills in the other groups' readings, and gives their tidings.</summary>
    public List<Tidings> Exchange(List<Record> records, Func<Tidings> own, bool gradient)
    {
        if (_following is { Leader: var leader })
        {
            leader.Send((Readings.Of(records), own()));

            // Without a gradient no answer comes, and the dismissal ends this rank's part.
            leader.Receive<Readings>().WriteTo(records, add: false);
            return [];
        }

        var answers = _others.Select(other => other.Receive<(Readings Readings, Tidings Tidings)>()).ToList();
        answers.ForEach(answer => answer.Readings.WriteTo(records, add: true));
        foreach (var other in gradient ? _others : [])
        {
            other.Send(Readings.Of(records));
        }

        return answers.ConvertAll(answer => answer.Tidings);
    }

    /// <summary>Adds what the backward passes of all groups found, in a fixed order.</summary>
    public void Gather(Adjoints[] own, Valuation values, Adjoints total)
    {
        if (_following is { Leader: var leader })
        {
            // Only the free variables mean the same on every rank.
            var part = new Adjoints();
            Array.ForEach(own, part.Add);
            part.Propagate(values, _ => true);
            leader.Send(part.OfVariables().Select(each => ((int)each.Variable.Payload!, each.Derivative)).ToArray());
            return;
        }

        Array.ForEach(own, total.Add);
        foreach (var (variable, derivative) in _others.SelectMany(other => other.Receive<(int, double)[]>()))
        {
            total.Add(values.Graph.Variable(variable), derivative);
        }
    }

    public void Dispose() => _groups?.Dispose();

    private sealed record Follow(Consignment Evaluation, int Group, int Groups) : IService
    {
        public void Perform(Employer employer, Team team)
        {
            var (session, errand) = Courier.Unwrap<Evaluation>([Evaluation], team, employer).Single();
            errand.Run(session.On(team, new(employer, Group, Groups), employer.Dismissal));
        }
    }

    /// <summary>The numbers in all records. Those that a rank did not solve for are zero there.</summary>
    private sealed record Readings(Complex[] Values, (Curves Set, int Index)?[] Curves)
    {
        public static Readings Of(List<Record> records) =>
            new([.. records.SelectMany(record => record.Points.Values.Concat(record.Rates.Values))], [.. records.Select(record => record.Curve)]);

        public void WriteTo(List<Record> records, bool add)
        {
            int next = 0;
            foreach (var (record, curve) in records.Zip(Curves))
            {
                record.Curve ??= curve;
                foreach (var table in new[] { record.Points, record.Rates })
                {
                    table.Keys.ToList().ForEach(time => table[time] = Values[next++] + (add ? table[time] : 0));
                }
            }
        }
    }
}
