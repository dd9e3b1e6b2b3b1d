using System.Diagnostics;

namespace Costate.Sweeps;

/// <summary>Refreshes a file that sums up a sweep, but not so often that a large sweep spends its time on that.</summary>
internal sealed class Occasionally(TimeSpan shortestPause)
{
    private const int PauseOverWork = 20;

    private readonly Stopwatch _clock = Stopwatch.StartNew();
    private TimeSpan _due;

    public void Do(Action refresh)
    {
        var began = _clock.Elapsed;
        if (began < _due)
        {
            return;
        }

        try
        {
            refresh();
        }
        catch (ProblemException)
        {
            // A spreadsheet may hold the file for now. The last refresh, which is not made here, reports that.
        }

        _due = _clock.Elapsed + shortestPause + (PauseOverWork * (_clock.Elapsed - began));
    }
}
