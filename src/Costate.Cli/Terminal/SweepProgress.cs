using System.Diagnostics;
using Costate.Cli.Tables;
using Costate.Workflows.Sweeps;

namespace Costate.Cli.Terminal;

/// <summary>Writes a line for each finished point of a sweep, or in a large one for a point each second.</summary>
internal sealed class SweepProgress(SweepPlan plan, int finishedBefore, Host host)
{
    private const int MostToldSingly = 100;

    // Before this most of the time goes to the JIT, and says nothing about the time left.
    private static readonly TimeSpan Warmup = TimeSpan.FromSeconds(5);

    private readonly Stopwatch _clock = Stopwatch.StartNew();
    private TimeSpan _lastTold;
    private int _solved;

    public void Tell(SweepPoint point)
    {
        _solved++;
        var elapsed = _clock.Elapsed;
        int all = plan.PointCount * plan.Starts;
        int finished = finishedBefore + _solved;
        if (all > MostToldSingly && finished < all && elapsed < _lastTold + TimeSpan.FromSeconds(1))
        {
            return;
        }

        _lastTold = elapsed;
        string times = $"{Cells.Duration(elapsed)} so far";
        if (finished < all && elapsed > Warmup)
        {
            times += $", about {Cells.Duration(elapsed * (all - finished) / _solved)} left";
        }

        host.TellProgress(finished, all, $"[{finished}/{all}] {plan.Label(point)}: {Outcome(point)}; {times}");
    }

    private static string Outcome(SweepPoint point)
    {
        List<string> parts = [.. point.Results.Take(1).Select(result => $"{result.Key} {result.Value}")];
        if (point.Costs.Count > 0)
        {
            parts.Add($"cost {Cells.Number(point.Cost)}");
        }

        if (point.Status != PointStatus.Done)
        {
            parts.Add(SweepWords.Status(point));
        }

        return string.Join(", ", parts);
    }
}
