using Costate.Workflows.Calibration;

namespace Costate.Workflows.Devices;

/// <summary>
/// Calibrates the best readout pulse of a few steps, because a search that begins with a square one moves along the
/// limit on photons for a hundred iterations. The square pulse is calibrated to the same limit, to compare with.
/// </summary>
internal sealed class ReadoutDesign
{
    private const double UsualHeadroom = 4;
    private const double PhotonTolerance = 1.5e-3;

    // The steps keep clear of the limit on the amplitude, since the calibration may still raise them.
    private const double ShareOfMax = 0.95;

    private static readonly double[] SharesBetween = [0.125, 0.25, 0.375, 0.5, 0.625, 0.75, 0.875];

    private readonly ProblemTemplate _template;
    private readonly LinearReadout _linear;
    private readonly MeanFieldReadout _meanField;
    private readonly PhotonLimit _limit;
    private readonly Step[] _steps;
    private readonly (double Amplitude, ReadoutEstimate Estimate) _start;
    private readonly ReadoutProblem _problem;

    private ReadoutDesign(ProblemTemplate template, PhotonLimit limit, double? left)
    {
        (_template, _limit, _linear) = (template, limit, new(template.Device));
        double photons = _limit.Photons;
        if (left >= photons)
        {
            throw new ProblemException(
                null,
                $"--photons-left is {NumberText.Number(left.Value)}, "
                    + $"but the resonator never holds more than {NumberText.Number(photons)}",
                "give a smaller number, such as 0.05"
            );
        }

        double efficiency = template.Bare.Given.Efficiency ?? 1;
        double duration = template.Duration(12, () => 20 * Math.Ceiling(_linear.Duration(photons, efficiency) / 20));
        _problem = new(template.Device, duration, photons, left) { MostLeakage = template.Leakage };
        _meanField = new(template.Bare, _linear.Carrier, photons);

        double square = LinearAmplitude([new(1, duration)]);
        _problem = _problem with
        {
            Max = template.Limits.MaxAmplitude ?? RoundNumbers.Frequency(UsualHeadroom * square),
        };
        if (square > _problem.Max)
        {
            throw new ProblemException(
                null,
                $"{NumberText.Number(photons)} photons take a pulse of about {NumberText.Frequency(square, 3)}, "
                    + "above --max-amplitude",
                "raise it, or lower --photons"
            );
        }

        template.Notices.Tell(
            $"calibrating pulses of {NumberText.Nanoseconds(duration)} at {NumberText.Frequency(_linear.Carrier, 7)} "
                + $"to a peak of {NumberText.Number(photons)} photons"
        );
        _steps = Shapes().MaxBy(Merit)!;
        _start = Calibrate(_steps);
    }

    public double Photons => _problem.Photons;

    /// <summary>For g and for e, the limit over the photons that the start mostly has.</summary>
    public double[] Headroom => [.. _start.Estimate.UsualPhotons.Select(photons => Photons / photons)];

    // As far inside the limit as a search aims.
    private double Target => _problem.Photons * (1 - (0.2 * _problem.Accuracy) - PhotonTolerance);

    public static StartingProblem Run(ProblemTemplate template, double? photons, double? left)
    {
        CalibrationNotices.RequirePositive(("--photons", photons), ("--photons-left", left));
        var limit = PhotonLimit.Of(template, new LinearReadout(template.Device).Carrier, photons);
        ReadoutDesign For(double most) => new(template, limit with { Photons = most }, left);
        return template.Bare.RotatingWave
            ? For(limit.Photons).Finish(0, null)
            : new IonisationLimit(template, For).Run(limit.Photons);
    }

    /// <summary>The start, with the check of its ionisation.</summary>
    public ProblemDraft Draft() => (_problem with { ChecksIonisation = true }).Draft(_start.Amplitude, _steps);

    /// <param name="offsetCharge">Of the file.</param>
    /// <param name="ionisation">Of the level that ionises most, if that was checked.</param>
    public StartingProblem Finish(double offsetCharge, IonisationCheck? ionisation)
    {
        var problem = _problem with
        {
            Square = CalibrateSquare(),
            OffsetCharge = offsetCharge,
            ChecksIonisation = ionisation is not null,
        };
        var (amplitude, start) = _start;
        List<(string, Quantity)> settings =
        [
            ("duration", new(_problem.Duration, 1)),
            ("photons", new(_problem.Photons)),
            ("carrier", new(_linear.Carrier, -1)),
            ("amplitude", new(amplitude, -1)),
            ("max_amplitude", new(_problem.Max, -1)),
        ];
        if (_limit.Crossing is { } crossing)
        {
            settings.Add(("first_crossing", new(crossing.Photons)));
        }

        if (ionisation is not null)
        {
            settings.Add(("offset_charge", new(offsetCharge)));
            settings.Add(("worst_ionisation", new(ionisation.Worst)));
        }

        if (problem.Square is { } square)
        {
            settings.Add(("square_amplitude", new(square.Amplitude, -1)));
            settings.Add(("square_length", new(square.End, 1)));
        }

        var finished = _template.Finish(problem.Draft(amplitude, _steps), problem.Solution(start), settings);
        return finished with { Square = problem.SquareSolution };
    }

    private static double Highest(Step[] steps) => steps.Max(step => Math.Abs(step.Height));

    /// <summary>What a shape must be multiplied by in the linear model.</summary>
    private double LinearAmplitude(Step[] steps) => Math.Sqrt(Target / _linear.To(steps).Peak);

    /// <summary>
    /// A high first step and a level part, and two more steps if the resonator must be emptied. Otherwise one pixel may
    /// lie between the two, since the resonator is seldom full just as a pixel ends.
    /// </summary>
    private IEnumerable<Step[]> Shapes()
    {
        double pixel = _problem.Pixel;
        int pixels = (int)((_problem.Duration / pixel) + 1e-9);
        bool empties = _problem.PhotonsLeft is not null;
        foreach (int emptying in empties ? Enumerable.Range(1, pixels / 3) : [0])
        {
            int mostFilling = Math.Min(pixels / 3, pixels - (2 * emptying) - 1);
            for (int filling = 1; filling <= mostFilling; filling++)
            {
                double first = filling * pixel;
                double level = empties ? (pixels - filling - (2 * emptying)) * pixel : _problem.Duration - first;
                for (int k = 0; k < 50; k++)
                {
                    Step[] steps = [new(Math.Round(Math.Pow(1.05, k), 2), first), new(1, level)];
                    yield return empties ? _linear.Emptied(steps, emptying * pixel) : steps;
                    foreach (double share in empties || k == 0 ? [] : SharesBetween)
                    {
                        var between = new Step(Math.Round(1 + (share * (steps[0].Height - 1)), 2), pixel);
                        yield return [steps[0], between, new(1, level - pixel)];
                    }
                }
            }
        }
    }

    /// <summary>What the linear model gives for a shape at the highest amplitude that the limits allow.</summary>
    private (bool Empties, double Signal) Merit(Step[] steps)
    {
        var rest = new Step(0, _problem.Duration - steps.Sum(step => step.Length));
        var (signal, peak, left) = _linear.To([.. steps, rest]);
        double scale = Math.Min(Target / peak, Math.Pow(ShareOfMax * _problem.Max / Highest(steps), 2));
        bool leavesTooMany = scale * left > _problem.PhotonsLeft / 2;
        return (!leavesTooMany, scale * signal);
    }

    /// <summary>If the resonator must be emptied, the square pulse stops in time to wait for that.</summary>
    private SquarePulse? CalibrateSquare()
    {
        double wait = _problem.PhotonsLeft is { } left ? _linear.Wait(left / _problem.Photons) : 0;
        double end = _problem.Duration - Math.Ceiling(wait);
        if (end < _problem.Pixel)
        {
            _template.Notices.Warn(
                "there is no square pulse to compare with: "
                    + $"waiting for the resonator to empty takes {NumberText.Time(wait, 3)}"
            );
            return null;
        }

        var (amplitude, estimate) = Calibrate([new(1, end)]);
        return new(amplitude, end, estimate);
    }

    /// <summary>Finds the amplitude at which a shape meets the limit on photons, or that on the amplitude.</summary>
    private (double Amplitude, ReadoutEstimate Estimate) Calibrate(Step[] steps)
    {
        // The digits that a file drops must not carry a step over the limit.
        double ceiling = 0.999 * _problem.Max / Highest(steps);
        double guess = Math.Min(LinearAmplitude(steps), ceiling);
        var estimate = _meanField.Of(guess, steps, _problem.Duration);
        var law = new PhotonLaw(guess, estimate.PeakPhotons);
        bool IsLimited() => law.Photons < Target && law.Amplitude == ceiling;
        for (int tries = 0; law.Misses(Target, PhotonTolerance) && !IsLimited(); tries++)
        {
            if (tries == PhotonLaw.MostTries)
            {
                throw new NumericalException(
                    $"no amplitude was found that peaks at {NumberText.Number(_problem.Photons, 4)} photons: "
                        + $"the last gave {NumberText.Number(law.Photons, 4)}, so the resonator may be bistable",
                    "lower --photons"
                );
            }

            _template.Options.Cancellation.ThrowIfCancellationRequested();
            double next = Math.Min(ceiling, law.NextAmplitude(Target));
            estimate = _meanField.Of(next, steps, _problem.Duration);
            law = law.Through(next, estimate.PeakPhotons);
        }

        return (law.Amplitude, estimate);
    }
}
