using Costate.Backends;
using Costate.Backends.Distribution;

namespace Costate;

/// <summary>
/// What a run may use, and how it reports. None of it changes a result by more than its stated error.
/// </summary>
public sealed record RunOptions
{
    /// <summary>The most threads to use; all cores by default.</summary>
    public int? Threads { get; init; }

    /// <summary>How many of them the run may use just now, if it shares them with other runs.</summary>
    internal Func<int>? ThreadShare { get; init; }

    /// <summary>Where the matrices live; this processor by default.</summary>
    internal IPlatform? Platform { get; init; }

    /// <summary>The ranks that the run may use, if a launcher started several.</summary>
    internal RankTeam? Team { get; init; }

    /// <summary>Whether they split every matrix by rows, even where whole solves would be faster.</summary>
    internal bool SplitRows { get; init; }

    /// <summary>
    /// The most memory to use, of which 110 MB are left to the runtime. It overrides the problem's own setting.
    /// </summary>
    public long? MemoryBytes { get; init; }

    /// <summary>
    /// Where the matrices live: <c>cpu</c>, the default; <c>gpu</c> for the best OpenCL device; or <c>gpu:</c> and a
    /// device's number or part of its name. Solves take turns on a device, so <see cref="Threads"/> then has no effect.
    /// </summary>
    public string? Device { get; init; }

    /// <summary>The most of that device's memory to use; nine tenths by default.</summary>
    public long? DeviceMemoryBytes { get; init; }

    /// <summary>Whether to fill <see cref="Solution.Series"/>.</summary>
    public bool RecordSeries { get; init; }

    /// <summary>Receives the summary before the run, and warnings as they arise.</summary>
    public Action<Notice>? OnNotice { get; init; }

    /// <summary>Receives each iteration of an optimisation, beginning with the start as iteration 0.</summary>
    public Action<Iteration>? OnIteration { get; init; }

    /// <summary>Ends the run with an <see cref="OperationCanceledException"/>.</summary>
    public CancellationToken Cancellation { get; init; }

    /// <summary>
    /// Whether to solve every state once more, so that <see cref="RunFolder"/> can write populations and density
    /// matrices.
    /// </summary>
    public bool RecordStates { get; init; }

    /// <summary>Whether to fill in <see cref="Solution.Detectors"/>, which takes one more solve.</summary>
    public bool RecordShots { get; init; }

    internal IPlatform OpenPlatform(bool single) => Platform ?? Platforms.Open(Device, single, DeviceMemoryBytes);

    /// <summary>What another rank must know. Reports, clocks and cancellation stay with this one.</summary>
    internal RunOptions ForAnotherRank() =>
        new()
        {
            Threads = Threads,
            MemoryBytes = MemoryBytes,
            Device = Device,
            DeviceMemoryBytes = DeviceMemoryBytes,
            SplitRows = SplitRows,
            RecordSeries = RecordSeries,
        };
}
