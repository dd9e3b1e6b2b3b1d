using Costate.Expressions.Graphs;
using Costate.Kernels;
using Costate.Lowering;

namespace Costate.Adjoint;

/// <summary>The two passes of one matrix, and the back end and checkpoints that last from the first to the second.</summary>
/// <param name="lowered">The problem.</param>
/// <param name="system">Its master equation in this solve's frame.</param>
/// <param name="frame">That frame.</param>
/// <param name="dual">Whether the matrix is an observable, which runs from the end to t = 0.</param>
/// <param name="settings">How to solve.</param>
internal sealed class Passes(LoweredProblem lowered, LoweredSystem system, Frame frame, bool dual, SolveSettings settings) : IDisposable
{
    private const int MostAttempts = 4;

    private Checkpoints? _checkpoints;

    /// <summary>The back end of the pass that is running or is next.</summary>
    public IBackend Backend { get; private set; } =
        settings.NewBackend(system.Generator, new(dual || (settings.Differentiates && !settings.Stepping.SingleBackward), settings.Stepping.Tableau is null));

    public long Steps { get; private set; }

    public double StepError { get; private set; }

    /// <param name="start">Fills in the matrix at its start.</param>
    /// <param name="watch">Makes the watcher, if there is one.</param>
    /// <param name="end">Reads the matrix at its end.</param>
    public void Forward(Action<IHermitian> start, Func<Drive, IWatcher>? watch, Action<IHermitian>? end)
    {
        var drive = new Drive(lowered, system, frame, Backend, dual);
        using (var pass = new ForwardPass(drive, settings, lowered.Duration, interpolating: watch is not null))
        {
            _checkpoints = settings.Differentiates ? new(Backend, Spacing.Usual, settings.Checkpoints / 2) : null;
            start(pass.State);
            pass.Run(dual ? lowered.Duration : 0, dual ? 0 : lowered.Duration, watch?.Invoke(drive), _checkpoints);
            end?.Invoke(pass.State);
            (Steps, StepError) = (pass.Control.Steps, pass.Control.TotalError);
        }

        if (_checkpoints is not null && settings.Stepping.SingleBackward)
        {
            using var exact = Backend;
            Backend = settings.NewBackend(system.Generator, new(Dual: true, settings.Stepping.Tableau is null, Single: true));
            _checkpoints.MoveTo(Backend);
        }
    }

    /// <summary>Runs the backward pass, with closer checkpoints each time that reverse time strays.</summary>
    public Adjoints Backward(IAdjointFeed feed)
    {
        if (feed.SourceStrength == 0 && !feed.JumpTimes.Any())
        {
            return new();
        }

        var spacing = Spacing.Usual;
        for (int attempt = 1; ; attempt++)
        {
            // A source's own dependence on the fields is not integrated, so with one the frame stays frozen.
            frame.FieldAdjoints = frame.Response is not null && feed.SourceStrength == 0 ? frame.Fields!.NewAdjoints() : null;
            var drive = new Drive(lowered, system, frame, Backend, dual, withPhases: true);
            using var pass = new BackwardPass(drive, feed, settings, (from, to, capacity) => SolveAgain(drive, from, to, spacing, capacity));
            if (pass.Run(_checkpoints!.All, solveAllAgain: attempt > 1) is { } adjoints)
            {
                frame.Respond(adjoints);
                return adjoints;
            }

            if (attempt == MostAttempts)
            {
                throw new NumericalException(
                    FormattableString.Invariant($"the state integrated in reverse misses its checkpoints by {pass.Mismatch:g2}, so the gradient cannot be trusted"),
                    settings.Stepping.FixedStep is null ? "tighten [solver] tolerance" : "shorten [solver] step");
            }

            spacing = new(spacing.Decay / 3, Math.Min(spacing.Time, lowered.Duration) / 8);
        }
    }

    public void Dispose()
    {
        _checkpoints?.Dispose();
        Backend.Dispose();
    }

    private Checkpoints SolveAgain(Drive drive, Checkpoint from, double to, Spacing spacing, long capacity)
    {
        using var pass = new ForwardPass(drive, settings, lowered.Duration, interpolating: false);
        var finer = new Checkpoints(Backend, spacing, capacity);
        Backend.Combine(new([new(1, from.State)], null, pass.State));
        try
        {
            pass.Run(from.Time, to, null, finer);
            return finer;
        }
        catch
        {
            finer.Dispose();
            throw;
        }
    }
}
