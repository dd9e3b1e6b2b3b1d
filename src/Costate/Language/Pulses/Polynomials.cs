using System.Numerics;
using Costate.Language.Graphs;
using Costate.Numerics;

namespace Costate.Language.Pulses;

/// <summary>A fixed function of time, as Python's functions and arrays become one.</summary>
/// <param name="Function">The function.</param>
/// <param name="Origin">The graph's zero, from which its edges count.</param>
internal sealed record Polynomials(PiecewisePolynomial Function, Node Origin) : Signal
{
    // Steps cross the edges that hide no more than this share of the function's area.
    private const double Negligible = 1e-11;

    // What sampling may leave between two pieces of a continuous function, as a share of its size.
    private const double Mismatch = 1e-5;

    private readonly double[] _stops = [.. Function.Stops(Negligible * Function.Area).Times];
    private readonly double _leastJump = Mismatch * Function.Largest;

    public override Traits Traits { get; } = Function.IsReal ? Traits.None : Traits.Complex;

    public override SignalRun Start(Valuation values) => new Run(this);

    private sealed class Run(Polynomials signal) : SignalRun
    {
        private readonly PiecewisePolynomial _function = signal.Function;

        public override IEnumerable<Edge> Edges =>
            signal._stops.Select(time => new Edge(time, signal.Origin, Jumps: JumpAt(time) > signal._leastJump));

        public override Complex Value(double time) => _function.Value(PieceAt(time), time);

        public override double Backward(double time, Complex bar) =>
            (Complex.Conjugate(bar) * _function.Slope(PieceAt(time), time)).Real;

        // An estimate, not a bound: between two stops the function is one smooth polynomial.
        public override double Variation(double time, double radius)
        {
            double steepest = 0;
            for (int k = -2; k <= 2; k++)
            {
                double near = time + (k * radius / 2);
                steepest = Math.Max(steepest, _function.Slope(PieceAt(near), near).Magnitude);
            }

            return 2 * steepest * radius;
        }

        private double JumpAt(double edge)
        {
            int after = _function.PieceAt(edge);
            return (_function.Value(after, edge) - _function.Value(after - 1, edge)).Magnitude;
        }

        /// <summary>The piece at a time, on the probe's side of every stop.</summary>
        private int PieceAt(double time)
        {
            double[] stops = signal._stops;
            int found = Array.BinarySearch(stops, Probe);
            int next = found >= 0 ? found + 1 : ~found;
            time = next > 0 ? Math.Max(time, stops[next - 1]) : time;
            return _function.PieceAt(next < stops.Length ? Math.Min(time, Math.BitDecrement(stops[next])) : time);
        }
    }
}
