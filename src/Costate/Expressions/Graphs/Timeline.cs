namespace Costate.Expressions.Graphs;

/// <summary>A stretch of time, cut wherever a tape jumps or has a kink. Within each segment the tape is smooth.</summary>
internal sealed class Timeline
{
    private readonly Tape _tape;
    private readonly Enclosure _enclosure;
    private readonly List<double> _times = [];
    private readonly Dictionary<int, List<(SignalRun Signal, Edge Edge)>> _moving = [];
    private int _segment;

    public Timeline(Tape tape, double from, double to)
    {
        _tape = tape;
        _enclosure = new(tape);
        Resolution = ResolutionOf(Math.Max(Math.Abs(from), Math.Abs(to)));
        var edges = tape.Signals.SelectMany(signal => signal.Edges.Select(edge => (signal, edge)))
            .Where(pair => pair.edge.Time >= from - Resolution && pair.edge.Time <= to + Resolution).ToList();
        Cut(from, to, edges.Select(pair => pair.edge.Time));

        var kinks = new List<double>();
        for (int segment = 0; segment < Segments; segment++)
        {
            Enter(segment);
            kinks.AddRange(Kinks.Between(tape, _enclosure, _times[segment], _times[segment + 1], Resolution)
                .Where(kink => kink > _times[segment] + (4 * Resolution) && kink < _times[segment + 1] - (4 * Resolution)));
        }

        Cut(from, to, [.. _times, .. kinks]);
        foreach (var (signal, edge) in edges.Where(pair => pair.edge.Moves))
        {
            int cut = CutAt(edge.Time);
            _moving.TryAdd(cut, []);
            _moving[cut].Add((signal, edge));
        }
    }

    /// <summary>Times closer than this differ only by rounding.</summary>
    public double Resolution { get; }

    /// <summary>No feature makes a step much shorter than this, so that a pole cannot stall a walk.</summary>
    public double Shortest => 100 * Resolution;

    /// <summary>The cuts, with the two ends.</summary>
    public IReadOnlyList<double> Times => _times;

    public int Segments => _times.Count - 1;

    /// <summary>The cuts at which a free variable moves a jump.</summary>
    public IEnumerable<int> MovingCuts => _moving.Keys.Order();

    public static double ResolutionOf(double duration) => 2e-14 * duration;

    public IEnumerable<Edge> MovingEdges(int cut) => _moving.TryGetValue(cut, out var moving) ? moving.Select(pair => pair.Edge) : [];

    /// <summary>The cut at this time, or -1.</summary>
    public int CutAt(double time)
    {
        int found = _times.BinarySearch(time);
        int nearest = found >= 0 ? found : ~found == 0 || (~found < _times.Count && _times[~found] - time < time - _times[~found - 1]) ? ~found : ~found - 1;
        return Math.Abs(_times[nearest] - time) <= 2 * Resolution ? nearest : -1;
    }

    /// <summary>The segment that holds a time; at a cut, the one after it.</summary>
    public int SegmentAt(double time)
    {
        int found = _times.BinarySearch(time);
        return Math.Clamp(found >= 0 ? found : ~found - 1, 0, Segments - 1);
    }

    /// <summary>Sets the tape's switches for a segment. Segments -1 and <see cref="Segments"/> lie outside.</summary>
    public void Enter(int segment) => _tape.SetProbe(Probe(_segment = segment));

    /// <summary>A time, moved off the ends of the current segment, where a kink has no derivative of its own.</summary>
    public double Inside(double time)
    {
        double from = _times[_segment], to = _times[_segment + 1], margin = Math.Min(4 * Resolution, (to - from) / 2);
        return Math.Max(from + margin, Math.Min(time, to - margin));
    }

    /// <summary>The longest step within the current segment that misses no feature.</summary>
    public double LongestStep(double time, double length) => _enclosure.LongestStep(time, length, Shortest);

    /// <summary>
    /// Adds the derivative of ∫f dt by the position of each moving jump at a cut, which is f before it minus f after
    /// it. Switches are thrown one by one, so that jumps at the same time each get their own share.
    /// </summary>
    public void DifferentiateCut(int cut, Func<double> integrand, Adjoints adjoints)
    {
        if (!_moving.TryGetValue(cut, out var moving))
        {
            return;
        }

        Enter(cut - 1);
        double before = integrand();
        foreach (var (signal, edge) in moving)
        {
            signal.Probe = Probe(cut);
            double after = integrand();
            edge.Push(adjoints, before - after);
            before = after;
        }
    }

    private double Probe(int segment) =>
        segment < 0 ? _times[0] - (4 * Resolution) : segment == Segments ? _times[^1] + (4 * Resolution) : (_times[segment] + _times[segment + 1]) / 2;

    private void Cut(double from, double to, IEnumerable<double> times)
    {
        var sorted = times.ToList();
        sorted.Sort();
        _times.Clear();
        _times.Add(from);
        foreach (double time in sorted)
        {
            if (time > _times[^1] + Resolution && time < to - Resolution)
            {
                _times.Add(time);
            }
        }

        _times.Add(to);
    }
}
