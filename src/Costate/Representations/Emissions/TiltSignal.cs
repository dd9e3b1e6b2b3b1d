using System.Numerics;
using Costate.Language.Graphs;
using Costate.Numerics;

namespace Costate.Representations.Emissions;

/// <summary>The wave vector that a solve is tilted by just now, and where the derivatives by its tilt go.</summary>
internal sealed class TiltChoice(Tilt tilt)
{
    public Tilt Tilt => tilt;

    public double[] Wave { get; set; } = [];

    public CellDensity? Density { get; set; }
}

/// <summary>Σ k·a(t), as a coefficient of a generator.</summary>
internal sealed record TiltSignal(TiltChoice Choice) : Signal
{
    public override Traits Traits => Traits.Complex | Traits.Free;

    public override SignalRun Start(Valuation values) => new Run(Choice, values.Graph.Zero);

    private sealed class Run(TiltChoice choice, Node origin) : SignalRun
    {
        private readonly Tilt _tilt = choice.Tilt;
        private CellDensity? _gathered;

        public override IEnumerable<Edge> Edges => _tilt.Timeline.Times.Select(time => new Edge(time, origin));

        public override Complex Value(double time)
        {
            _tilt.Timeline.Enter(_tilt.Timeline.SegmentAt(Probe));
            return Tilt.Along(choice.Wave, _tilt.At(time));
        }

        public override bool Resolves(double from, double to)
        {
            _tilt.Timeline.Enter(_tilt.Timeline.SegmentAt(Probe));
            return _tilt.Timeline.LongestStep(from, to - from) == to - from;
        }

        public override double Backward(double time, Complex bar)
        {
            Span<Complex> derivatives = stackalloc Complex[_tilt.Axes];
            for (int axis = 0; axis < derivatives.Length; axis++)
            {
                derivatives[axis] = choice.Wave[axis] * bar;
            }

            _tilt.Gather(_gathered ??= new(choice.Density!.Edges, _tilt.Axes), time, 1, derivatives);
            return 0;
        }

        // A pass that has strayed is repeated with a new run, and only the last is flushed.
        public override void Flush(Adjoints adjoints)
        {
            if (_gathered is not null)
            {
                choice.Density!.Add(_gathered);
            }

            _gathered = null;
        }
    }
}
