using Costate.Expressions.Graphs;
using Costate.Integrators;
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

    // An interpolant is about this much less exact than the ends of its step.
    private const double StoredTighterBy = 10;

    // Near the limit of stability it is the checkpoints that are off, in parts of the state that decay at once.
    private const double RetryTighterBy = 30;

    private Checkpoints? _checkpoints;
    private Trajectory? _trajectory;
    private SolveSettings? _forward;

    /// <summary>The back end of the pass that is running or is next.</summary>
    public IBackend Backend { get; private set; } = settings.NewBackend(
        system.Generator, new(dual || (settings.Differentiates && !settings.Stepping.SingleBackward), settings.Stepping.Tableau is null, settings.Stepping.Single));

    public long Steps { get; private set; }

    public double StepError { get; private set; }

    /// <param name="start">Fills in the matrix at its start.</param>
    /// <param name="watch">Makes the watcher, if there is one.</param>
    /// <param name="end">Reads the matrix at its end.</param>
    public void Forward(Action<IHermitian> start, Func<Drive, IWatcher>? watch, Action<IHermitian>? end)
    {
        _checkpoints = settings.Differentiates ? new(Backend, Spacing.Usual, settings.Checkpoints) : null;
        _trajectory = settings.Stored > 0 ? new(Backend, settings.Stored) : null;
        Solve(_trajectory is null ? 1 : StoredTighterBy, start, watch, end);
        if (_checkpoints is not null && settings.Stepping.SingleBackward)
        {
            using var exact = Backend;
            Backend = settings.NewBackend(system.Generator, new(Dual: true, settings.Stepping.Tableau is null, Single: true));
            _checkpoints.MoveTo(Backend);
        }
    }

    /// <summary>Runs the backward pass, with closer and more exact checkpoints each time that reverse time strays.</summary>
    public Adjoints Backward(IAdjointFeed feed)
    {
        if (feed.SourceStrength == 0 && !feed.JumpTimes.Any())
        {
            return new();
        }

        var spacing = Spacing.Usual;
        for (int attempt = 1; ; attempt++)
        {
            var (adjoints, mismatch) = Reverse(feed);
            if (adjoints is not null)
            {
                frame.Respond(adjoints);
                return adjoints;
            }

            if (attempt == MostAttempts)
            {
                throw new NumericalException(
                    FormattableString.Invariant($"the state integrated in reverse misses its checkpoints by {mismatch:g2}, so the gradient cannot be trusted"),
                    settings.Stepping.FixedStep is null ? "tighten [solver] tolerance" : "shorten [solver] step");
            }

            spacing = new(spacing.Decay / 3, Math.Min(spacing.Time, lowered.Duration) / 8);
            var spent = _checkpoints!;
            (_checkpoints, _trajectory) = (new(Backend, spacing, settings.Checkpoints), null);
            Solve(
                Math.Pow(RetryTighterBy, attempt),
                state =>
                {
                    Backend.Combine(new([new(1, spent.First)], null, state));
                    spent.Dispose();
                },
                null,
                null);
        }
    }

    public void Dispose()
    {
        _checkpoints?.Dispose();
        _trajectory?.Dispose();
        Backend.Dispose();
    }

    private void Solve(double tighterBy, Action<IHermitian> start, Func<Drive, IWatcher>? watch, Action<IHermitian>? end)
    {
        var drive = new Drive(lowered, system, frame, Backend, dual);
        using var scratch = new Scratch(Backend);
        var stepping = settings.Stepping;
        double tightest = Math.Min(stepping.Tolerance, (stepping with { Single = stepping.Single || stepping.SingleBackward }).Tightest);
        _forward = settings with { Stepping = stepping with { Tolerance = Math.Max(stepping.Tolerance / tighterBy, tightest) } };
        using var pass = new ForwardPass(drive, _forward, scratch, interpolating: watch is not null || _trajectory is not null);
        start(pass.State);
        pass.Run(dual ? lowered.Duration : 0, dual ? 0 : lowered.Duration, watch?.Invoke(drive), _checkpoints, _trajectory);
        end?.Invoke(pass.State);
        (Steps, StepError) = (pass.Control.Steps, pass.Control.TotalError);
    }

    private (Adjoints? Adjoints, double Mismatch) Reverse(IAdjointFeed feed)
    {
        // A source's own dependence on the fields is not integrated, so with one the frame stays frozen.
        frame.FieldAdjoints = frame.Response is not null && feed.SourceStrength == 0 ? frame.Fields!.NewAdjoints() : null;
        var stored = _trajectory is { IsWhole: true } ? _trajectory : null;
        using var pass = new BackwardPass(new(lowered, system, frame, Backend, dual, withPhases: true), feed, settings, stored);
        return (stored is null ? pass.Run(_checkpoints!, _forward!) : pass.Run(), pass.Mismatch);
    }
}
