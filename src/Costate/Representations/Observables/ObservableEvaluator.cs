using System.Numerics;
using Costate.Compiler.Algebra;
using Costate.Compiler.Lowering;
using Costate.Integration;

namespace Costate.Representations.Observables;

/// <summary>Reads one observable from a state, in the frame in which the Hamiltonian was written.</summary>
internal abstract class ObservableEvaluator
{
    /// <summary>The frequency at which the reading mostly turns.</summary>
    public virtual double Frequency => 0;

    /// <summary>Roughly the most that the reading changes for a change of norm 1 in the state.</summary>
    public virtual double Gain => 1;

    /// <summary>The same for a small error in the state, which a root magnifies.</summary>
    public virtual double ErrorGain => Gain;

    /// <summary>Roughly how far it can differ between two states.</summary>
    public virtual double Range => Gain;

    /// <summary>Whether it is an expectation value.</summary>
    public virtual bool IsLinear => false;

    /// <param name="observable">What it reads.</param>
    /// <param name="lowered">The problem.</param>
    /// <param name="frame">The state's displacements.</param>
    /// <param name="followed">The state, if it is read at all times.</param>
    public static ObservableEvaluator Of(
        Observable observable,
        LoweredProblem lowered,
        Frame frame,
        SymbolicState? followed = null
    )
    {
        double[] energies = lowered.System(frame.Modes).Generator.Energies;
        if (
            frame.Modes.Count > 0
            && observable is ProductObservable { Product.Factors: [{ Inner: DressedProjector } projector] }
        )
        {
            return new DressedProjectorEvaluator(projector, energies, lowered, frame);
        }

        if (observable is OverlapObservable overlap && lowered.Truncation.Rank is not null)
        {
            return new KetOverlapEvaluator(overlap, lowered, energies);
        }

        if (observable is SubsystemObservable subsystem)
        {
            return new SubsystemEvaluator(subsystem, lowered, energies);
        }

        if (lowered.Linear(observable, frame.Modes) is { } terms)
        {
            return new LinearEvaluator(observable, terms, energies, lowered, frame, followed);
        }

        return observable is UserObservable user
            ? new StateFunctionEvaluator(user.Function, lowered.Basis, energies)
            : new PurityEvaluator();
    }

    /// <summary>
    /// The weight that its target has at the edge of an automatic mode, which the basis must hold too.
    /// </summary>
    public virtual double EdgeWeight(int mode) => 0;

    public abstract Complex Read(IMeasurement measurement, IState state, double time);

    /// <summary>The reading's derivative by time, given the state's in the interaction picture.</summary>
    public abstract Complex Rate(IMeasurement measurement, IState state, IState slope, double time);

    /// <summary>Adds the derivative of Re(conj(bar)·reading) by the state.</summary>
    public abstract void Pullback(IMeasurement measurement, Complex bar, IState state, IState adjoint, double time);
}

internal sealed class PurityEvaluator : ObservableEvaluator
{
    public override double Gain => 2;

    public override Complex Read(IMeasurement measurement, IState state, double time) => measurement.Purity(state);

    public override Complex Rate(IMeasurement measurement, IState state, IState slope, double time) =>
        measurement.PurityAlong(state, slope);

    public override void Pullback(IMeasurement measurement, Complex bar, IState state, IState adjoint, double time) =>
        measurement.PullbackPurity(bar.Real, state, adjoint);
}
