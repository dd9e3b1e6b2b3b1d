using System.Numerics;
using Costate.Integration;
using Costate.Integration.Passes;
using Costate.Integration.Steppers;
using Costate.Numerics.LinearAlgebra;
using Costate.Representations;
using Costate.Representations.Kets;
using Costate.Representations.Observables;

namespace Costate.Solving.Histories;

/// <summary>Follows every mode of one state through a forward pass.</summary>
/// <param name="representation">How the state is held.</param>
/// <param name="dimension">The number of basis states.</param>
/// <param name="frame">Its displacements.</param>
/// <param name="traces">One for each mode.</param>
/// <param name="times">When to look, in ascending order.</param>
/// <param name="snapshotEvery">At every so many times, the reduced density matrices are kept too.</param>
/// <param name="occupation">Watches the edge of the basis.</param>
internal sealed class ModeObserver(
    IRepresentation representation,
    int dimension,
    Frame frame,
    PartialTrace[] traces,
    double[] times,
    int snapshotEvery,
    EdgeOccupation occupation
) : IStepObserver, IDisposable
{
    private readonly IState _between = representation.Space.NewState();
    private readonly double[] _diagonal = new double[dimension];
    private int _next;

    public ModeHistory[] Modes { get; } = Array.ConvertAll(traces, _ => new ModeHistory());

    public void Observe(double from, double to, IStepper stepper)
    {
        occupation.Watch(representation.Measurement, stepper[0], to);
        for (; _next < times.Length && times[_next] <= to; _next++)
        {
            if (times[_next] < to)
            {
                stepper.Interpolate((times[_next] - from) / (to - from), _between);
            }

            Look(times[_next] < to ? _between : stepper[0], times[_next]);
        }
    }

    public void Dispose() => _between.Dispose();

    private static void AddSquares(Complex[] ket, double[] populations)
    {
        for (int state = 0; state < ket.Length; state++)
        {
            populations[state] += ket[state].SquaredMagnitude;
        }
    }

    private void Look(IState state, double time)
    {
        // Kets may be held among the dressed states, and only they themselves have the beats of the bare ones.
        var kets = (representation.Measurement as KetMeasurement)?.ReadKets(state, time);
        if (kets is null)
        {
            representation.Measurement.ReadPopulations(state, _diagonal);
        }
        else
        {
            Array.Clear(_diagonal);
            Array.ForEach(kets, ket => AddSquares(ket, _diagonal));
        }

        foreach (var (mode, history) in Modes.Index())
        {
            int field = frame.Modes.ToList().IndexOf(mode);
            Complex shift = field < 0 ? 0 : frame.Fields!.At(field, time, 0).Value,
                own = kets is null
                    ? traces[mode].Field(representation.Measurement, state, time)
                    : traces[mode].Field(kets);
            double[] populations = traces[mode].Populations(_diagonal);
            history.Fields.Add(own + shift);
            history.MeanLevels.Add(
                populations.Select((share, level) => share * level).Sum()
                    + (Complex.Conjugate(shift) * (shift + (2 * own))).Real
            );
            history.Populations.AddRange(field < 0 ? [populations] : []);
            if (_next % snapshotEvery == 0)
            {
                history.Snapshots.Add(
                    new(time, traces[mode].Reduce(representation.Measurement, state, time, populations), shift)
                );
            }
        }
    }
}
