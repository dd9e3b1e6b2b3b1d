using Costate.Backends;
using Costate.Integration.Steppers;

namespace Costate.Representations;

/// <summary>How one solve is done.</summary>
/// <param name="Stepping">The integrator.</param>
/// <param name="Checkpoints">How many checkpoints it may hold; 0 if no gradient will be asked for.</param>
/// <param name="NewBackend">Makes the back end.</param>
/// <param name="Cancellation">Ends it.</param>
internal sealed record SolveSettings(
    Stepping Stepping,
    long Checkpoints,
    Func<Generator, BackendNeeds, IBackend> NewBackend,
    CancellationToken Cancellation
)
{
    /// <summary>How many matrices of the trajectory it may hold besides; 0 if it is not to be stored.</summary>
    public long Stored { get; init; }

    /// <summary>Makes the back end for so many columns of kets, in single precision or not.</summary>
    public required Func<Generator, int, bool, IKetBackend> NewKets { get; init; }

    /// <summary>Whether to add up what an automatic basis discards.</summary>
    public bool EstimatesTruncation { get; init; }

    /// <summary>The bytes that a low rank may keep for detectors.</summary>
    public double EmissionBytes { get; init; } = double.PositiveInfinity;

    public bool Differentiates => Checkpoints > 0;
}
