using System.Numerics;
using Costate.Algebra;
using Costate.Kernels;
using Costate.Lowering;

namespace Costate.Adjoint;

/// <summary>Reads one observable from a state, in the frame in which the Hamiltonian was written.</summary>
internal abstract class Meter
{
    /// <summary>The frequency at which the reading mostly turns.</summary>
    public virtual double Frequency => 0;

    /// <summary>Roughly the most that the reading changes for a change of norm 1 in the state.</summary>
    public virtual double Gain => 1;

    public static Meter Of(Observable observable, LoweredProblem lowered, Frame frame)
    {
        double[] energies = lowered.System(frame.Modes).Generator.Energies;
        return frame.Modes.Count > 0 && observable is ProductObservable { Product.Letters: [{ Inner: DressedProjector } letter] } ? new DressedMeter(letter, energies, lowered, frame)
            : lowered.Linear(observable, frame.Modes) is { } terms ? new LinearMeter(observable, terms, energies, lowered, frame)
            : observable is UserObservable user ? new UserMeter(user.Function, lowered.Basis, energies)
            : new PurityMeter();
    }

    public abstract Complex Read(IBackend backend, IHermitian state, double time);

    /// <summary>The reading's derivative by time, given the state's in the interaction picture.</summary>
    public abstract Complex Rate(IBackend backend, IHermitian state, IHermitian slope, double time);

    /// <summary>Adds the derivative of Re(conj(bar)·reading) by the state.</summary>
    public abstract void Seed(IBackend backend, Complex bar, IHermitian state, IHermitian target, double time);
}

internal sealed class PurityMeter : Meter
{
    public override double Gain => 2;

    public override Complex Read(IBackend backend, IHermitian state, double time) => backend.Dot(state, state);

    public override Complex Rate(IBackend backend, IHermitian state, IHermitian slope, double time) => 2 * backend.Dot(state, slope);

    public override void Seed(IBackend backend, Complex bar, IHermitian state, IHermitian target, double time) =>
        backend.Combine(new([new(1, target), new(2 * bar.Real, state)], null, target));
}
