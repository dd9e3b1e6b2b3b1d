using System.Numerics;
using Costate.Algebra;
using Costate.Expressions.Graphs;
using Costate.Kernels;
using Costate.Lowering;

namespace Costate.Adjoint;

/// <summary>Reads a dressed projector in a displaced frame, where its matrix is no polynomial of the fields.</summary>
internal sealed class DressedMeter(Letter letter, double[] energies, LoweredProblem lowered, Frame frame) : Meter
{
    private readonly DisplacedProjector _projector = new(lowered, (DressedProjector)letter.Inner!, letter.By, frame.Modes);
    private readonly Tape _fields = new([.. frame.Modes.Select(mode => lowered.Problem.Graph.Signal(new FieldSignal(mode, FieldPart.Value)))], lowered.Values, frame.Supply);

    public override Complex Read(IBackend backend, IHermitian state, double time) => backend.Expect(At(time, differentiate: false).Value, state, time);

    public override Complex Rate(IBackend backend, IHermitian state, IHermitian slope, double time)
    {
        var (value, byField) = At(time, differentiate: true);
        var turning = value.Scaled((row, column) => new Complex(0, energies[row] - energies[column]));
        return backend.Expect(value, slope, time) + backend.Expect(turning, state, time) + ThroughFields(backend, byField, 1, state, time);
    }

    public override void Seed(IBackend backend, Complex bar, IHermitian state, IHermitian target, double time)
    {
        if (bar.Real != 0)
        {
            var (value, byField) = At(time, differentiate: frame.FieldAdjoints is not null);
            backend.AddHermitianPart(bar.Real, value, target, time);
            ThroughFields(backend, byField, bar.Real, state, time);
        }
    }

    private (SparseMatrix Value, SparseMatrix[] ByField) At(double time, bool differentiate)
    {
        _fields.Evaluate(time);
        return _projector.At([.. frame.Modes.Select((_, k) => _fields[k])], differentiate);
    }

    private double ThroughFields(IBackend backend, SparseMatrix[] byField, double bar, IHermitian state, double time)
    {
        for (int k = 0; k < byField.Length; k++)
        {
            _fields.Seed(k, 2 * bar * Complex.Conjugate(backend.Expect(byField[k], state, time)));
        }

        return _fields.Backward();
    }
}
