using System.Numerics;
using Costate.Integration;
using Costate.Numerics;

namespace Costate.Cli.Evolutions;

/// <summary>The run, cut wherever one of its functions is not smooth, and their values within a segment.</summary>
internal sealed class FunctionTimeline : ITimeline
{
    // The weights of an eighth-order step's stages add up to about this in magnitude.
    private const double Amplification = 13;

    private readonly IReadOnlyList<PiecewisePolynomial> _functions;
    private readonly double[] _times;
    private readonly (int First, int Last)[] _pieces;

    /// <param name="functions">The functions.</param>
    /// <param name="sensitivities">For each, the most that a feature of unit area moves the state.</param>
    /// <param name="tolerance">How far a feature that a step misses may move it.</param>
    /// <param name="duration">The length of the run.</param>
    public FunctionTimeline(
        IReadOnlyList<PiecewisePolynomial> functions,
        double[] sensitivities,
        double tolerance,
        double duration
    )
    {
        List<double> stops = [];
        foreach (var (function, sensitivity) in functions.Zip(sensitivities))
        {
            var (times, roughness) = function.Stops(tolerance / sensitivity);
            stops.AddRange(times);
            UnseenError += Amplification * sensitivity * roughness;
        }

        _times = [0, .. stops.Where(time => time > 0 && time < duration).Distinct().Order(), duration];
        (_functions, _pieces) = (functions, new (int, int)[functions.Count]);
    }

    /// <summary>What steps across the functions' lesser edges may add to their estimated errors.</summary>
    public double UnseenError { get; }

    public IReadOnlyList<double> Times => _times;

    public int Segments => _times.Length - 1;

    public double Resolution => 1e-15 * _times[^1];

    public int CutAt(double time) => Math.Max(-1, Array.BinarySearch(_times, time));

    public int SegmentAt(double time)
    {
        int found = Array.BinarySearch(_times, time);
        return Math.Clamp(found >= 0 ? found : ~found - 1, 0, Segments - 1);
    }

    public void Enter(int segment)
    {
        var (first, last) = (_times[segment], Math.BitDecrement(_times[segment + 1]));
        for (int k = 0; k < _pieces.Length; k++)
        {
            _pieces[k] = (_functions[k].PieceAt(first), _functions[k].PieceAt(last));
        }
    }

    public double LongestStep(double time, double length) => length;

    /// <summary>Each function's value, on the current segment's side of any jump.</summary>
    public void Evaluate(double time, Span<Complex> values)
    {
        for (int k = 0; k < values.Length; k++)
        {
            var (first, last) = _pieces[k];
            int piece = first == last ? first : Math.Clamp(_functions[k].PieceAt(time), first, last);
            values[k] = _functions[k].Value(piece, time);
        }
    }
}
