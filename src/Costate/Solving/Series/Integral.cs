using System.Numerics;
using Costate.Language.Graphs;
using Costate.Language.Timelines;
using Costate.Numerics;

namespace Costate.Solving.Series;

/// <summary>The converged integral of a series over the run.</summary>
internal sealed class Integral(SeriesReader series, Node duration) : IReducer
{
    private readonly Panels _panels = new(series, forIntegral: true);

    public Complex Value => _panels.Integral;

    public Node Series => series.Series;

    public IEnumerable<Record> Records => series.Readings.Select(run => run.Record);

    /// <summary>For each record, ∫|the cost's derivative by it| dt: how large a source it is.</summary>
    public Dictionary<Record, double> Strengths { get; } = [];

    /// <summary>Where the backward pass must stop so as not to step over a part of this source.</summary>
    public IEnumerable<double> Stops =>
        _panels
            .All.Where(panel => panel.Refined)
            .SelectMany(panel => new[] { panel.From, panel.To })
            .Concat(series.Timeline.Times);

    /// <summary>Prepares another thread's tape of the series for the smooth stretch that holds a time.</summary>
    public void Enter(Tape tape, double time) => series.Timeline.Enter(series.Timeline.SegmentAt(time), tape);

    public void Backward(Complex bar, Adjoints adjoints)
    {
        var timeline = series.Timeline;
        Strengths.Clear();
        var readings = series.Readings.ToList();
        foreach (var panel in _panels.All)
        {
            timeline.Enter(panel.Segment);
            for (int k = 0; k < GaussLegendre.Nodes.Length; k++)
            {
                series.Tape.Evaluate(panel.Node(k));
                series.Backward(panel.Weight(k) * bar, asJump: false);
                foreach (var run in readings)
                {
                    Strengths[run.Record] = Strengths.GetValueOrDefault(run.Record) + run.Density.Magnitude;
                    run.Density = 0;
                }
            }
        }

        // A jump that moves with a reading makes the adjoint state jump.
        readings.ForEach(run => run.TakesSeeds = true);
        double Weighted(double time) => (Complex.Conjugate(bar) * series[time]).Real;
        foreach (int cut in timeline.MovingCuts.Where(cut => series.Recording.IsForGradient || !MovesSingularity(cut)))
        {
            timeline.DifferentiateCut(cut, () => Weighted(timeline.Times[cut]), adjoints);
        }

        series.Tape.Flush(adjoints);

        // The upper limit moves past any jump that sits on it, whose own share was just taken.
        timeline.PassMovingEnd();
        adjoints.Add(duration, Weighted(timeline.Times[^1]));
        series.Recording.Sources.Add((this, bar));
    }

    private bool MovesSingularity(int cut) =>
        series.Timeline.MovingEdges(cut).Any(edge => edge is Crossing { MovesSingularity: true });
}
