using System.Numerics;
using Costate.Compiler.Algebra;
using Costate.Compiler.Lowering;
using Costate.Integration;
using Costate.Integration.Passes;
using Costate.Language.Graphs;
using Costate.Numerics.LinearAlgebra;
using Costate.Representations;
using Costate.Representations.DensityMatrices;
using Costate.Solving.Series;

namespace Costate.Solving.Solves;

/// <summary>
/// One Hermitian observable of the final time, integrated back to t = 0, where it gives its value for every initial
/// state at once. Its gradient needs one more solve: of those states' sum, weighted by the cost's derivatives.
/// That sum is no state, and is never normalised.
/// </summary>
internal sealed class ObservableSolve : ISolve, IAdjointSource
{
    private readonly SparseMatrix _observable;
    private readonly Complex _part;
    private readonly double _duration;
    private readonly double _offset;
    private readonly List<(Record Record, LoweredState Initial)> _readers;
    private readonly List<(Record Record, Node Variable, double Derivative)> _byInitialState = [];
    private readonly TwoPassSolve _passes;

    /// <param name="lowered">The problem.</param>
    /// <param name="records">The records of one observable.</param>
    /// <param name="initial">The initial states that they read, by number.</param>
    /// <param name="part">1 for the real part of the reading, and i for the imaginary part.</param>
    /// <param name="settings">How to solve.</param>
    private ObservableSolve(
        LoweredProblem lowered,
        IGrouping<Observable, Record> records,
        Func<int, LoweredState> initial,
        Complex part,
        SolveSettings settings
    )
    {
        (_observable, _part, _duration) = (lowered.Linear(records.Key, [])![0].Matrix, part, lowered.Duration);

        // An overlap is usually wanted near 1. The identity never changes, and without it rounding spares what is left.
        _offset = records.Key is OverlapObservable { By: null } ? 1 : 0;
        _readers = [.. records.Select(record => (record, initial(record.Reading.State)))];
        _passes = new(
            DensityMatrix.Factory(FramedSystem.Of(lowered, Frame.Plain), [], settings),
            Frame.Plain,
            settings
        );
    }

    public long Steps => _passes.Steps;

    public IEnumerable<double> JumpTimes => _readers.Exists(reader => Weight(reader.Record) != 0) ? [0] : [];

    // Tr[Aφ] is symmetric, so its pullback adds the Hermitian part of A to a state and to an observable alike.
    private IMeasurement Measurement => _passes.Representation.Measurement;

    /// <summary>How many such solves give every record, or null if they cannot.</summary>
    public static int? Count(Recording recording) =>
        recording.Records.All(record => IsFinalExpectation(record, recording.Duration))
            ? Parts(recording).Count()
            : null;

    public static IEnumerable<ObservableSolve> All(
        LoweredProblem lowered,
        Recording recording,
        Func<int, LoweredState> initial,
        SolveSettings settings
    ) => Parts(recording).Select(each => new ObservableSolve(lowered, each.Records, initial, each.Part, settings));

    public void Forward() => _passes.Forward(SetFinal, observe: null, ReadInitialStates);

    public double StepError(Record record) => _passes.StepError * Range(record);

    public double Range(Record record) =>
        !_readers.Exists(reader => reader.Record == record) ? 0
        : _offset == 0 ? _observable.NormBound
        : 1;

    public Adjoints Backward()
    {
        var adjoints = new Adjoints();
        _byInitialState.ForEach(each => adjoints.Add(each.Variable, Weight(each.Record) * each.Derivative));
        _passes.Backward(this, adjoints);
        return adjoints;
    }

    public void Jump(double time, IState state, IState adjoint) =>
        _readers.ForEach(reader =>
            Measurement.PullbackExpect(Weight(reader.Record), reader.Initial.Matrix, state, adjoint, 0)
        );

    public void Dispose() => _passes.Dispose();

    private static bool IsFinalExpectation(Record record, double duration) =>
        record.Reading.Observable is ProductObservable or OverlapObservable
        && record is { IsContinuous: false, Rates.Count: 0 }
        && record.Points.Keys.All(time => time == duration);

    private static IEnumerable<(IGrouping<Observable, Record> Records, Complex Part)> Parts(Recording recording) =>
        from records in recording.Records.GroupBy(record => record.Reading.Observable)
        from part in records.First().Reading.Traits.HasFlag(Traits.Complex)
            ? new[] { Complex.One, Complex.ImaginaryOne }
            : [Complex.One]
        select (records, part);

    private void SetFinal(IState phi)
    {
        Measurement.PullbackExpect(Complex.Conjugate(_part), _observable, phi, phi, _duration);
        Measurement.PullbackExpect(-_offset, SparseMatrix.Identity(_observable.Dimension), phi, phi, _duration);
    }

    private void ReadInitialStates(IState phi)
    {
        foreach (var (record, initial) in _readers)
        {
            // The solve of the reading's other part may be adding to it too.
            double value = _offset + Measurement.Expect(initial.Matrix, phi, 0).Real;
            lock (record)
            {
                record.Points[_duration] += _part * value;
            }

            foreach (var (variable, tangent) in initial.Tangents)
            {
                _byInitialState.Add((record, variable, Measurement.Expect(tangent, phi, 0).Real));
            }
        }
    }

    private double Weight(Record record) => (Complex.Conjugate(record.Seeds.GetValueOrDefault(_duration)) * _part).Real;
}
