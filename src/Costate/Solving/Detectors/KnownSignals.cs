using System.Numerics;
using Costate.Compiler.Lowering;
using Costate.Language.Graphs;
using Costate.Numerics;
using Costate.Representations;

namespace Costate.Solving.Detectors;

/// <summary>The field of a state's frame, which counts as fixed.</summary>
internal sealed record HeldField(Frame Frame, FieldSignal Field) : Signal
{
    public override Traits Traits => Traits.Complex;

    public override SignalRun Start(Valuation values) => Frame.Held().Supply(Field)!;
}

/// <summary>Zero, with an edge at each of some times.</summary>
internal sealed record Stops(IReadOnlyList<double> Times) : Signal
{
    public override Traits Traits => Traits.None;

    public override SignalRun Start(Valuation values) =>
        new Run([.. Times.Select(time => new Edge(time, values.Graph.Zero))]);

    private sealed class Run(List<Edge> edges) : SignalRun
    {
        public override IEnumerable<Edge> Edges => edges;

        public override Complex Value(double time) => 0;

        public override double Backward(double time, Complex bar) => 0;
    }
}

/// <summary>One of so many functions of a density.</summary>
internal sealed record DensitySignal(CellDensity Density, int Index, int Count) : Signal
{
    public override Traits Traits => Traits.Complex;

    public override SignalRun Start(Valuation values) => new Run(this, values.Graph.Zero);

    private sealed class Run(DensitySignal signal, Node origin) : SignalRun
    {
        private readonly Complex[] _values = new Complex[signal.Count];

        public override IEnumerable<Edge> Edges => signal.Density.Edges.Select(time => new Edge(time, origin));

        public override Complex Value(double time)
        {
            signal.Density.Read(signal.Density.CellAt(Probe), time, _values);
            return _values[signal.Index];
        }

        public override double Backward(double time, Complex bar) => 0;
    }
}
