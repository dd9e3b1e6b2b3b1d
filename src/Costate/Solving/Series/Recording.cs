using System.Numerics;
using Costate.Compiler.Algebra;
using Costate.Language.Graphs;
using Costate.Solving.Detectors;

namespace Costate.Solving.Series;

/// <summary>
/// Stands between the solves and the cost. It says what to read and when, turns the readings into numbers, and
/// turns the cost's derivative into the jumps and sources of each adjoint state.
/// </summary>
internal sealed class Recording
{
    private readonly OrderedDictionary<Reading, Record> _records;
    private readonly Dictionary<Node, IReducer> _reducers = [];
    private readonly Dictionary<Node, PeakScan> _scans = [];
    private readonly BoundProblem _problem;
    private readonly IReadOnlyList<Edge>? _samples;

    /// <param name="problem">The problem.</param>
    /// <param name="values">The point of its free variables.</param>
    /// <param name="outputs">The numbers that will be asked for.</param>
    /// <param name="sampled">Whether the problem's `sample` applies to integrals.</param>
    /// <param name="beside">Another recording of the same solves, whose records this one shares.</param>
    public Recording(
        BoundProblem problem,
        Valuation values,
        IEnumerable<Node> outputs,
        bool sampled,
        Recording? beside = null
    )
    {
        (_problem, Values, _records) = (problem, values, beside?._records ?? []);
        Duration = values.Real(problem.Duration);
        _samples = sampled && problem.Sample is { } sample ? Grid(problem, values, sample) : null;
        PlanReductions(outputs);
        values.Reduce = node => (_reducers[node] = NewReducer(node)).Value;
    }

    public Valuation Values { get; }

    public double Duration { get; }

    public IEnumerable<Record> Records => _records.Values;

    /// <summary>Whether a free variable moves a time at which the cost reads a state.</summary>
    public bool ReadsMove { get; set; }

    /// <summary>Whether the seeds are the cost's, so that a derivative that does not exist is a fault.</summary>
    public bool IsForGradient { get; private set; }

    /// <summary>What will be read of the detectors.</summary>
    public List<ShotProbability> Probabilities { get; } = [];

    /// <summary>Gives those, after the forward pass.</summary>
    public DetectorSolves? Detectors { get; set; }

    /// <summary>
    /// The integrals that feed the adjoint states at all times, each with the cost's derivative by it.
    /// </summary>
    public List<(Integral Integral, Complex Bar)> Sources { get; } = [];

    /// <summary>Multiples of a step, and the end of the run.</summary>
    public static List<Edge> Grid(BoundProblem problem, Valuation values, Node step)
    {
        double duration = values.Real(problem.Duration),
            pitch = values.Real(step);
        int count = Math.Max(1, (int)Math.Ceiling(duration / pitch * (1 - 1e-9)));
        return
        [
            .. Enumerable.Range(0, count).Select(k => new Edge(k * pitch, problem.Graph.Zero, step, k)),
            new(duration, problem.Duration),
        ];
    }

    /// <summary>Asks for whatever the reductions beneath some nodes read.</summary>
    public void PlanReductions(IEnumerable<Node> outputs)
    {
        var payloads = Node.AllBeneath(outputs).ConvertAll(node => node.Payload);
        foreach (var reduction in payloads.OfType<Reduction>())
        {
            Plan(reduction.Series, TimesOf(reduction));
        }

        foreach (var probability in payloads.OfType<ShotProbability>().Except(Probabilities).ToList())
        {
            Probabilities.Add(probability);
            probability.Inputs.ToList().ForEach(series => Plan(series, null));
        }
    }

    /// <summary>The record of a node that is a reading.</summary>
    public Record RecordOf(Node reading) => _records[(Reading)reading.Payload!];

    /// <summary>Asks for a series at some times, or at all times if there are none.</summary>
    public void Plan(Node series, IReadOnlyList<Edge>? times)
    {
        foreach (
            var reading in Node.Beneath([series], node => node.Has(Traits.State))
                .Select(node => node.Payload)
                .OfType<Reading>()
        )
        {
            _records.TryAdd(reading, new(reading));
            var record = _records[reading];
            record.IsContinuous |= times is null;
            foreach (var time in times ?? [])
            {
                record.Points[time.Time] = default;
                if (time.Moves)
                {
                    record.Rates[time.Time] = default;
                }
            }
        }
    }

    /// <summary>A tape of series, once their readings are recorded.</summary>
    public Tape Tape(params IReadOnlyList<Node> series) =>
        new(series, Values, signal => signal is Reading reading ? new RecordRun(_records[reading]) : null);

    /// <summary>
    /// Carries adjoints back as far as the readings. What is left belongs to nodes that no solve enters.
    /// </summary>
    /// <param name="seeds">Some outputs, each with its adjoint.</param>
    /// <param name="forGradient">Whether a derivative that does not exist is a fault.</param>
    public Adjoints Seed(List<(Node Node, double Bar)> seeds, bool forGradient = true)
    {
        var adjoints = new Adjoints();
        seeds.ForEach(seed => adjoints.Add(seed.Node, seed.Bar));
        (ReadsMove, IsForGradient) = (false, forGradient);
        Sources.Clear();
        foreach (var record in Records)
        {
            record.Seeds.Clear();
        }

        adjoints.Propagate(
            Values,
            node => node.Has(Traits.Late),
            (node, bar) => _reducers[node].Backward(bar, adjoints)
        );
        return adjoints;
    }

    /// <summary>How much an output changes, at most, if each reading is off by the given error at all times.</summary>
    public double Propagate(Node output, Func<Record, double> error)
    {
        Seed([(output, 1)], forGradient: false);
        return Records.Sum(record =>
            error(record)
            * (
                record.Seeds.Values.Sum(bar => bar.Magnitude)
                + Sources.Sum(source => source.Integral.Strengths.GetValueOrDefault(record))
            )
        );
    }

    private IReadOnlyList<Edge>? TimesOf(Reduction reduction) =>
        reduction.Kind switch
        {
            ReductionKind.At => [new(Math.Min(Values.Real(reduction.Time!), Duration), reduction.Time!)],
            ReductionKind.Integral => _samples,
            _ => null,
        };

    private IReducer NewReducer(Node node) =>
        node.Payload is ShotProbability probability
            ? Detectors!.Reducer(probability)
            : NewReducer((Reduction)node.Payload!);

    private IReducer NewReducer(Reduction reduction) =>
        reduction.Kind == ReductionKind.Peak ? NewPeak(reduction)
        : TimesOf(reduction) is { } times ? new SampledReducer(reduction.Kind, new(this, reduction.Series), times)
        : new Integral(new(this, reduction.Series), _problem.Duration);

    private Peak NewPeak(Reduction peak)
    {
        if (!_scans.TryGetValue(peak.Series, out var scan))
        {
            _scans[peak.Series] = scan = new(new(this, peak.Series));
        }

        // Free times may have moved a window's edges out of the run, or past each other.
        Edge start = new(0, _problem.Graph.Zero),
            end = new(Duration, _problem.Duration);
        Edge Within(Node edge) =>
            Values.Real(edge) is var time && time <= 0 ? start
            : time >= Duration ? end
            : new(time, edge);

        var (from, to) = peak.Window is { } window ? (Within(window.From), Within(window.To)) : (start, end);
        return new(scan, from, to.Time < from.Time ? from : to);
    }
}

/// <summary>Makes a number from a series, and takes its adjoint back.</summary>
internal interface IReducer
{
    Complex Value { get; }

    void Backward(Complex bar, Adjoints adjoints);
}
