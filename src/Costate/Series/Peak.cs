using System.Numerics;
using Costate.Expressions.Graphs;

namespace Costate.Series;

/// <summary>The converged maximum of a series over the run.</summary>
internal sealed class Peak : IReducer
{
    // A scan can underrate a hump by about this share of the series' range, so all that come so close are refined.
    private const double Contention = 0.05;
    private const int MostContenders = 2000;

    private readonly SeriesReader _series;
    private readonly Node _duration;
    private readonly Point _best;

    public Peak(SeriesReader series, Node duration)
    {
        (_series, _duration) = (series, duration);
        var scan = new List<Point>();
        foreach (var panel in new Panels(series).All)
        {
            series.Timeline.Enter(panel.Segment);
            for (int k = scan.Count > 0 && scan[^1].Segment == panel.Segment ? 0 : -1; k <= GaussLegendre.Nodes.Length; k++)
            {
                scan.Add(Read(panel.Segment, k < 0 ? panel.From : k == GaussLegendre.Nodes.Length ? panel.To : panel.Node(k)));
            }
        }

        double top = scan.Max(point => point.Value), cutoff = top - (Contention * (top - scan.Min(point => point.Value)));
        Point Beside(int k, int side) => k + side >= 0 && k + side < scan.Count && scan[k + side].Segment == scan[k].Segment ? scan[k + side] : scan[k];
        _best = scan.Exists(point => double.IsNaN(point.Value)) || !double.IsFinite(cutoff) ? new(0, 0, double.NaN) : Enumerable.Range(0, scan.Count)
            .Where(k => scan[k].Value >= cutoff && scan[k].Value >= Beside(k, -1).Value && scan[k].Value >= Beside(k, 1).Value)
            .OrderByDescending(k => scan[k].Value).Take(MostContenders)
            .Select(k => Climb(Beside(k, -1), scan[k], Beside(k, 1))).MaxBy(point => point.Value);
    }

    public Complex Value => _best.Value;

    public void Backward(Complex bar, Adjoints adjoints)
    {
        var timeline = _series.Timeline;
        double apart = 1e-9 * _series.Recording.Duration;
        double from = timeline.Times[_best.Segment], to = timeline.Times[_best.Segment + 1];
        int cut = _best.Time - from < apart ? _best.Segment : to - _best.Time < apart ? _best.Segment + 1 : -1;
        if (cut >= 0 && !IsContinuousAt(cut))
        {
            // At an end of the run or at a jump, the peak moves with that time.
            var edge = cut == timeline.Segments ? new(to, _duration) : timeline.MovingEdges(cut).FirstOrDefault();
            double timeBar = Seed(_best.Segment, timeline.Times[cut], bar);
            edge?.Push(adjoints, timeBar);
            _series.Recording.ReadsMove |= edge?.Moves == true;
        }
        else
        {
            // On a smooth top the time does not matter. On a corner, which a pulse's edge may put in a state's series,
            // the same holds for the mixture of both sides whose slope is zero.
            var (left, right) = (Read(_best.Time - apart), Read(_best.Time + apart));
            double rise = Slope(left), fall = -Slope(right), leftShare = rise > 0 && fall > 0 ? fall / (rise + fall) : rise > 0 ? 0 : 1;
            Seed(left.Segment, left.Time, leftShare * bar);
            Seed(right.Segment, right.Time, (1 - leftShare) * bar);
        }

        _series.Tape.Flush(adjoints);
    }

    private Point Read(int segment, double time)
    {
        _series.Timeline.Enter(segment);
        return new(segment, time, _series[time].Real);
    }

    private Point Read(double time) => Read(_series.Timeline.SegmentAt(time), time);

    private bool IsContinuousAt(int cut)
    {
        double time = _series.Timeline.Times[cut];
        return cut > 0 && cut < _series.Timeline.Segments && Math.Abs(Read(cut - 1, time).Value - Read(cut, time).Value) <= 1e-9 * Math.Abs(_best.Value);
    }

    private double Slope(Point point)
    {
        Read(point.Segment, point.Time);
        double slope = _series.Backward(1, asJump: false);
        _series.Tape.Flush(new());
        return slope;
    }

    private double Seed(int segment, double time, Complex bar)
    {
        Read(segment, time);
        return _series.Backward(bar, asJump: true);
    }

    /// <summary>Golden-section search around a point that is no lower than its neighbours.</summary>
    private Point Climb(Point low, Point best, Point high)
    {
        for (double from = low.Time, to = high.Time; to - from > 1e-11 * _series.Recording.Duration;)
        {
            bool onRight = to - best.Time > best.Time - from;
            var trial = Read(best.Segment, best.Time + (0.3819660112501051 * ((onRight ? to : from) - best.Time)));
            if (trial.Value > best.Value)
            {
                (from, to, best) = onRight ? (best.Time, to, trial) : (from, best.Time, trial);
            }
            else
            {
                (from, to) = onRight ? (from, trial.Time) : (trial.Time, to);
            }
        }

        return best;
    }

    private readonly record struct Point(int Segment, double Time, double Value);
}
