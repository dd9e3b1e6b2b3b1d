using Costate.Compiler.Lowering;
using Costate.Representations.DensityMatrices;
using Costate.Representations.Kets;

namespace Costate.Representations;

internal static class Representation
{
    /// <summary>
    /// How some states of one frame are held: as kets if their truncation has a rank, and otherwise whole.
    /// </summary>
    public static RepresentationFactory Of(
        LoweredProblem lowered,
        Frame frame,
        IReadOnlyList<LoweredState> initial,
        SolveSettings settings
    )
    {
        var system = FramedSystem.Of(lowered, frame);
        return lowered.Truncation.Rank is { } rank
            ? KetRepresentation.Factory(
                system,
                InitialKets.Of(system, initial, rank, settings.Stepping.Single),
                settings
            )
            : DensityMatrix.Factory(system, initial, settings);
    }
}
