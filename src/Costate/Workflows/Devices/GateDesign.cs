using Costate.Language.Definitions;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Optimization;

namespace Costate.Workflows.Devices;

/// <summary>Calibrates the amplitude, DRAG weight and detuning of a cosine pulse for a rotation about x.</summary>
internal sealed class GateDesign
{
    private const double UsualHeadroom = 2;
    private const int MostTrials = 400;
    private const int TransmonLevels = 6;

    // An error below this share of duration / T1 is not worth a search.
    private const double ShareOfDecay = 0.1;

    private readonly ProblemTemplate _template;
    private readonly GateProblem _problem;

    public GateDesign(ProblemTemplate template, double angle)
    {
        if (!(angle != 0 && Math.Abs(angle) <= 2 * Math.PI))
        {
            throw new ProblemException(
                null,
                $"--angle is {NumberText.Number(angle)}",
                "give radians from -2 pi to 2 pi, but not 0, such as pi/2"
            );
        }

        _template = template;

        // About two periods of the anharmonicity, where DRAG alone no longer reaches the limit of coherence.
        double duration = template.Duration(6, () => 4 * Math.Ceiling(1.1 * Math.PI / -Anharmonicity));
        _problem = new(template.Device, angle, duration);
    }

    private double Anharmonicity => _template.Bare.Given.Anharmonicity;

    private double Duration => _problem.Duration;

    public StartingProblem Run()
    {
        _template.Notices.Tell($"calibrating a DRAG pulse of {NumberText.Nanoseconds(Duration)}");
        var pulse = Calibrate();
        double max = _template.Limits.MaxAmplitude ?? RoundNumbers.Frequency(UsualHeadroom * Peak(pulse));
        if (Peak(pulse) > max)
        {
            throw new ProblemException(
                null,
                $"this rotation takes a pulse of {NumberText.Frequency(Peak(pulse))}, above --max-amplitude",
                "raise it, or lengthen --duration"
            );
        }

        return _template.Finish(
            _problem.Draft(pulse, max),
            null,
            ("duration", new(Duration, 1)),
            ("carrier", new(_template.Device.Observed.Qubit.Frequency, -1)),
            ("amplitude", new(pulse.Amplitude, -1)),
            ("drag", new(pulse.Weight, 1)),
            ("detuning", new(pulse.Detuning, -1)),
            ("max_amplitude", new(max, -1))
        );
    }

    private DragPulse Calibrate()
    {
        // The resonator and the losses hardly change the best pulse, and a lone transmon is solved as small kets.
        var given = _template.Bare.Given;
        var lone = FittedDevice.Of(
            new() { QubitFrequency = given.QubitFrequency, Anharmonicity = given.Anharmonicity },
            _template.Bare.RotatingWave
        );
        double floor = Math.Max(1e-9, ShareOfDecay * Duration / _template.Device.Observed.Qubit.Lifetime);

        // The search is over numbers of order one.
        double amplitude = 2 * _problem.Angle / (lone.Observed.Charge * Duration);
        DragPulse At(Vector<double> point) => new(amplitude * point[0], point[1] / -Anharmonicity, point[2] / Duration);
        Definition Draft(Vector<double> point) =>
            (_problem with { Device = lone }).Draft(At(point), 2 * Peak(At(point))).Build();

        // With half of the weight that cancels leakage, no detuning is needed.
        var best = Vector<double>.Build.Dense([1, 0.5, 0]);
        var model = _template.Fixed(Draft(best), TransmonLevels, 1e-8);
        double lowest = double.PositiveInfinity;
        double Error(Vector<double> point)
        {
            double error = Math.Log(floor + Math.Max(0, _template.Solve(Draft(point), model)["error"]));
            if (error < lowest)
            {
                (best, lowest) = (point.Clone(), error);
            }

            return error;
        }

        try
        {
            var firstSteps = Vector<double>.Build.Dense([0.05, 0.3, 0.3]);
            NelderMeadSimplex.Minimum(ObjectiveFunction.Value(Error), best, firstSteps, 1e-4, MostTrials);
        }
        catch (MaximumIterationsException)
        {
            _template.Notices.Warn(
                "the calibration of the DRAG pulse has not settled, so the best that it found is used"
            );
        }

        best[0] *= lone.Observed.Charge / _template.Device.Observed.Charge;
        return At(best);
    }

    // The largest of |sin² x + i s sin 2x|, with a little room for the digits that a file drops.
    private double Peak(DragPulse pulse)
    {
        double squared = 4 * Math.Pow(pulse.Weight * Math.PI / Duration, 2);
        double largest = squared <= 2 ? 1 : squared / (2 * Math.Sqrt(squared - 1));
        return 1.0001 * Math.Abs(pulse.Amplitude) * largest;
    }
}
