using Costate.Binding;
using Costate.Expressions.Graphs;
using Costate.Lowering;
using Costate.Series;

namespace Costate.Control;

/// <summary>What an evaluation gives beyond the cost and the constraints.</summary>
[Flags]
internal enum Wants
{
    Cost = 0,
    Results = 1,
    Gradient = 2,
    Occupation = 4,
    StepErrors = 8,
    Series = 16,

    /// <summary>The figures again, as if the problem had no `sample`.</summary>
    Unsampled = 32,
}

/// <summary>Something added to the cost before it is differentiated.</summary>
internal interface IPenalty
{
    IReadOnlyList<Node> Nodes { get; }

    /// <summary>A further term, added as it is.</summary>
    Node Guard { get; }

    /// <summary>Its value, and its derivative by each node.</summary>
    double Value(ReadOnlySpan<double> nodes, Span<double> derivatives);
}

/// <summary>A problem solved once, in one approximation, at one point of its free variables.</summary>
internal sealed class Evaluation
{
    private const int SeriesIntervals = 1000;

    private Evaluation(Approximation approximation) => Approximation = approximation;

    public Approximation Approximation { get; }

    /// <summary>In the order of <see cref="Figures"/>.</summary>
    public double[] Values { get; private set; } = [];
    public double[] Unsampled { get; private set; } = [];
    public double[] StepErrors { get; private set; } = [];
    public double[] PenaltyNodes { get; private set; } = [];

    /// <summary>The cost with any penalty.</summary>
    public double Objective { get; private set; }

    /// <summary>Its derivative by each free variable.</summary>
    public double[]? Gradient { get; set; }

    /// <summary>For each mode, the largest edge weight of any state.</summary>
    public double[] EdgeWeights { get; private set; } = [];

    /// <summary>The states and modes whose displacement did more harm than good.</summary>
    public List<(int State, int Mode)> WorseDisplaced { get; } = [];

    public OrderedDictionary<string, TimeSeries> Series { get; } = [];

    public long Steps { get; private set; }

    public static Evaluation Of(Session session, Approximation approximation, IReadOnlyList<double> variables, Wants wants, IPenalty? penalty = null)
    {
        var evaluation = new Evaluation(approximation);
        evaluation.Run(session, variables, wants, penalty);
        return evaluation;
    }

    private void Run(Session session, IReadOnlyList<double> variables, Wants wants, IPenalty? penalty)
    {
        var (problem, figures, withResults) = (session.Problem, session.Figures, wants.HasFlag(Wants.Results));
        var lowered = session.Lower(Approximation.Truncation, variables);
        var constraints = penalty?.Nodes ?? [];
        var guard = wants.HasFlag(Wants.Gradient) && penalty is not null ? penalty.Guard : problem.Graph.Zero;
        var recording = new Recording(problem, lowered.Values, [.. figures.Nodes(withResults), .. constraints, guard], sampled: true);
        var unsampled = wants.HasFlag(Wants.Unsampled) ? new Recording(problem, problem.At(variables), figures.Nodes(withResults), sampled: false, beside: recording) : null;
        var times = wants.HasFlag(Wants.Series) ? PlanSeries(lowered, recording) : [];

        using var plan = new SolvePlan(session, lowered, Approximation, recording, wants);
        plan.Forward();
        Steps = plan.Steps;
        EdgeWeights = [.. problem.Modes.Select((_, mode) => plan.EdgeWeight(mode))];
        WorseDisplaced.AddRange(plan.WorseDisplaced);
        Values = figures.Read(lowered.Values, withResults);
        Unsampled = unsampled is null ? [] : figures.Read(unsampled.Values, withResults);
        ReadSeries(lowered, recording, times);
        StepErrors = wants.HasFlag(Wants.StepErrors) ? [.. figures.All.Select(output => recording.Propagate(output.Node, plan.StepError))] : [];

        PenaltyNodes = [.. constraints.Select(lowered.Values.Real)];
        var slopes = new double[PenaltyNodes.Length];
        Objective = figures.Cost(Values) + lowered.Values.Real(guard) + (penalty?.Value(PenaltyNodes, slopes) ?? 0);
        if (wants.HasFlag(Wants.Gradient))
        {
            Gradient = Differentiate(problem, recording, plan, [.. problem.Costs.Select(cost => (cost.Node, 1.0)), (guard, 1), .. constraints.Zip(slopes)]);
        }
    }

    private static double[] Differentiate(BoundProblem problem, Recording recording, SolvePlan plan, List<(Node Node, double Bar)> seeds)
    {
        var adjoints = Scope.Within("the cost", problem.Costs.Select(cost => cost.At).FirstOrDefault(), () => recording.Seed(seeds));
        plan.Backward(adjoints);
        adjoints.Propagate(recording.Values, _ => true);
        var gradient = new double[problem.Start.Count];
        foreach (var (variable, derivative) in adjoints.OfVariables())
        {
            gradient[(int)variable.Payload!] = double.IsFinite(derivative) ? derivative : throw new NumericalException(
                "the gradient is not finite", "look for a root or a logarithm of something that is zero here, and start from another point");
        }

        return gradient;
    }

    private static List<double> PlanSeries(LoweredProblem lowered, Recording recording)
    {
        var problem = lowered.Problem;
        var grid = Recording.Grid(problem, lowered.Values, problem.Sample ?? (1.0 / SeriesIntervals * problem.Duration))
            .ConvertAll(time => time with { Jumps = false });
        foreach (var series in problem.Series)
        {
            recording.Plan(series.Node, grid);
            recording.PlanReductions([series.Node]);
        }

        return grid.ConvertAll(time => time.Time);
    }

    private void ReadSeries(LoweredProblem lowered, Recording recording, List<double> times)
    {
        foreach (var series in times.Count == 0 ? [] : lowered.Problem.Series)
        {
            var values = times.ConvertAll(new SeriesReader(recording, series.Node).At);
            Series[series.Name] = new(times, values, series.TimePower, series.Node.IsReal, lowered.Problem.HasUnits);
        }
    }
}
