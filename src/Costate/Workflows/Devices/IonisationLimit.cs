using Costate.Accuracy;
using Costate.Workflows.Calibration;

namespace Costate.Workflows.Devices;

/// <summary>
/// Lowers a readout's photons until no offset charge ionises it too often, and picks the offset charge of its file.
/// </summary>
internal sealed class IonisationLimit(ProblemTemplate template, Func<double, ReadoutDesign> designFor)
{
    // An optimum rests on the limit on photons for longer than the start does, in both states.
    private const double ShareOfStart = 0.5;
    private const double Tolerance = 0.1;

    // To ionise takes several photons at once.
    private const double UsualPower = 4;

    private const double Negligible = 1e-5;

    public StartingProblem Run(double photons)
    {
        double most = ShareOfStart * template.Leakage;
        var design = designFor(photons);
        template.Notices.Tell("checking its ionisation over offset charge");
        var checks = Scan(design).Run();
        var first = Worst(checks);
        for (int tries = 0; Worst(checks) is var worst && worst.Worst > most; tries++)
        {
            design = Lowered(design, worst, most, tries);
            checks = Scan(design).Run();
        }

        if (design.Photons < photons)
        {
            template.Notices.Warn(
                $"{NumberText.Number(photons)} photons would ionise {Transitions.LevelName(first.Level)} with a "
                    + $"probability of {NumberText.Number(first.Worst, 2)} at the offset charge "
                    + $"{NumberText.Number(first.WorstOffsetCharge, 2)}, so they are held to "
                    + $"{NumberText.Number(design.Photons)}; allow more with --leakage, or look for a safer frequency "
                    + "with costate transitions"
            );
        }

        return design.Finish(Calmest(checks), Worst(checks));
    }

    private static IonisationCheck Worst(List<IonisationCheck> checks) => checks.MaxBy(check => check.Worst)!;

    /// <summary>
    /// Where the pulse ionises least, since to follow an ionised qubit takes the solver hours, and the check covers it.
    /// The symmetry of 0 and 1/2 halves the work.
    /// </summary>
    private static double Calmest(List<IonisationCheck> checks)
    {
        var all = checks[0]
            .OffsetCharges.Select((charge, k) => (Charge: charge, Ionised: checks.Max(check => check.Probabilities[k])))
            .ToList();
        var least = all.MinBy(each => each.Ionised);
        return new[] { all[0], all[^1], least }.First(each => each.Ionised <= least.Ionised + Negligible).Charge;
    }

    /// <summary>The design that ionises just less than the most, at the offset charge that was worst.</summary>
    private ReadoutDesign Lowered(ReadoutDesign design, IonisationCheck worst, double most, int tries)
    {
        double target = most / (1 + Tolerance);
        var law = new PhotonLaw(design.Photons, worst.Worst, UsualPower);
        for (; law.Misses(target, Tolerance); tries++)
        {
            if (tries >= PhotonLaw.MostTries)
            {
                throw new NumericalException(
                    $"even {NumberText.Number(design.Photons)} photons ionise the qubit with a probability of "
                        + NumberText.Number(law.Photons, 2),
                    "raise --leakage, or check the measurements"
                );
            }

            design = designFor(RoundNumbers.ToDigits(law.NextAmplitude(target), 3));
            law = law.Through(design.Photons, Scan(design).At(worst.WorstOffsetCharge).Max());
        }

        return design;
    }

    private IonisationScan Scan(ReadoutDesign design)
    {
        var run = template.Open(design.Draft().Build());
        return IonisationScan.Of(run, run.Problem.Start).Single();
    }
}
