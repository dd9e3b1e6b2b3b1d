using Costate.Language.Expressions;

namespace Costate.Workflows.Devices;

/// <summary>The most photons of a readout, before <see cref="IonisationLimit"/> has solved its pulse.</summary>
/// <param name="Photons">The limit.</param>
/// <param name="Crossing">The first crossing of g or e at any offset charge, if it has set the limit.</param>
internal sealed record PhotonLimit(double Photons, AvoidedCrossing? Crossing)
{
    private const double UsualPhotons = 5;

    // A narrower crossing takes under 1e-3 in some hundred ns, even from a field that rests on it.
    private static readonly double LeastGap = 0.3 * Unit.Megahertz.Size;

    public static PhotonLimit Of(ProblemTemplate template, double carrier, double? given)
    {
        double critical = template.Device.Observed.Spectrum.CriticalPhotons[0].Photons;
        double wanted = given ?? Math.Clamp(Math.Round(critical / 3, 1), 0.3, UsualPhotons);
        if (wanted > critical)
        {
            template.Notices.Warn(
                $"{NumberText.Number(wanted, 4)} photons are more than the critical {NumberText.Number(critical, 3)}: "
                    + "expect leakage and large bases"
            );
        }

        if (given is not null || First(template, carrier, wanted) is not { } first)
        {
            return new(wanted, null);
        }

        // Rounding to two digits adds 5% at most.
        double clear = RoundNumbers.ToDigits(0.95 * Math.Pow((Math.Sqrt(1 + (4 * first.Photons)) - 1) / 2, 2), 2);
        template.Notices.Tell(
            $"{Transitions.LevelName(first.From)} meets level {first.To} at {NumberText.Number(first.Photons, 3)} "
                + $"photons and the offset charge {NumberText.Number(first.OffsetCharge ?? 0, 2)}, "
                + $"so the photons are held to {NumberText.Number(clear)}; --photons may allow more"
        );
        return new(clear, first);
    }

    /// <summary>The first crossing within one standard deviation above a coherent state's mean.</summary>
    private static AvoidedCrossing? First(ProblemTemplate template, double carrier, double photons)
    {
        template.Notices.Tell("looking for crossings that would ionise the qubit, at any offset charge");
        var settings = new TransitionSettings
        {
            Photons = photons + Math.Sqrt(photons),
            Carrier = carrier,
            MinGap = LeastGap,
        };
        var circuit = new ProblemDraft(template.Bare.WithoutFilter()).Builder.Build();
        return Transitions.FirstOf(circuit, settings, template.Options.Cancellation);
    }
}
