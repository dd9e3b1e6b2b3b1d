using System.Numerics;
using Costate.Integrators;
using Costate.Kernels;

namespace Costate.Adjoint;

/// <summary>Follows every mode of one state through a forward pass.</summary>
/// <param name="drive">The pass's equation.</param>
/// <param name="frame">Its displacements.</param>
/// <param name="traces">One for each mode.</param>
/// <param name="times">When to look, in ascending order.</param>
/// <param name="snapshotEvery">At every so many times, the reduced density matrices are kept too.</param>
/// <param name="occupation">Watches the edge of the basis.</param>
internal sealed class StateWatcher(Drive drive, Frame frame, PartialTrace[] traces, double[] times, int snapshotEvery, Occupation occupation) : IWatcher, IDisposable
{
    private readonly IHermitian _between = drive.Backend.NewMatrix();
    private readonly double[] _diagonal = new double[drive.System.Generator.Dimension];
    private int _next;

    public ModeHistory[] Modes { get; } = Array.ConvertAll(traces, _ => new ModeHistory());

    public void Watch(double from, double to, IStepper stepper)
    {
        occupation.Watch(drive.Backend, stepper[0], to);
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

    private void Look(IHermitian state, double time)
    {
        drive.Backend.ReadDiagonal(state, _diagonal);
        foreach (var (mode, history) in Modes.Index())
        {
            int field = frame.Modes.ToList().IndexOf(mode);
            Complex shift = field < 0 ? 0 : frame.Fields!.At(field, time, 0).Value, own = traces[mode].Field(drive.Backend, state, time);
            double[] populations = traces[mode].Populations(_diagonal);
            history.Fields.Add(own + shift);
            history.MeanLevels.Add(populations.Select((share, level) => share * level).Sum() + (Complex.Conjugate(shift) * (shift + (2 * own))).Real);
            history.Populations.AddRange(field < 0 ? [populations] : []);
            if (_next % snapshotEvery == 0)
            {
                history.Snapshots.Add(new(time, traces[mode].Reduce(drive.Backend, state, time, populations), shift));
            }
        }
    }
}
