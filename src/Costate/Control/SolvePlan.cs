using System.Numerics;
using Costate.Adjoint;
using Costate.Expressions.Graphs;
using Costate.Kernels;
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
    private readonly int _atOnce;
    private StateSolve? _ofMeanState;

    public SolvePlan(Session session, LoweredProblem lowered, Approximation model, Recording recording, Wants wants)
    {
        (_session, _lowered, _model, _recording) = (session, lowered, model, recording);
        _states = [.. recording.Records.Select(record => record.Reading.State).Distinct().Order()];
        _frames = [.. _states.Select(_ => Frame.Plain)];
        bool watches = wants.HasFlag(Wants.Occupation), oneFrame = _states.TrueForAll(state => model.Displaced[state].Count == 0);

        // Rouchon's scheme divides by the trace, which no solve of an observable can follow.
        int? shared = model.Stepping.Tableau is not null && oneFrame ? ObservableSolve.Count(recording) + (watches ? 1 : 0) : null;
        (_atOnce, long checkpoints) = session.Memory.Share(
            model.Truncation, model.Stepping, wants.HasFlag(Wants.Gradient), Math.Min(_states.Count, shared ?? int.MaxValue), session.Crew.Threads);
        var settings = new SolveSettings(model.Stepping, checkpoints, session.NewBackend, session.Options.Cancellation);
        if (shared < _states.Count)
        {
            PlanObservables(settings, watches);
        }
        else
        {
            PlanStates(settings);
        }
    }

    public long Steps => _solves.Sum(solve => solve.Steps);

    /// <summary>The states and modes whose displacement did more harm than good.</summary>
    public IEnumerable<(int State, int Mode)> WorseDisplaced =>
        _byState.SelectMany(each => _model.Displaced[each.Key].Where(each.Value.Occupation.IsWorseDisplaced).Select(mode => (each.Key, mode)));

    /// <summary>The largest edge weight of any state; 0 if no solve watched for it.</summary>
    public double EdgeWeight(int mode) =>
        _byState.Values.Select(solve => solve.Occupation.EdgeWeights[mode]).Append(_states.Count * (_ofMeanState?.Occupation.EdgeWeights[mode] ?? 0)).Max();

    public double StepError(Record record) => _solves.Sum(solve => solve.StepError(record));

    public void Forward() => _session.Crew.ForEach(_solves.Count, index => _solves[index].Forward(), _atOnce);

    /// <summary>Runs the backward passes, and adds what they find in a fixed order.</summary>
    public void Backward(Adjoints adjoints)
    {
        var parts = new Adjoints[_solves.Count];
        _session.Crew.ForEach(_solves.Count, index => parts[index] = _solves[index].Backward(), _atOnce);
        Array.ForEach(parts, adjoints.Add);
    }

    public void Dispose()
    {
        _solves.ForEach(solve => solve.Dispose());
        Array.ForEach(_frames, frame => frame.Response?.Dispose());
    }

    private LoweredState Initial(int state, Frame frame) => _lowered.State(_session.Problem.States[state].State, frame.Origin);

    private void PlanObservables(SolveSettings settings, bool watches)
    {
        _solves.AddRange(ObservableSolve.All(_lowered, _recording, settings));
        if (watches)
        {
            // An observable's solve never sees a state, so one more solve of their mean watches the edges.
            var mean = SparseMatrix.Sum(_lowered.Basis.Count, _states.Select(state => (Complex.One / _states.Count, Initial(state, Frame.Plain).Matrix)));
            var stepping = settings.Stepping with { Tolerance = Math.Max(settings.Stepping.Tolerance, OccupationTolerance) };
            _solves.Add(_ofMeanState = new(_lowered, new(mean, []), Frame.Plain, _recording, [], settings with { Checkpoints = 0, Stepping = stepping }));
        }
    }

    private void PlanStates(SolveSettings settings)
    {
        var fields = _states.Index().Where(each => _model.Displaced[each.Item].Count > 0)
            .Select(each => (each.Index, Field: _session.MeanField(_lowered, each.Item, _model.Displaced[each.Item]))).ToList();
        _session.Crew.ForEach(fields.Count, k => _frames[fields[k].Index] = fields[k].Field.Solve(settings));
        foreach (var (state, frame) in _states.Zip(_frames))
        {
            var records = _recording.Records.Where(record => record.Reading.State == state);
            _solves.Add(_byState[state] = new(_lowered, Initial(state, frame), frame, _recording, records, settings));
        }
    }
}
