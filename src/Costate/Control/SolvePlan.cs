using Costate.Adjoint;
using Costate.Algebra;
using Costate.Expressions.Graphs;
using Costate.Lowering;
using Costate.Series;

namespace Costate.Control;

/// <summary>The solves that fill in a recording: one for each state or one for each observable, whichever makes fewer.</summary>
internal sealed class SolvePlan : IDisposable
{
    // Occupations are only compared with thresholds, but integration error puts some tens of times this on the edge.
    private const double OccupationTolerance = 1e-7;

    private readonly List<ISolve> _solves = [];
    private readonly Dictionary<int, StateSolve> _byState = [];
    private readonly Session _session;
    private readonly LoweredProblem _lowered;
    private readonly Recording _recording;
    private readonly Approximation _model;
    private readonly List<int> _states;
    private readonly Frame[] _frames;
    private readonly LoweredState[] _initial;
    private StateSolve? _ofMeanState;

    public SolvePlan(Session session, LoweredProblem lowered, Approximation model, Recording recording, Wants wants)
    {
        (_session, _lowered, _model, _recording) = (session, lowered, model, recording);
        _states = [.. recording.Records.Select(record => record.Reading.State).Distinct().Order()];
        _frames = [.. _states.Select(_ => Frame.Plain)];
        bool watches = wants.HasFlag(Wants.Occupation), oneFrame = _states.TrueForAll(state => model.Displaced[state].Count == 0);

        // Rouchon's scheme divides by the trace, which no solve of an observable can follow.
        int? shared = model.Stepping.Tableau is not null && oneFrame ? ObservableSolve.Count(recording) + (watches ? 1 : 0) : null;
        var settings = new SolveSettings(model.Stepping, wants.HasFlag(Wants.Gradient) ? Checkpoints.Fewest : 0, session.NewBackend, session.Options.Cancellation);
        int solves = Math.Min(_states.Count, shared ?? int.MaxValue);
        session.Memory.Require(model.Truncation, model.Stepping, settings.Differentiates);
        try
        {
            SolveFrames(settings);
            _initial = [.. _states.Zip(_frames, (state, frame) => lowered.State(session.Problem.States[state].State, frame.Origin))];
            Memory = PlanMemory(settings, solves);
        }
        catch
        {
            Dispose();
            throw;
        }

        settings = settings with { Checkpoints = Memory.Checkpoints, Stored = Memory.Stored };
        if (solves < _states.Count)
        {
            PlanObservables(settings, watches);
        }
        else
        {
            PlanStates(settings);
        }
    }

    public MemoryPlan Memory { get; }

    public long Steps => _solves.Sum(solve => solve.Steps);

    /// <summary>The states and modes whose displacement did more harm than good.</summary>
    public IEnumerable<(int State, int Mode)> WorseDisplaced =>
        _byState.SelectMany(each => _model.Displaced[each.Key].Where(each.Value.Occupation.IsWorseDisplaced).Select(mode => (each.Key, mode)));

    /// <summary>The largest edge weight of any state; 0 if no solve watched for it.</summary>
    public double EdgeWeight(int mode) =>
        _byState.Values.Select(solve => solve.Occupation.EdgeWeights[mode]).Append(_states.Count * (_ofMeanState?.Occupation.EdgeWeights[mode] ?? 0)).Max();

    public double StepError(Record record) => _solves.Sum(solve => solve.StepError(record));

    public void Forward() => _session.Crew.ForEach(_solves.Count, index => _solves[index].Forward(), Memory.AtOnce);

    /// <summary>Runs the backward passes, and adds what they find in a fixed order.</summary>
    public void Backward(Adjoints adjoints)
    {
        var parts = new Adjoints[_solves.Count];
        _session.Crew.ForEach(_solves.Count, index => parts[index] = _solves[index].Backward(), Memory.AtOnce);
        Array.ForEach(parts, adjoints.Add);
    }

    public void Dispose()
    {
        _solves.ForEach(solve => solve.Dispose());
        Array.ForEach(_frames, frame => frame.Response?.Dispose());
    }

    private void SolveFrames(SolveSettings settings)
    {
        var fields = _states.Index().Where(each => _model.Displaced[each.Item].Count > 0)
            .Select(each => (each.Index, Field: _session.MeanField(_lowered, each.Item, _model.Displaced[each.Item]))).ToList();
        _session.Crew.ForEach(fields.Count, k => _frames[fields[k].Index] = fields[k].Field.Solve(settings));
    }

    // The frame with the most displaced modes has the most terms, and stands for all.
    private MemoryPlan PlanMemory(SolveSettings settings, int solves)
    {
        var frame = _frames.MaxBy(each => each.Modes.Count) ?? Frame.Plain;
        var system = _lowered.System(frame.Modes);
        var footprint = _session.Platform.FootprintOf(system.Generator, new(settings.Differentiates || solves < _states.Count, Kraus: false, settings.Stepping.Single));
        var projectors = _recording.Records.Select(record => record.Reading.Observable).OfType<OverlapObservable>().Distinct().Select(overlap => _lowered.Linear(overlap, [])![0].Matrix);
        double shared = _initial.SelectMany(state => state.Tangents.Values.Append(state.Matrix)).Concat(projectors).Sum(matrix => matrix.Bytes);
        return MemoryPlan.Of(
            _session,
            _model.Truncation,
            new(footprint, settings.Stepping, settings.Differentiates, solves, shared),
            system.Generator.Terms.Sum(term => (double)term.Matrix.Elements.Length),
            () => Forecast.Of(_lowered, system, frame, settings.Stepping));
    }

    private void PlanObservables(SolveSettings settings, bool watches)
    {
        _solves.AddRange(ObservableSolve.All(_lowered, _recording, state => _initial[_states.IndexOf(state)], settings));
        if (watches)
        {
            // An observable's solve never sees a state, so one more solve of their mean watches the edges.
            var stepping = settings.Stepping with { Tolerance = Math.Max(settings.Stepping.Tolerance, OccupationTolerance) };
            _solves.Add(_ofMeanState = new(_lowered, _initial, Frame.Plain, _recording, [], settings with { Checkpoints = 0, Stored = 0, Stepping = stepping }));
        }
    }

    private void PlanStates(SolveSettings settings)
    {
        foreach (var (state, frame, initial) in _states.Zip(_frames, _initial))
        {
            var records = _recording.Records.Where(record => record.Reading.State == state);
            _solves.Add(_byState[state] = new(_lowered, [initial], frame, _recording, records, settings));
        }
    }
}
