using Costate.Adjoint;
using Costate.Expressions.Graphs;
using Costate.Frames;
using Costate.Kernels;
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

    // Occupations are only compared with thresholds, but integration error puts some tens of times this on the edge.
    private const double OccupationTolerance = 1e-7;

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
    public double[]? Gradient { get; private set; }

    /// <summary>For each mode, the largest edge weight of any state.</summary>
    public double[] EdgeWeights { get; private set; } = [];

    /// <summary>The states and modes whose displacement did more harm than good.</summary>
    public List<(int State, int Mode)> WorseDisplaced { get; } = [];

    public OrderedDictionary<string, TimeSeries> Series { get; } = [];

    public long Steps { get; private set; }

    public static Evaluation Of(Session session, Approximation approximation, IReadOnlyList<double> variables, Wants wants, IPenalty? penalty = null)
    {
        var evaluation = new Evaluation(approximation);
        var solves = new List<ISolve>();
        try
        {
            var dbg = System.Diagnostics.Stopwatch.StartNew(); //DBG
            evaluation.Run(session, variables, wants, penalty, solves);
            if (Environment.GetEnvironmentVariable("DBG") != null) Console.Error.WriteLine($"   eval {string.Join(',', approximation.Truncation.Levels)} {approximation.Stepping.Tolerance:g2}{(approximation.Stepping.Single ? "s" : "")} w{(int)wants} steps {evaluation.Steps} {dbg.Elapsed.TotalSeconds:f2}s obj {evaluation.Objective:g6} | {string.Join(' ', evaluation.Values.Where(v => !double.IsNaN(v)).Select(v => v.ToString("g5", null)))} | {string.Join(' ', evaluation.EdgeWeights.Select(v => v.ToString("g2", null)))}"); //DBG
            return evaluation;
        }
        finally
        {
            solves.ForEach(solve => solve.Dispose());
        }
    }

    private void Run(Session session, IReadOnlyList<double> variables, Wants wants, IPenalty? penalty, List<ISolve> solves)
    {
        var (problem, figures, withResults) = (session.Problem, session.Figures, wants.HasFlag(Wants.Results));
        var lowered = session.Lower(Approximation.Truncation, variables);
        var guard = wants.HasFlag(Wants.Gradient) && penalty is not null ? penalty.Guard : problem.Graph.Zero;
        var recording = new Recording(problem, lowered.Values, figures.Nodes(withResults).Concat(penalty?.Nodes ?? []).Append(guard), sampled: true);
        var unsampled = wants.HasFlag(Wants.Unsampled) ? problem.At(variables) : null;
        _ = unsampled is null ? null : new Recording(problem, unsampled, figures.Nodes(withResults), sampled: false, beside: recording);
        var times = wants.HasFlag(Wants.Series) ? PlanSeries(lowered, recording) : [];

        var (atOnce, watched) = Plan(session, lowered, recording, wants, solves);
        session.Crew.ForEach(solves.Count, index => solves[index].Forward(), atOnce);
        Steps = solves.Sum(solve => solve.Steps);
        Values = figures.Read(lowered.Values, withResults);
        Unsampled = unsampled is null ? [] : figures.Read(unsampled, withResults);
        ReadSeries(lowered, recording, times);
        EdgeWeights = [.. problem.Modes.Select((_, mode) => watched.Select(each => each.Factor * each.Solve.Occupation.EdgeWeights[mode]).DefaultIfEmpty().Max())];
        WorseDisplaced.AddRange(watched.Where(each => each.State >= 0).SelectMany(each =>
            Approximation.Displaced[each.State].Where(each.Solve.Occupation.IsWorseDisplaced).Select(mode => (each.State, mode))));
        if (wants.HasFlag(Wants.StepErrors))
        {
            var errors = recording.Records.ToDictionary(record => record, record => solves.Sum(solve => solve.StepError(record)));
            StepErrors = [.. figures.All.Select(output => recording.Propagate(output.Node, record => errors[record]))];
        }

        PenaltyNodes = [.. penalty?.Nodes.Select(lowered.Values.Real) ?? []];
        var slopes = new double[PenaltyNodes.Length];
        Objective = figures.Cost(Values) + lowered.Values.Real(guard) + (penalty?.Value(PenaltyNodes, slopes) ?? 0);
        if (wants.HasFlag(Wants.Gradient))
        {
            var adjoints = new Adjoints();
            foreach (var (node, bar) in problem.Costs.Select(cost => (cost.Node, 1.0)).Append((guard, 1)).Concat((penalty?.Nodes ?? []).Zip(slopes)))
            {
                adjoints.Add(node, bar);
            }

            Gradient = Differentiate(session, lowered, recording, adjoints, solves, atOnce);
        }
    }

    /// <summary>Chooses between a solve for each state and one for each observable, whichever makes fewer.</summary>
    private (int AtOnce, List<Watched> Watched) Plan(Session session, LoweredProblem lowered, Recording recording, Wants wants, List<ISolve> solves)
    {
        var states = recording.Records.Select(record => record.Reading.State).Distinct().Order().ToList();
        var stepping = Approximation.Stepping;
        int? shared = stepping.Tableau is not null && states.TrueForAll(state => Approximation.Displaced[state].Count == 0) ? ObservableSolve.Count(recording) : null;
        var (atOnce, checkpoints) = session.Memory.Share(
            Approximation.Truncation, stepping, wants.HasFlag(Wants.Gradient), Math.Min(states.Count, shared + 1 ?? int.MaxValue), session.Crew.Threads);
        var settings = new SolveSettings(stepping, checkpoints, session.NewBackend, session.Options.Cancellation);
        var watched = new List<Watched>();
        if (shared + (wants.HasFlag(Wants.Occupation) ? 1 : 0) < states.Count)
        {
            solves.AddRange(ObservableSolve.All(lowered, recording, settings));
            if (wants.HasFlag(Wants.Occupation))
            {
                // An observable's solve never sees a state, so one rough solve of their mean watches the edges.
                var mean = SparseMatrix.Sum(lowered.Basis.Count, states.Select(state =>
                    ((System.Numerics.Complex)1 / states.Count, lowered.State(session.Problem.States[state].State, LoweredProblem.NoOrigin).Matrix)));
                var rough = settings with { Checkpoints = 0, Stepping = stepping with { Tolerance = Math.Max(stepping.Tolerance, OccupationTolerance) } };
                watched.Add(new(-1, new(lowered, new(mean, [], 0, 0), Frame.Plain, recording, [], rough), states.Count));
            }
        }
        else
        {
            var meanFields = states.ConvertAll(state => Approximation.Displaced[state].Count == 0 ? null : session.MeanField(lowered, state, Approximation.Displaced[state]));
            var frames = new Frame[states.Count];
            session.Crew.ForEach(meanFields.Exists(field => field is not null) ? states.Count : 0, k => frames[k] = meanFields[k]?.Solve(settings)!);
            watched.AddRange(states.Select((state, k) => new Watched(state, NewStateSolve(lowered, recording, state, frames[k] ?? Frame.Plain, settings), 1)));
        }

        solves.AddRange(watched.Select(each => each.Solve));
        return (atOnce, watched);
    }

    private static StateSolve NewStateSolve(LoweredProblem lowered, Recording recording, int state, Frame frame, SolveSettings settings) => new(
        lowered, lowered.State(lowered.Problem.States[state].State, frame.Origin), frame, recording, recording.Records.Where(record => record.Reading.State == state), settings);

    private static double[] Differentiate(Session session, LoweredProblem lowered, Recording recording, Adjoints adjoints, List<ISolve> solves, int atOnce)
    {
        var problem = session.Problem;
        Binding.Scope.Within("the cost", problem.Costs.Select(cost => cost.At).FirstOrDefault(), () =>
        {
            recording.Seed(adjoints);
            return adjoints;
        });
        var parts = new Adjoints[solves.Count];
        session.Crew.ForEach(solves.Count, index => parts[index] = solves[index].Backward(), atOnce);
        Array.ForEach(parts, adjoints.Add);
        adjoints.Propagate(lowered.Values, _ => true);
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
            var values = times.ConvertAll(new SeriesReader(recording, series.Node, lowered.Values).At);
            Series[series.Name] = new(times, values, series.TimePower, series.Node.IsReal, lowered.Problem.HasUnits);
        }
    }

    /// <summary>A solve whose occupation, times a factor, stands for that of a state (or of all, if -1).</summary>
    private sealed record Watched(int State, StateSolve Solve, double Factor);
}
