using Costate.Backends;
using Costate.Compiler.Algebra;
using Costate.Compiler.Lowering;
using Costate.Integration.Passes;
using Costate.Integration.Steppers;
using Costate.Representations;
using Costate.Representations.Kets;
using Costate.Representations.MeanFields;
using Costate.Solving.Memory;
using Costate.Solving.Remote;
using Costate.Solving.Series;

namespace Costate.Solving.Solves;

/// <summary>
/// Chooses the fewest solves that fill in a recording, and gives them their ranks, frames and memory.
/// </summary>
internal sealed class SolvePlanner
{
    // Occupations are only compared with thresholds, but integration error puts some tens of times this on the edge.
    private const double OccupationTolerance = 1e-7;

    // Of the memory, for what low ranks keep for detectors. The derivatives by that take a third as much again.
    private const double ShareForDetectors = 0.4;

    private readonly Stack<IDisposable> _owned = [];
    private readonly LoweredProblem _lowered;
    private readonly EvaluationRequest _request;
    private readonly Recording _recording;

    private SolvePlanner(LoweredProblem lowered, EvaluationRequest request, Recording recording) =>
        (_lowered, _request, _recording) = (lowered, request, recording);

    private enum Grouping
    {
        ByState,
        ByObservable,

        /// <summary>One solve of the kets that span all the states of a closed system.</summary>
        Together,
    }

    private Approximation Model => _request.Model;

    private bool Differentiates => _request.Has(EvaluationFlags.Gradient);

    private bool WatchesEdges => _request.Has(EvaluationFlags.Occupation);

    private bool Detects => _recording.Probabilities.Count > 0;

    public static SolveBatch Plan(
        SolveContext context,
        LoweredProblem lowered,
        EvaluationRequest request,
        Recording recording
    )
    {
        lowered = context.StiffPlans.InFrameFor(request.Model, request.Variables, lowered);
        var planner = new SolvePlanner(lowered, request, recording);
        try
        {
            return planner.Plan(context);
        }
        catch
        {
            planner._owned.DisposeAll();
            throw;
        }
    }

    private SolveBatch Plan(SolveContext whole)
    {
        List<int> read = [.. _recording.Records.Select(record => record.Reading.State).Distinct().Order()];
        whole.Resources.Memory.Require(Model.Truncation, Model.Stepping, Differentiates);
        var (grouping, count) = Choose(read);

        // A detector needs what all its states have left on one rank.
        int groupCount = Detects
            ? 1
            : MatrixPlacement.Groups(whole.Resources, Model.Truncation, Model.Stepping, Differentiates, count);
        var groups = Own(new SolveGroups(whole, groupCount, _request));
        var context = groups.Own;

        // Unless each state has a solve of its own, every solve reads them all.
        var settings = context.Settings(Model.PassStepping) with
        {
            Checkpoints = Differentiates ? StateCheckpoints.Fewest : 0,
            EmissionBytes = ShareForDetectors * context.Resources.Memory.Bytes / Math.Max(1, count),
            EstimatesTruncation = WatchesEdges && _request.Has(EvaluationFlags.StepErrors),
        };
        var states = Starts(context, grouping == Grouping.ByState ? [.. groups.ShareOf(read)] : read, settings);
        int own = groups.ShareOf(Enumerable.Range(0, count)).Count();
        var (placement, memory) = PlanMemory(context, states, own, grouping);

        settings = settings with
        {
            Checkpoints = memory.CheckpointsHeld,
            Stored = memory.Stored,
            NewBackend = placement.NewBackend,
            Stepping = Model.HasSingleColumns ? WithFewSteps(settings.Stepping, states) : settings.Stepping,
        };
        var solves = grouping switch
        {
            Grouping.ByObservable => groups.ShareOf(ByObservable(states, settings)),
            Grouping.Together => [new StateSolve(_lowered, states, _recording, [.. _recording.Records], settings)],
            _ => ByState(states, settings),
        };
        return new([.. solves.Select(Own)], memory.AtOnce, groups, _request, _recording, _owned);
    }

    private (Grouping Grouping, int Solves) Choose(List<int> states)
    {
        bool oneFrame = states.TrueForAll(state => Model.Displaced[state].Count == 0);
        bool clicks = states.Exists(state => _lowered.Problem.States[state].State.LateClicks.Count > 0);
        if (!oneFrame || clicks || states.Count < 2 || Detects)
        {
            return (Grouping.ByState, states.Count);
        }

        if (Model.Truncation.Rank is not null)
        {
            LoweredState Initial(int state) =>
                _lowered.State(_lowered.Problem.States[state].State, LoweredProblem.NoOrigin);
            bool isClosed = _lowered.System([]).Generator.Jumps.Count == 0;
            return isClosed && InitialKets.CanShare(states.ConvertAll(Initial))
                ? (Grouping.Together, 1)
                : (Grouping.ByState, states.Count);
        }

        int? observables = Model.Stepping.Scheme.IsLinear
            ? ObservableSolve.Count(_recording) + (WatchesEdges ? 1 : 0)
            : null;
        return observables < states.Count
            ? (Grouping.ByObservable, observables.Value)
            : (Grouping.ByState, states.Count);
    }

    private List<StateStart> Starts(SolveContext context, List<int> states, SolveSettings settings)
    {
        var frames = MeanField.Frames(
            context.Compiled,
            _lowered,
            states,
            Model.Displaced,
            settings,
            context.Resources.Workers
        );
        foreach (var frame in frames)
        {
            Own(frame);
        }

        LoweredState Initial(int state, Frame frame) =>
            _lowered.State(context.Problem.States[state].State, frame.Origin);
        return [.. states.Zip(frames, (state, frame) => new StateStart(state, frame, Initial(state, frame)))];
    }

    private (MatrixPlacement, MemoryPlan) PlanMemory(
        SolveContext context,
        List<StateStart> states,
        int solves,
        Grouping grouping
    )
    {
        // The frame with the most displaced modes has the most terms, and stands for all.
        var frame = states.Select(state => state.Frame).MaxBy(each => each.Modes.Count) ?? Frame.Plain;
        var system = _lowered.System(frame.Modes);
        var needs = new BackendNeeds(
            Dual: Differentiates || grouping == Grouping.ByObservable,
            Kraus: false,
            Model.Stepping.Single
        );
        var demand = new MemoryDemand(default, Model.Stepping, Differentiates, solves, SharedBytes(states));
        int columns =
            grouping == Grouping.Together
                ? InitialKets.Span(states.ConvertAll(state => state.Initial)).Columns.Count
                : 1;
        var placement = Own(MatrixPlacement.Of(context.Resources, Model.Truncation, system, needs, demand, columns));

        double elements = system.Generator.Terms.Sum(term => (double)term.Matrix.Elements.Length);
        StepForecast Forecast() => StepForecast.Of(_lowered, system, frame, Model.Stepping);
        return (placement, MemoryPlan.Of(context, Model.Truncation, placement.Load, elements, Forecast));
    }

    /// <summary>Far more steps than foreseen mean that rounding sets them, so double precision is faster.</summary>
    private Stepping WithFewSteps(Stepping stepping, List<StateStart> states)
    {
        double Foreseen(Frame frame) => StepForecast.Of(_lowered, _lowered.System(frame.Modes), frame, stepping).Steps;
        double most = 1000 + (3 * states.Select(state => Foreseen(state.Frame)).DefaultIfEmpty().Max());
        return stepping with { MostSteps = (long)Math.Min(most, stepping.MostSteps) };
    }

    /// <summary>The bytes of the initial states, and of the projectors that overlaps read.</summary>
    private double SharedBytes(List<StateStart> states)
    {
        if (Model.Truncation.Rank is not null)
        {
            return 0;
        }

        var overlaps = _recording
            .Records.Select(record => record.Reading.Observable)
            .OfType<OverlapObservable>()
            .Distinct();
        var projectors = overlaps.Select(overlap => _lowered.Linear(overlap, [])![0].Matrix);
        var initial = states.SelectMany(state => state.Initial.Tangents.Values.Append(state.Initial.Matrix));
        return initial.Concat(projectors).Sum(matrix => matrix.Bytes);
    }

    private List<ISolve> ByState(List<StateStart> states, SolveSettings settings) =>
        states.ConvertAll<ISolve>(state =>
        {
            var records = _recording.Records.Where(record => record.Reading.State == state.Number);
            return new StateSolve(_lowered, [state], _recording, [.. records], settings);
        });

    private List<ISolve> ByObservable(List<StateStart> states, SolveSettings settings)
    {
        var initial = states.ToDictionary(state => state.Number, state => state.Initial);
        List<ISolve> solves = [.. ObservableSolve.All(_lowered, _recording, state => initial[state], settings)];
        if (WatchesEdges)
        {
            // An observable's solve never sees a state, so one more solve of their mean watches the edges.
            var stepping = Model.Stepping with { Tolerance = Math.Max(Model.Stepping.Tolerance, OccupationTolerance) };
            var forwardOnly = settings with { Checkpoints = 0, Stored = 0, Stepping = stepping };
            solves.Add(new StateSolve(_lowered, states, _recording, [], forwardOnly));
        }

        return solves;
    }

    private T Own<T>(T owned)
        where T : IDisposable
    {
        _owned.Push(owned);
        return owned;
    }
}
