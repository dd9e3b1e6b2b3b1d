using Costate.Compiler.Algebra;
using Costate.Compiler.Lowering;
using Costate.Integration.Steppers;
using Costate.Language.Graphs;
using Costate.Representations;
using Costate.Representations.Kets;
using Costate.Representations.Observables;
using Costate.Solving.Series;

namespace Costate.Solving.Solves;

/// <summary>One of the problem's states, ready to be solved.</summary>
/// <param name="Number">Its place among them.</param>
/// <param name="Frame">Its displacements.</param>
/// <param name="Initial">Its value at t = 0 in that frame.</param>
internal sealed record StateStart(int Number, Frame Frame, LoweredState Initial);

/// <summary>
/// Some initial states of one frame, integrated forwards, and their adjoint. Kets of a closed system can each be read.
/// Of several density matrices only the mean is solved, to watch the edge of the basis.
/// </summary>
internal sealed class StateSolve : ISolve
{
    private readonly StateStart _first;
    private readonly Recording _recording;
    private readonly ObservedRecord[] _records;
    private readonly EdgeOccupation _occupation;
    private readonly DiscardedWeight? _discarded;
    private readonly IPasses _passes;
    private readonly Stepping _stepping;
    private readonly List<List<int>> _axes;

    // What detectors read of the state, if any does.
    private readonly Record? _emitted;

    // An error in kets is twice as large in their density matrix.
    private readonly int _errorGrowth;

    private readonly DressedLosses? _dressed;

    public StateSolve(
        LoweredProblem lowered,
        List<StateStart> states,
        Recording recording,
        IReadOnlyList<Record> records,
        SolveSettings settings
    )
    {
        (_first, _recording, _stepping) = (states[0], recording, settings.Stepping);
        var frame = _first.Frame;
        ObservedRecord Observed(Record record) =>
            new(
                record,
                ObservableEvaluator.Of(
                    record.Reading.Observable,
                    lowered,
                    frame,
                    record.IsContinuous ? lowered.Problem.States[record.Reading.State].State : null
                ),
                states.FindIndex(state => state.Number == record.Reading.State)
            );

        _passes = ClickedSolve.Of(lowered, states, settings);
        _emitted = records.FirstOrDefault(record => record.Reading.Observable is EmissionObservable);
        _records = [.. records.Where(record => record != _emitted).Select(Observed)];
        if (_emitted is not null)
        {
            _emitted.Emission = new(_first);

            // A state with clicks has no detector.
            ((TwoPassSolve)_passes).AlsoObserve = equation =>
                _emitted.Emission.Observe(_passes.Representation, equation, settings.EmissionBytes);
        }

        _occupation = new(lowered, frame);
        bool isAutomatic = lowered.Problem.Modes.Any(mode => mode.Levels is null);
        var written = states.Select(state => lowered.Problem.States[state.Number].State);
        _discarded = settings.EstimatesTruncation && isAutomatic ? new(lowered, frame, written) : null;
        _dressed =
            settings.EstimatesTruncation && lowered.System(frame.Modes).Averaged is { } averaged
                ? new(lowered, averaged, (KetMeasurement)_passes.Representation.Measurement)
                : null;
        _axes = lowered.Truncation.Axes(lowered.Problem.Modes);
        _errorGrowth = lowered.Truncation.Rank is null ? 1 : 2;
    }

    public long Steps => _passes.Steps;

    public double[] LostWeights => _passes.LostWeights;

    public double[] DiscardedWeights =>
        [
            .. (_discarded?.Totals ?? [])
                .Select(
                    (weight, axis) => axis < _dressed?.BeyondCircuits.Length ? _dressed.BeyondCircuits[axis] : weight
                )
                .Zip(_axes, (weight, modes) => (_passes.Representation.Multiplicity * weight) + modes.Sum(TargetEdge)),
            .. _dressed is null ? [] : new[] { _dressed.OfDroppedJumps },
        ];

    public IEnumerable<(int State, int Mode)> WorseDisplaced =>
        _first.Frame.Modes.Where(_occupation.IsWorseDisplaced).Select(mode => (_first.Number, mode));

    public double EdgeWeight(int mode) =>
        Math.Max(_passes.Representation.Multiplicity * _occupation.EdgeWeights[mode], TargetEdge(mode));

    public double StepError(Record record) =>
        _errorGrowth * _passes.StepError * (record == _emitted ? 1 : EvaluatorOf(record)?.ErrorGain ?? 0);

    public double Range(Record record) => record == _emitted ? 1 : EvaluatorOf(record)?.Range ?? 0;

    public void Forward()
    {
        // A state with clicks is only read after the last.
        var representation = _passes.Representation;
        _passes.Forward(
            representation.SetInitial,
            equation => new ReadingObserver(
                equation,
                representation,
                equation.Timeline.Times[^1] < _recording.Duration ? [] : _records,
                _occupation,
                _discarded,
                _stepping
            )
            {
                Also = _dressed,
            },
            final => _emitted?.Emission!.Finish(representation, final)
        );
    }

    public Adjoints Backward()
    {
        var adjoints = new Adjoints();
        using var source = new CostSource(_passes.Representation, _recording, _records, adjoints);
        _passes.Backward(_emitted?.Emission!.Join(source, _passes.Representation) ?? source, adjoints);
        return adjoints;
    }

    public void Dispose() => _passes.Dispose();

    // The basis must hold the states that readings compare with, too.
    private double TargetEdge(int mode) =>
        _records.Select(observed => observed.Evaluator.EdgeWeight(mode)).Append(0).Max();

    private ObservableEvaluator? EvaluatorOf(Record record) =>
        Array.Find(_records, observed => observed.Record == record)?.Evaluator;
}
