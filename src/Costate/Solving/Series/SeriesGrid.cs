using Costate.Compiler.Algebra;
using Costate.Language.Graphs;

namespace Costate.Solving.Series;

/// <summary>
/// Asks a recording for the problem's own series on an even grid or at their data's times, and reads them after the
/// forward pass.
/// </summary>
internal sealed class SeriesGrid
{
    // Without `sample`.
    private const int Intervals = 1000;

    private readonly BoundProblem _problem;
    private readonly Recording _recording;
    private readonly List<List<double>> _times = [];

    public SeriesGrid(BoundProblem problem, Recording recording)
    {
        (_problem, _recording) = (problem, recording);
        var step = problem.Sample ?? (1.0 / Intervals * problem.Duration);
        List<Edge>? even = null;
        foreach (var series in problem.Series)
        {
            var grid = series.Times is { } times
                ? [.. times.Select(time => new Edge(Math.Min(time, recording.Duration), problem.Graph.Zero))]
                : even ??= Recording
                    .Grid(problem, recording.Values, step)
                    .ConvertAll(time => time with { Jumps = false });
            _times.Add(grid.ConvertAll(time => time.Time));
            recording.Plan(series.Node, grid);
            recording.PlanReductions([series.Node]);
        }
    }

    public OrderedDictionary<string, TimeSeries> Read()
    {
        var all = new OrderedDictionary<string, TimeSeries>();
        foreach (var (series, times) in _problem.Series.Zip(_times))
        {
            var values = times.ConvertAll(new SeriesReader(_recording, series.Node).At);
            all[series.Name] = new(times, values, series.TimePower, series.Node.IsReal, _problem.HasUnits);
        }

        return all;
    }
}
