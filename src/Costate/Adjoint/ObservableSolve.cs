using System.Numerics;
using Costate.Algebra;
using Costate.Expressions.Graphs;
using Costate.Kernels;
using Costate.Lowering;
using Costate.Series;

namespace Costate.Adjoint;

/// <summary>
/// One Hermitian observable of the final time, integrated back to t = 0, where it gives its value for every initial
/// state at once. Its gradient needs one more solve: of those states' sum, weighted by the cost's derivatives.
/// That sum is no state, and is never normalised.
/// </summary>
internal sealed class ObservableSolve : ISolve, IAdjointFeed
{
    private readonly SparseMatrix _observable;
    private readonly Complex _part;
    private readonly double _duration;
    private readonly double _offset;
    private readonly List<(Record Record, LoweredState Initial)> _readers;
    private readonly List<(Record Record, Node Variable, double Derivative)> _byInitialState = [];
    private readonly Lazy<Passes> _passes;

    /// <param name="lowered">The problem.</param>
    /// <param name="records">The records of one observable.</param>
    /// <param name="initial">The initial states that they read, by number.</param>
    /// <param name="part">1 for the real part of the reading, and i for the imaginary part.</param>
    /// <param name="settings">How to solve.</param>
    private ObservableSolve(LoweredProblem lowered, IGrouping<Observable, Record> records, Func<int, LoweredState> initial, Complex part, SolveSettings settings)
    {
        var system = lowered.System([]);
        (_observable, _part, _duration) = (lowered.Linear(records.Key, [])![0].Matrix, part, lowered.Duration);

        // An overlap is usually wanted near 1. The identity never changes, and without it rounding spares what is left.
        _offset = records.Key is OverlapObservable { By: null } ? 1 : 0;
        _readers = [.. records.Select(record => (record, initial(record.Reading.State)))];
        _passes = new(() => new(lowered, system, Frame.Plain, dual: true, settings));
    }

    public long Steps => Passes.Steps;

    public IEnumerable<double> JumpTimes => _readers.Exists(reader => Weight(reader.Record) != 0) ? [0] : [];

    private Passes Passes => _passes.Value;

    /// <summary>How many such solves give every record, or null if they cannot.</summary>
    public static int? Count(Recording recording) =>
        recording.Records.All(record => record is { IsContinuous: false, Rates.Count: 0, Reading.Observable: ProductObservable or OverlapObservable }
            && record.Points.Keys.All(time => time == recording.Duration))
            ? Parts(recording).Count()
            : null;

    public static IEnumerable<ObservableSolve> All(LoweredProblem lowered, Recording recording, Func<int, LoweredState> initial, SolveSettings settings) =>
        Parts(recording).Select(each => new ObservableSolve(lowered, each.Records, initial, each.Part, settings));

    public void Forward() => Passes.Forward(
        phi =>
        {
            Passes.Backend.AddHermitianPart(Complex.Conjugate(_part), _observable, phi, _duration);
            Passes.Backend.AddHermitianPart(-_offset, SparseMatrix.Identity(_observable.Dimension), phi, _duration);
        },
        null,
        phi => _readers.ForEach(reader =>
        {
            double value = _offset + Passes.Backend.Expect(reader.Initial.Matrix, phi, 0).Real;
            lock (reader.Record)
            {
                reader.Record.Points[_duration] += _part * value;
            }

            _byInitialState.AddRange(reader.Initial.Tangents.Select(pair => (reader.Record, pair.Key, Passes.Backend.Expect(pair.Value, phi, 0).Real)));
        }));

    public double StepError(Record record) => _readers.Exists(reader => reader.Record == record) ? Passes.StepError * (_offset == 0 ? _observable.NormBound : 1) : 0;

    public Adjoints Backward() => Passes.Backward(this);

    public void Jump(double time, IHermitian state, IHermitian adjoint) =>
        _readers.ForEach(reader => Passes.Backend.AddHermitianPart(Weight(reader.Record), reader.Initial.Matrix, adjoint, 0));

    public void Finish(IHermitian adjoint, Adjoints adjoints) =>
        _byInitialState.ForEach(each => adjoints.Add(each.Variable, Weight(each.Record) * each.Derivative));

    public void Dispose()
    {
        if (_passes.IsValueCreated)
        {
            Passes.Dispose();
        }
    }

    private static IEnumerable<(IGrouping<Observable, Record> Records, Complex Part)> Parts(Recording recording) =>
        from records in recording.Records.GroupBy(record => record.Reading.Observable)
        from part in records.First().Reading.Traits.HasFlag(Traits.Complex) ? new[] { Complex.One, Complex.ImaginaryOne } : [Complex.One]
        select (records, part);

    private double Weight(Record record) => (Complex.Conjugate(record.Seeds.GetValueOrDefault(_duration)) * _part).Real;
}
