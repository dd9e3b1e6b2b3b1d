using System.Numerics;
using Costate.Compiler.Algebra;
using Costate.Compiler.Lowering;
using Costate.Integration;
using Costate.Numerics.LinearAlgebra;
using Costate.Representations.Kets;
using Matrix = MathNet.Numerics.LinearAlgebra.Matrix<System.Numerics.Complex>;

namespace Costate.Representations.Observables;

/// <summary>
/// A figure of the state reduced to some modes. A displacement changes neither their purity nor their entropy, and a
/// state that is compared with a target is never displaced.
/// </summary>
internal sealed class SubsystemEvaluator : ObservableEvaluator
{
    // A misplaced weight w adds about w·ln(1/w) to an entropy, and up to √w to a fidelity. These are for w = 1e-6.
    private const double EntropyGain = 14;
    private const double FidelityGain = 1e3;

    private readonly SubsystemObservable _observable;
    private readonly Subsystem _subsystem;
    private readonly double[] _energies;
    private readonly Matrix? _target;
    private readonly Matrix? _targetChange;
    private readonly double[] _targetEdges;

    public SubsystemEvaluator(SubsystemObservable observable, LoweredProblem lowered, double[] energies)
    {
        (_observable, _energies) = (observable, energies);
        _subsystem = new(lowered.Basis, observable.Holds);
        _targetEdges = new double[lowered.Problem.Modes.Count];
        if (observable.Target is null)
        {
            return;
        }

        var target = lowered.Target(observable.Target);
        _target = _subsystem.Reduce(target.Matrix.Elements);
        if (observable.By is { } by && target.Variables.Contains(by))
        {
            _targetChange = _subsystem.Reduce(target.Tangents[by].Elements);
        }

        var populations = Array.FindAll(target.Matrix.Elements, element => element.Row == element.Column);
        foreach (var (mode, _) in lowered.Problem.Modes.Index().Where(mode => mode.Item.Levels is null))
        {
            _targetEdges[mode] = populations.Where(e => lowered.Basis.IsAtEdge(e.Row, mode)).Sum(e => e.Value.Real);
        }
    }

    public override double Gain => _observable.Figure == StateFigure.Entropy ? EntropyGain : 2;

    public override double ErrorGain => _observable.Figure == StateFigure.Fidelity ? FidelityGain : Gain;

    public override double EdgeWeight(int mode) => _targetEdges[mode];

    public override Complex Read(IMeasurement measurement, IState state, double time)
    {
        if (_observable.By is null)
        {
            return measurement is KetMeasurement kets
                ? OfKets(kets.ReadKets(state, time)).Value
                : Of(Reduced(measurement, state, time)).Value;
        }

        if (_targetChange is null)
        {
            return 0;
        }

        var byTarget = StateFigures.Of(_observable.Figure, _target!, Reduced(measurement, state, time)).Gradient();
        return (byTarget * _targetChange).Trace().Real;
    }

    // A derivative by the target is only ever multiplied by zero, so it needs no derivatives of its own.
    public override Complex Rate(IMeasurement measurement, IState state, IState slope, double time)
    {
        if (_observable.By is not null)
        {
            return 0;
        }

        if (measurement is KetMeasurement ofKets)
        {
            var kets = ofKets.ReadKets(state, time);
            var byKets = _subsystem.Unfold(OfKets(kets).Gradient());
            double Turning(Complex[] ket, Complex[] bar) =>
                _energies.Select((energy, k) => energy * (Complex.Conjugate(bar[k]) * ket[k]).Imaginary).Sum();
            return ofKets.Along(byKets, state, slope, time) + kets.Zip(byKets, Turning).Sum();
        }

        var gradient = Gradient(measurement, state, time);
        var turning = gradient.Scaled((row, column) => new Complex(0, _energies[row] - _energies[column]));
        return (measurement.ExpectAlong(gradient, state, slope, time) + measurement.Expect(turning, state, time)).Real;
    }

    public override void Pullback(IMeasurement measurement, Complex bar, IState state, IState adjoint, double time)
    {
        if (_observable.By is not null || bar.Real == 0)
        {
            return;
        }

        if (measurement is KetMeasurement kets)
        {
            var byKets = _subsystem.Unfold(bar.Real * OfKets(kets.ReadKets(state, time)).Gradient());
            kets.PullbackKets(byKets, state, adjoint, time);
        }
        else
        {
            measurement.PullbackExpect(bar.Real, Gradient(measurement, state, time), state, adjoint, time);
        }
    }

    private FigureValue Of(Matrix rho) => StateFigures.Of(_observable.Figure, rho, _target);

    private Matrix Reduced(IMeasurement measurement, IState state, double time)
    {
        if (measurement is not KetMeasurement kets)
        {
            return _subsystem.Reduce(measurement.ReadDensityMatrix(state, time));
        }

        var folded = _subsystem.Fold(kets.ReadKets(state, time));
        return folded.ConjugateTransposeAndMultiply(folded);
    }

    private SparseMatrix Gradient(IMeasurement measurement, IState state, double time) =>
        _subsystem.Extend(Of(Reduced(measurement, state, time)).Gradient());

    /// <summary>
    /// The figure, with its gradient by the folded kets M. M†M has the spectrum of MM†, and may be smaller.
    /// </summary>
    private FigureValue OfKets(Complex[][] kets)
    {
        var m = _subsystem.Fold(kets);
        bool takesGram = _target is null && m.ColumnCount < m.RowCount;
        var (value, gradient) = Of(
            takesGram ? m.ConjugateTransposeThisAndMultiply(m) : m.ConjugateTransposeAndMultiply(m)
        );
        return new(value, () => 2 * (takesGram ? m * gradient() : gradient() * m));
    }
}
