using Costate.Accuracy;
using Costate.Numerics.Faults;
using Costate.Workflows.Calibration;

namespace Costate.Workflows.Devices;

/// <summary>
/// Lowers a readout's photons until no offset charge ionises it too often, and picks the offset charge of its file.
/// </summary>
internal sealed class IonisationLimit(ProblemTemplate template, Func<double, ReadoutDesign> designFor)
{
    // Of the leakage that is allowed, since an optimum's ionisation can only be guessed from the start's.
    private const double ShareOfLimit = 0.6;
    private const double Tolerance = 0.1;

    // To ionise takes several photons at once, so its chance goes as about this power of them.
    private const double UsualPower = 6;

    // A state that lies further below the limit is too far from the carrier to reach it while the other keeps to it.
    private const double MostHeadroom = 1.5;

    private const double Negligible = 1e-5;

    private double Most => ShareOfLimit * template.Leakage;

    public StartingProblem Run(double photons)
    {
        var design = designFor(photons);
        template.Notices.Tell("checking its ionisation over offset charge");
        if (ScanIfItFits(design) is not { } checks)
        {
            return design.Finish(0, null);
        }

        var first = Worst(checks);
        for (int tries = 0; OfOptimum(design, checks.Select(check => check.Worst)).Max() > Most; tries++)
        {
            design = Lowered(design, checks, tries);
            checks = Scan(design).Run();
        }

        if (design.Photons < photons)
        {
            template.Notices.Warn(
                $"{NumberText.Number(photons)} photons ionise {Transitions.LevelName(first.Level)} with a "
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
    /// The plain values 0 and 1/2 are preferred.
    /// </summary>
    private static double Calmest(List<IonisationCheck> checks)
    {
        var all = checks[0]
            .OffsetCharges.Select((charge, k) => (Charge: charge, Ionised: checks.Max(check => check.Probabilities[k])))
            .ToList();
        var least = all.MinBy(each => each.Ionised);
        return new[] { all[0], all[^1], least }.First(each => each.Ionised <= least.Ionised + Negligible).Charge;
    }

    /// <summary>An optimum may hold either state at the limit on photons, where the start holds only one.</summary>
    private static double[] OfOptimum(ReadoutDesign design, IEnumerable<double> ofStart) =>
        [
            .. ofStart.Zip(design.Headroom, (ionised, headroom) =>
                ionised * Math.Pow(Math.Min(headroom, MostHeadroom), UsualPower)
            ),
        ];

    /// <summary>The design that ionises just less than the most, at the offset charge that was worst.</summary>
    private ReadoutDesign Lowered(ReadoutDesign design, List<IonisationCheck> checks, int tries)
    {
        var (level, ionised) = OfOptimum(design, checks.Select(check => check.Worst)).Index().MaxBy(each => each.Item);
        double target = Most / (1 + Tolerance);
        var law = new PhotonLaw(design.Photons, ionised, UsualPower);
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
            law = law.Through(
                design.Photons,
                OfOptimum(design, Scan(design).At(checks[level].WorstOffsetCharge))[level]
            );
        }

        return design;
    }

    private List<IonisationCheck>? ScanIfItFits(ReadoutDesign design)
    {
        try
        {
            return Scan(design).Run();
        }
        catch (NumericalException fault) when (fault.Kind == FaultKind.OutOfMemory)
        {
            template.Notices.Warn(
                $"{NumberText.Number(design.Photons)} photons are too many to check for ionisation over offset charge; "
                    + "look for crossings with costate transitions"
            );
            return null;
        }
    }

    private IonisationScan Scan(ReadoutDesign design)
    {
        var run = template.Open(design.Draft().Build());
        return IonisationScan.Of(run, run.Problem.Start).Single();
    }
}
