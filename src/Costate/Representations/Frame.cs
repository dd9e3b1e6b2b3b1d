using System.Numerics;
using Costate.Compiler.Lowering;
using Costate.Language.Graphs;

namespace Costate.Representations;

/// <summary>How a frame's fields follow the free variables.</summary>
internal interface IFrameResponse : IDisposable
{
    /// <summary>Carries the cost's derivative by the fields back to the free variables.</summary>
    void Backward(FieldGradient gradient, Adjoints adjoints);
}

/// <summary>
/// The displaced modes of one solve, and the field by which each is displaced. The fields are a gauge, so a gradient
/// that holds them fixed is right in a large basis. In a small one it can be off by half while the cost is within a
/// percent, so where it can, the gradient follows them too.
/// </summary>
internal sealed class Frame(
    IReadOnlyList<int> modes,
    Curves? fields,
    IReadOnlyDictionary<int, Complex> origin,
    IFrameResponse? response
) : IDisposable
{
    public static Frame Plain => new([], null, LoweredProblem.NoOrigin, null);

    public IReadOnlyList<int> Modes { get; } = modes;
    public Curves? Fields { get; } = fields;
    public IReadOnlyDictionary<int, Complex> Origin { get; } = origin;
    public IFrameResponse? Response { get; } = response;

    /// <summary>
    /// Where a backward pass gathers the cost's derivatives by the fields; null while they count as fixed.
    /// </summary>
    public FieldGradient? Gradient { get; private set; }

    /// <summary>Begins a backward pass, in which the fields either count as fixed or gather derivatives.</summary>
    public void StartBackward(bool frozen) => Gradient = frozen || Response is null ? null : new(Fields!, Modes.Count);

    /// <summary>The same fields for another solve, in which they count as fixed.</summary>
    public Frame Held() => new(Modes, Fields, Origin, null);

    public SignalRun? Supply(Signal signal) =>
        signal is FieldSignal field ? new Run(this, Fields!, Modes.ToList().IndexOf(field.Mode), field.Part) : null;

    /// <summary>Adds what the gathered derivatives mean for the free variables.</summary>
    public void Respond(Adjoints adjoints)
    {
        if (Gradient is { Cells.Count: > 0 })
        {
            Response!.Backward(Gradient, adjoints);
        }
    }

    public void Dispose() => Response?.Dispose();

    private sealed class Run(Frame frame, Curves fields, int index, FieldPart part) : SignalRun
    {
        public override Complex Value(double time) =>
            part switch
            {
                FieldPart.Value => fields.At(index, time, Probe).Value,
                FieldPart.Rate => fields.At(index, time, Probe).Rate,
                _ => Tape.Turn(fields.Frequency(index) * time),
            };

        public override double Backward(double time, Complex bar)
        {
            if (frame.Gradient is { } gradient && part != FieldPart.Phase)
            {
                gradient.Add(index, time, part == FieldPart.Value ? bar : 0, part == FieldPart.Rate ? bar : 0);
                return 0;
            }

            // Only a reading in the forward pass asks for the time's adjoint, and it holds the field itself.
            return part == FieldPart.Value ? (Complex.Conjugate(bar) * fields.At(index, time, Probe).Rate).Real : 0;
        }
    }
}
