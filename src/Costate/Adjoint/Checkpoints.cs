using Costate.Kernels;

namespace Costate.Adjoint;

/// <summary>A stored state.</summary>
/// <param name="Time">Its time.</param>
/// <param name="State">The matrix.</param>
/// <param name="AfterGap">Whether checkpoints before it were dropped, so that the stretch that it ends must be solved again.</param>
internal sealed record Checkpoint(double Time, IHermitian State, bool AfterGap = false);

/// <summary>How far apart checkpoints may be: in ∫(fastest decay) dt, and in time.</summary>
internal readonly record struct Spacing(double Decay, double Time)
{
    /// <summary>Errors grow by e³ to e⁶ between two checkpoints, far less than the tolerance leaves room for.</summary>
    public static readonly Spacing Usual = new(3, double.PositiveInfinity);
}

/// <summary>
/// The checkpoints of one stretch. Their number follows the decay, not the steps. If they outgrow their share of
/// memory every second one is dropped, and the backward pass solves each gap again when it gets there.
/// </summary>
internal sealed class Checkpoints(IBackend backend, Spacing spacing, long capacity) : IDisposable
{
    public const int Fewest = 4;

    private double _decay;
    private long _stride = 1;
    private long _skipped;
    private double _lastDue;

    public List<Checkpoint> All { get; } = [];

    public void Keep(double time, IHermitian state)
    {
        var copy = backend.NewMatrix();
        backend.Combine(new([new(1, state)], null, copy));
        All.Add(new(time, copy, _skipped > 0));
        (_decay, _skipped, _lastDue) = (0, 0, time);
    }

    /// <summary>Takes the end of a step, and how much the fastest decay did during it.</summary>
    public void Offer(double time, IHermitian state, double decay)
    {
        _decay += decay;
        if (_decay < spacing.Decay && Math.Abs(time - _lastDue) < spacing.Time)
        {
            return;
        }

        if (_skipped + 1 >= _stride && All.Count + 1 >= Math.Max(Fewest, capacity))
        {
            Thin();
        }

        if (_skipped + 1 >= _stride)
        {
            Keep(time, state);
        }
        else
        {
            (_decay, _skipped, _lastDue) = (0, _skipped + 1, time);
        }
    }

    /// <summary>Hands every checkpoint to another back end. No more can be kept after that.</summary>
    public void MoveTo(IBackend other)
    {
        for (int k = 0; k < All.Count; k++)
        {
            using var own = All[k].State;
            All[k] = All[k] with { State = other.Import(own) };
        }
    }

    public void Dispose() => All.ForEach(checkpoint => checkpoint.State.Dispose());

    private void Thin()
    {
        var kept = new List<Checkpoint>();
        foreach (var (index, checkpoint) in All.Index())
        {
            if (index % 2 == 0)
            {
                kept.Add(checkpoint with { AfterGap = index > 0 });
            }
            else
            {
                checkpoint.State.Dispose();
            }
        }

        _skipped += All.Count % 2 == 0 ? _stride : 0;
        _stride *= 2;
        All.Clear();
        All.AddRange(kept);
    }
}
