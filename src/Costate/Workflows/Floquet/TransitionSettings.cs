using Costate.Language.Expressions;
using Costate.Workflows.Floquet;

namespace Costate;

/// <summary>The choices of <see cref="Transitions.Of"/>, in rad/ns. What is left out comes from the problem.</summary>
public sealed record TransitionSettings
{
    private const double MostPhotons = 10_000;

    /// <summary>The most photons in the resonator.</summary>
    public double Photons { get; init; } = 100;

    /// <summary>The field's frequency, in place of the carrier of <see cref="Drive"/>.</summary>
    public double? Carrier { get; init; }

    /// <summary>A transmon's offset charge, in place of its own.</summary>
    public double? OffsetCharge { get; init; }

    /// <summary>Narrower crossings are left out: by default 0.1 MHz, or without units 1e-5 of the carrier.</summary>
    public double? MinGap { get; init; }

    /// <summary>The transmon or fluxonium, if there are several.</summary>
    public string? Qubit { get; init; }

    /// <summary>The oscillator that holds the photons, if several couple to the qubit.</summary>
    public string? Resonator { get; init; }

    /// <summary>The pulse whose carrier is taken: by default <c>probe</c>, or the only one on a resonator.</summary>
    public string? Drive { get; init; }

    internal double LeastGap(ProbedCircuit probed) =>
        MinGap ?? (probed.HasUnits ? 0.1 * Unit.Megahertz.Size : 1e-5 * probed.Carrier);

    internal void Check()
    {
        if (!(Photons is > 0 and <= MostPhotons))
        {
            throw new ProblemException(
                null,
                "the number of photons is out of range",
                $"give --photons above 0 and up to {MostPhotons}"
            );
        }

        if (MinGap is not (null or (> 0 and < double.PositiveInfinity)))
        {
            throw new ProblemException(null, "the least gap is not positive", "give --min-gap as in \"0.1 MHz\"");
        }

        if (!double.IsFinite(OffsetCharge ?? 0))
        {
            throw new ProblemException(null, "the offset charge is not finite", "give a number from 0 to 0.5");
        }
    }
}
