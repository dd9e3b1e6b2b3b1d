using Costate.Backends;
using Costate.Backends.Liouville;
using Costate.Integration.Steppers;

namespace Costate.Solving.Memory;

/// <summary>The solves of one evaluation, as far as their memory goes.</summary>
/// <param name="Footprint">The sizes of a solve's parts.</param>
/// <param name="Stepping">The integrator.</param>
/// <param name="Gradient">Whether backward passes follow, for which every solve keeps checkpoints.</param>
/// <param name="Solves">How many there are.</param>
/// <param name="Shared">The bytes of initial states and observables.</param>
internal sealed record MemoryDemand(
    Footprint Footprint,
    Stepping Stepping,
    bool Gradient,
    int Solves,
    double Shared = 0
)
{
    // For readings, and for a stretch that is solved again.
    private const int SpareMatrices = 3;

    /// <summary>How many ranks share the rows of each. The footprint is then that of one rank.</summary>
    public int Ranks { get; init; } = 1;

    /// <summary>The bytes of one solve while it runs.</summary>
    public double Running
    {
        get
        {
            var (matrices, operands) = Stepping.Scheme.Holds(Gradient ? 2 : 1, interpolating: !Gradient);
            return ((matrices + SpareMatrices) * Footprint.Matrix) + (operands * Footprint.Operand) + Footprint.Factors;
        }
    }

    /// <summary>The bytes that a card must hold at once. All else can wait on the host.</summary>
    public double Resident => Running + Footprint.Backend;

    /// <summary>The bytes that a card adds to the host's.</summary>
    public double BesideHost => Footprint.Card is { IsHostMemory: false } card ? card.Bytes : 0;

    /// <summary>The same solves by an implicit method, which share a superoperator.</summary>
    public MemoryDemand With(Superoperator superoperator) =>
        this with
        {
            Footprint = LiouvilleBackend.FootprintOf(superoperator, RadauTableau.Stages / 2),
            Shared = Shared + Superoperator.BytesFor(superoperator.Generator),
        };

    /// <summary>The bytes in all, with so many solves running at once, and each keeping so many matrices.</summary>
    public double Bytes(int atOnce, double kept) =>
        Shared + (atOnce * Running) + (Solves * (Footprint.Backend + (Gradient ? kept * Footprint.Matrix : 0)));
}
