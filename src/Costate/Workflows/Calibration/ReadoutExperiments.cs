using System.Numerics;
using Costate.Accuracy;
using Costate.Api.Building;
using Costate.Language.Definitions;
using Costate.Language.Expressions;
using Costate.Solving;
using static Costate.Physics;

namespace Costate.Workflows.Calibration;

/// <summary>The steady state that an amplitude reaches.</summary>
internal sealed record SteadyState(double Amplitude, double PhotonsG, double PhotonsE, double Displacement)
{
    public double Photons => Math.Max(PhotonsG, PhotonsE);
}

/// <summary>The experiments of a readout calibration.</summary>
internal sealed class ReadoutExperiments(
    DeviceTopology topology,
    ExperimentRunner runner,
    ReadoutLine line,
    ReadoutDetector detector,
    CalibrationNotices notices
)
{
    public const double Ramp = 2;
    public const double FirstStep = 4;

    // After this many lifetimes of a photon, the field is within 0.25% of its end.
    private const double SettlingLifetimes = 12;
    private const int SampleIntervals = 200;
    private const double PhotonTolerance = 1e-3;

    // Each further digit of a true error takes a larger basis and rank.
    private const double ErrorAccuracy = 0.1;

    // Of 1 / T1.
    private const double NegligibleDecay = 1e-3;

    private readonly JumpEntry _output = topology.Definition.Jumps.First(jump => jump.Name == line.Output.Name);

    private static Scalar Rise => T / Literal.Nanoseconds(Ramp);

    private static Scalar Fall => (Duration - T) / Literal.Nanoseconds(Ramp);

    private Scalar Distance => Abs(Field(1) - Field(0));

    private Scalar Signal => Integral(new Scalar(new Formula(_output.Rate)) * Pow(Distance, 2));

    private ResultEntry Snr => runner.Result("snr", Sqrt(2 * Literal.Number(detector.Efficiency) * Signal));

    private ResultEntry PeakPhotons => runner.Result("peak_photons", Max(Peak(Photons(0)), Peak(Photons(1))));

    private ResultEntry AssignmentError =>
        runner.Result("assignment_error", detector.Error) with
        {
            Accuracy = Math.Max(ErrorAccuracy, topology.Definition.Solver.Accuracy),
        };

    public DriveSetting Flat(double amplitude) => Playing(Literal.Frequency(amplitude) * Min(1, Rise, Fall));

    public DriveSetting TwoStep(double amplitude, double height)
    {
        var extra = Literal.Number(height - 1) * Window(0, Literal.Nanoseconds(FirstStep));
        return Playing(Literal.Frequency(amplitude) * (1 + extra) * Min(1, Fall));
    }

    /// <summary>Finds the amplitude for a photon number: roughly in a small model, then in a converged one.</summary>
    public SteadyState Reach(double photons)
    {
        double guess = line.Amplitude(photons);
        var context = runner.Open(Steady(guess));
        var sizes = new BasisSizes(context);
        var grown = sizes.Grown(sizes.First([]), sizes.Automatic.Intersect([topology.QubitMode]));
        var small = new StepErrors(context).Loosest(grown);
        var (_, rough) = Search(photons, Measure(guess, small), 2, small, 20 * PhotonTolerance);

        double amplitude = rough.AmplitudeFor(photons);
        var (solution, models) = runner.Converge(Steady(amplitude));
        notices.Adopt(solution);
        var converged = Read(amplitude, models.Evaluation.Values);
        return Search(photons, converged, rough.Power, models.Evaluation.Approximation, PhotonTolerance).State;
    }

    /// <summary>The experiment that reads the qubit with a pulse, with the results of a saved problem.</summary>
    public Definition Readout(DriveSetting pulse, double duration, double lifetime)
    {
        var overlap = Erfc(new Scalar(Formula.Name(Snr.Name)) / 2) / 2;
        var formula = double.IsFinite(lifetime) ? overlap + (Duration / (2 * Literal.Nanoseconds(lifetime))) : overlap;
        ResultEntry[] results = [Snr, AssignmentError, runner.Result("formula_error", formula), PeakPhotons];
        return detector.AddTo(runner.Experiment([pulse], duration, [0, 1], results));
    }

    /// <summary>The error of single shots, if the pulse ends at a time. The qubit decays at least as T1 says.</summary>
    public (double Value, double Uncertainty) TrueError(DriveSetting pulse, double duration, double lifetime)
    {
        var experiment = detector.AddTo(runner.Experiment([pulse], duration, [0, 1], [AssignmentError]));
        double missing = (1 / lifetime) - (1 / topology.Qubit.Lifetime);
        if (missing > NegligibleDecay / lifetime)
        {
            var rate = (1 / Literal.Time(1 / missing)).ToSyntax();
            var decay = new JumpEntry(
                topology.Definition.FreshName("decay"),
                new NameSyntax(topology.Qubit.Name),
                rate
            );
            experiment = experiment with { Jumps = [.. experiment.Jumps, decay] };
        }

        var (solution, _) = runner.Converge(experiment);
        notices.Adopt(solution);
        return (solution.Results.Values.First().Value, solution.Errors.Values.First().Total);
    }

    /// <summary>Follows a pulse's fields and SNR, which is far cheaper than its single shots.</summary>
    public ReadoutPulse Trace(DriveSetting pulse, double duration, double lifetime)
    {
        double efficiency = detector.Efficiency;
        var envelope = new Scalar(Formula.Call("envelope", Formula.Name(pulse.Name)));
        Scalar[] traces = [envelope, Field(0), Field(1), Photons(0), Photons(1)];
        var experiment = runner.Experiment([pulse], duration, [0, 1], [Snr, PeakPhotons]) with
        {
            Sample = Literal.Nanoseconds(RoundNumbers.UpToGridStep(duration / SampleIntervals)).ToSyntax(),
            Series = [.. traces.Select((value, k) => runner.Series($"trace{k}", value))],
        };
        var (solution, _) = runner.Converge(experiment);
        notices.Adopt(solution);

        var samples = Samples(solution, pulse.Carrier, efficiency, lifetime);
        var fit = SnrFit.Of(samples.ConvertAll(sample => (sample.Time, sample.Snr)));
        return new()
        {
            Samples = samples,
            Fit = fit,
            Delay = fit.Delay,
            FittedDisplacement = fit.Slope / Math.Sqrt(2 * efficiency * line.Kappa),
            Basis = solution.Basis.ToString(),
            SnrError = solution.Errors.Values.First().Total,
        };
    }

    // A filter or a ramp would round the pulse off at the end of the run, and pixels change nothing in a steady state.
    private static PulseEntry Unshaped(PulseEntry pulse) =>
        pulse with
        {
            Filter = null,
            Ramp = null,
            Basis = null,
            Step = null,
            Free = null,
        };

    /// <summary>Demodulates the traces, and integrates their signal by the trapezoidal rule.</summary>
    private List<ReadoutSample> Samples(Solution solution, double carrier, double efficiency, double lifetime)
    {
        var series = solution.Series.Values.ToList();
        var samples = new List<ReadoutSample>();
        double integral = 0;
        double before = 0;
        foreach (var (k, time) in series[0].Times.Index())
        {
            var frame = Complex.FromPolarCoordinates(line.FieldScale, carrier * time);
            var (g, e) = (frame * series[1].Values[k], frame * series[2].Values[k]);
            double signal = Math.Pow((e - g).Magnitude, 2);
            integral += k == 0 ? 0 : (time - samples[^1].Time) * (before + signal) / 2;
            before = signal;

            double snr = Math.Sqrt(2 * efficiency * line.Kappa * integral);
            double error = SnrFit.FormulaError(snr, time, lifetime);
            var photons = (series[3].Values[k].Real, series[4].Values[k].Real);
            samples.Add(new(time, series[0].Values[k].Real, (g, e), photons, snr, error));
        }

        return samples;
    }

    private DriveSetting Playing(Scalar envelope) => new(line.Drive, line.Carrier, envelope);

    private Scalar Field(int level) => runner.Expect(level, new(_output.Operator));

    private Scalar Photons(int level)
    {
        var lowering = Formula.Name(line.Resonator);
        return runner.Expect(level, lowering.Adjoint().Join('*', lowering));
    }

    // With its own jumps the qubit would have no steady state in e.
    private Definition Steady(double amplitude)
    {
        var onQubit = topology
            .Bound.Jumps.Where(jump =>
                jump.Operator.Terms.All(term => term.Product.Factors.All(factor => factor.Mode == topology.QubitMode))
            )
            .Select(jump => jump.Name);
        var experiment = runner.Experiment(
            [Playing(Literal.Frequency(amplitude) * Min(1, Rise))],
            Math.Ceiling(Ramp + (SettlingLifetimes / line.Mode.Linewidth)),
            [0, 1],
            [
                runner.Result("photons_g", Final(Photons(0))),
                runner.Result("photons_e", Final(Photons(1))),
                runner.Result("distance", Final(Distance)),
            ]
        );
        return experiment with
        {
            Jumps = [.. experiment.Jumps.ExceptBy(onQubit, jump => jump.Name)],
            Pulses = [.. experiment.Pulses.Select(Unshaped)],
        };
    }

    private SteadyState Measure(double amplitude, Approximation model) =>
        Read(amplitude, runner.Solve(Steady(amplitude), model).Values);

    private SteadyState Read(double amplitude, double[] values) =>
        new(amplitude, values[0], values[1], line.FieldScale * values[2]);

    private (SteadyState State, PhotonLaw Law) Search(
        double photons,
        SteadyState state,
        double power,
        Approximation model,
        double tolerance
    )
    {
        var law = new PhotonLaw(state.Amplitude, state.Photons, power);
        for (int tries = 0; tries < PhotonLaw.MostTries && law.Misses(photons, tolerance); tries++)
        {
            state = Measure(law.NextAmplitude(photons), model);
            law = law.Through(state.Amplitude, state.Photons);
        }

        return (state, law);
    }
}
