namespace Costate.Workflows.Calibration;

/// <summary>Fills in a readout's settings, calibrates its amplitude, and follows both reference pulses.</summary>
internal sealed class ReadoutCalibrator
{
    private const double UsualStepHeight = 2.5;

    // The default duration ends at this error if T1 never turns the curve.
    private const double NegligibleError = 1e-6;
    private const double LongestDefault = 2000;

    // At first decay outruns the signal, and the error rises from a half.
    private const double Undecided = 0.4;

    private const double ShortestDuration = 2 * ReadoutExperiments.FirstStep;

    // A --t1 within this share of the model's own is not remarked on.
    private const double SameLifetime = 0.1;

    private readonly ReadoutSettings _given;
    private readonly CalibrationNotices _notices;
    private readonly DeviceTopology _topology;
    private readonly ReadoutLine _line;
    private readonly ReadoutDetector _detector;
    private readonly ReadoutExperiments _experiments;

    public ReadoutCalibrator(Problem problem, ReadoutSettings settings, RunOptions options)
    {
        CalibrationNotices.RequirePositive(
            ("--photons", settings.Photons),
            ("--carrier", settings.Carrier),
            ("--t1", settings.Lifetime),
            ("--step-height", settings.StepHeight),
            ("--duration", settings.Duration)
        );
        if (settings.Duration < ShortestDuration)
        {
            throw new ProblemException(
                null,
                "--duration leaves no room for the first step and the last ramp",
                "give 8 ns or more"
            );
        }

        if (settings.ErrorTimes?.Any(time => !(time >= ShortestDuration && !(time > settings.Duration))) == true)
        {
            throw new ProblemException(
                null,
                "--error-times has a time outside the pulses",
                "give times from 8 ns up to --duration"
            );
        }

        _notices = new(options);
        _topology = new(problem, settings.Qubit, options.Cancellation);
        var runner = new ExperimentRunner(_topology, options);
        var own = ReadoutDetector.Own(_topology, settings);
        _line = new(_topology, runner, settings with { Output = own?.Jump.Name ?? settings.Output });
        _detector = new(_topology, _line, own, settings.Efficiency);
        _experiments = new(_topology, runner, _line, _detector, _notices);
        _given = settings with { Detector = own?.Name };
    }

    public ReadoutCalibration Run()
    {
        double photons = _given.Photons
            ?? _line.CriticalPhotons
            ?? throw new ProblemException(
                _topology.Definition.At,
                $"'{_topology.Qubit.Name}' and '{_line.Resonator}' have no critical photon number to aim at",
                "give --photons"
            );
        double efficiency = _detector.Efficiency,
            lifetime = _given.Lifetime ?? _topology.Qubit.Lifetime;
        _notices.Tell(
            $"reading '{_topology.Qubit.Name}' with '{_line.Drive.Entry.Name}' at "
                + $"{NumberText.Frequency(_line.Carrier, 7)}, through '{_line.Output.Name}', "
                + $"with efficiency {NumberText.Number(efficiency)}"
        );
        _notices.Tell($"finding the amplitude for {NumberText.Number(photons, 4)} photons in '{_line.Resonator}'");
        _notices.Adopt(_topology.Spectrum);
        WarnOfDetector(lifetime);
        var steady = _experiments.Reach(photons);
        if (Math.Abs((steady.Photons / photons) - 1) > 0.01)
        {
            _notices.Doubts.Add(
                $"no amplitude was found for {NumberText.Number(photons, 4)} photons: "
                    + $"the last gave {NumberText.Number(steady.Photons, 4)}, so the resonator may be bistable"
            );
        }

        double height = StepHeight(steady.Amplitude),
            duration =
                _given.Duration ?? (_given.ErrorTimes ?? []).Append(Duration(steady, efficiency, lifetime)).Max();
        ReadoutPulse Follow(string name, DriveSetting pulse)
        {
            _notices.Tell(
                $"following the {name} pulse of {NumberText.Frequency(steady.Amplitude)} "
                    + $"for {NumberText.Nanoseconds(duration)}"
            );
            var traced = WithTrueErrors(name, pulse, _experiments.Trace(pulse, duration, lifetime), lifetime);
            var experiment = _experiments.Readout(pulse, duration, lifetime);
            return traced with { Problem = CalibratedProblem.Of(_topology, [pulse], experiment, _notices) };
        }

        return new()
        {
            Settings = new()
            {
                Photons = photons,
                Carrier = _line.Carrier,
                Efficiency = efficiency,
                Lifetime = double.IsFinite(lifetime) ? lifetime : null,
                StepHeight = height,
                Duration = duration,
                Qubit = _topology.Qubit.Name,
                Resonator = _line.Resonator,
                Drive = _line.Drive.Entry.Name,
                Output = _line.Output.Name,
                Detector = _given.Detector,
                ErrorTimes = _given.ErrorTimes,
            },
            Amplitude = steady.Amplitude,
            SteadyPhotons = (steady.PhotonsG, steady.PhotonsE),
            Displacement = (
                steady.Displacement,
                _line.PaperDisplacement(steady.Amplitude),
                _line.SingleModeDisplacement(steady.Amplitude)
            ),
            Flat = Follow("flat", _experiments.Flat(steady.Amplitude)),
            TwoStep = Follow("two-step", _experiments.TwoStep(steady.Amplitude, height)),
            Warnings = _notices.Warnings,
            Doubts = _notices.Doubts,
        };
    }

    private void WarnOfDetector(double lifetime)
    {
        double own = _topology.Qubit.Lifetime;
        string both = $"--t1 is {NumberText.Time(lifetime)}, but the model's qubit ";
        string lives = double.IsFinite(own) ? $"lives for {NumberText.Time(own)}" : "does not decay";
        if (lifetime < (1 - SameLifetime) * own)
        {
            _notices.Warn($"{both}{lives}: the true errors here add the missing decay, and the saved problems do not");
        }
        else if (lifetime > (1 + SameLifetime) * own)
        {
            _notices.Warn($"{both}{lives}, which the true errors follow");
        }

        if (_detector.KeepsOldCarrier)
        {
            _notices.Warn(
                "the detector's weights do not follow the calibrated carrier; "
                    + "make the carrier a parameter of its own, and use that in the weights"
            );
        }
    }

    /// <summary>Solves single shots where the error is likely to be lowest, and at the times asked for.</summary>
    private ReadoutPulse WithTrueErrors(string name, DriveSetting pulse, ReadoutPulse traced, double lifetime)
    {
        var samples = traced.Samples.ToList();
        var possible = samples.FindAll(sample => sample.Time >= ShortestDuration);
        var likeliest = possible.MinBy(sample =>
            Math.Max(NegligibleError, SnrFit.LikelyError(sample.Snr, sample.Time, lifetime))
        )!;
        if (double.IsFinite(lifetime) && likeliest == samples[^1])
        {
            _notices.Warn(
                $"the {name} pulse's error is still falling at the end; a longer --duration finds its lowest"
            );
        }

        var asked = (_given.ErrorTimes ?? []).Select(time => possible.MinBy(sample => Math.Abs(sample.Time - time))!);
        foreach (var sample in asked.Append(likeliest).Distinct())
        {
            _notices.Tell($"solving single shots of the {name} pulse of {NumberText.Nanoseconds(sample.Time)}");
            var (error, uncertainty) = _experiments.TrueError(pulse, sample.Time, lifetime);
            samples[samples.IndexOf(sample)] = sample with { AssignmentError = error, Uncertainty = uncertainty };
        }

        return traced with
        {
            Samples = samples,
        };
    }

    private double StepHeight(double amplitude)
    {
        var pulse = _line.Drive.Entry;

        // Rounded down, so that printing the envelope cannot carry it over the limit.
        double max = _topology.Max(_line.Drive),
            room = Math.Floor(1e4 * max / amplitude) / 1e4,
            height = _given.StepHeight ?? Math.Min(UsualStepHeight, room);
        if (Math.Max(1, height) > room)
        {
            throw new ProblemException(
                pulse.Max!.At,
                $"the pulse '{pulse.Name}' needs "
                    + $"{NumberText.Frequency(Math.Max(1, height) * amplitude)}, above its max",
                $"raise max, or lower {(room < 1 ? "--photons" : "--step-height")}"
            );
        }

        if (_given.StepHeight is null && height < UsualStepHeight)
        {
            _notices.Warn(
                $"the max of '{pulse.Name}' holds the first step to {NumberText.Number(height, 3)} times the second, "
                    + $"instead of {NumberText.Number(UsualStepHeight)}"
            );
        }

        return height;
    }

    /// <summary>
    /// A third beyond where one linear mode with this steady displacement would give the lowest error.
    /// </summary>
    private double Duration(SteadyState steady, double efficiency, double lifetime)
    {
        double step = 0.02 / _line.Mode.Linewidth,
            time = 0,
            integral = 0,
            error = 1,
            before;
        do
        {
            integral += step * Math.Pow(steady.Displacement * _line.DisplacementShare(time + (step / 2)), 2);
            time += step;
            before = error;
            error = SnrFit.LikelyError(Math.Sqrt(2 * efficiency * _line.Kappa * integral), time, lifetime);
        } while (time < LongestDefault && error > NegligibleError && (error < before || error > Undecided));

        return RoundNumbers.Up(1.3 * (time + ReadoutExperiments.FirstStep + ReadoutExperiments.Ramp));
    }
}
