using System.Numerics;
using Costate.Compiler.Algebra;
using Costate.Compiler.Lowering;
using Costate.Integration;
using Costate.Language.Graphs;
using Costate.Numerics.LinearAlgebra;
using Costate.Representations.Kets;

namespace Costate.Representations.Observables;

/// <summary>Reads a dressed projector in a displaced frame, where its matrix is no polynomial of the fields.</summary>
internal sealed class DressedProjectorEvaluator(
    ElementaryOperator projector,
    double[] energies,
    LoweredProblem lowered,
    Frame frame
) : ObservableEvaluator
{
    private readonly DisplacedProjector _projector = new(
        lowered,
        (DressedProjector)projector.Inner!,
        projector.By,
        frame.Modes
    );
    private readonly Tape _fields = new(
        [.. frame.Modes.Select(mode => lowered.Problem.Graph.Signal(new FieldSignal(mode, FieldPart.Value)))],
        lowered.Values,
        frame.Supply
    );

    public override Complex Read(IMeasurement measurement, IState state, double time) =>
        measurement is KetMeasurement kets && projector.By is null
            ? _projector.Expect(Fields(time), kets.ReadKets(state, time))
            : measurement.Expect(At(time, differentiate: false).Value, state, time);

    public override Complex Rate(IMeasurement measurement, IState state, IState slope, double time)
    {
        var (value, byField) = At(time, differentiate: true);
        var turning = value.Scaled((row, column) => new Complex(0, energies[row] - energies[column]));
        return measurement.ExpectAlong(value, state, slope, time)
            + measurement.Expect(turning, state, time)
            + ThroughFields(measurement, byField, 1, state, time);
    }

    public override void Pullback(IMeasurement measurement, Complex bar, IState state, IState adjoint, double time)
    {
        if (bar.Real != 0)
        {
            var (value, byField) = At(time, differentiate: frame.Gradient is not null);
            measurement.PullbackExpect(bar.Real, value, state, adjoint, time);
            ThroughFields(measurement, byField, bar.Real, state, time);
        }
    }

    private (SparseMatrix Value, SparseMatrix[] ByField) At(double time, bool differentiate) =>
        _projector.At(Fields(time), differentiate);

    private Complex[] Fields(double time)
    {
        _fields.Evaluate(time);
        return [.. frame.Modes.Select((_, k) => _fields[k])];
    }

    private double ThroughFields(
        IMeasurement measurement,
        SparseMatrix[] byField,
        double bar,
        IState state,
        double time
    )
    {
        for (int k = 0; k < byField.Length; k++)
        {
            _fields.Seed(k, 2 * bar * Complex.Conjugate(measurement.Expect(byField[k], state, time)));
        }

        return _fields.Backward();
    }
}
