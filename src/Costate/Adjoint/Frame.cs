using System.Numerics;
using Costate.Expressions.Graphs;
using Costate.Lowering;
using Costate.Series;

namespace Costate.Adjoint;

/// <summary>The displaced modes of one solve, and the field by which each is displaced.</summary>
internal sealed record Frame(IReadOnlyList<int> Modes, Curves? Fields, IReadOnlyDictionary<int, Complex> Origin)
{
    public static readonly Frame Plain = new([], null, LoweredProblem.NoOrigin);

    public SignalRun? Supply(Signal signal) => signal is FieldSignal field ? new Run(Fields!, Modes.ToList().IndexOf(field.Mode), field.Part) : null;

    private sealed class Run(Curves fields, int index, FieldPart part) : SignalRun
    {
        public override Complex Value(double time) => part switch
        {
            FieldPart.Value => fields.At(index, time, Probe).Value,
            FieldPart.Rate => fields.At(index, time, Probe).Rate,
            _ => Tape.Turn(fields.Frequency(index) * time),
        };

        // Only readings ask how a value changes in time, and they hold the field itself.
        public override double Backward(double time, Complex bar) =>
            part == FieldPart.Value ? (Complex.Conjugate(bar) * fields.At(index, time, Probe).Rate).Real : 0;
    }
}
