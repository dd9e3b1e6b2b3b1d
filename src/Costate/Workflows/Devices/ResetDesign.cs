using Costate.Language.Expressions;
using Costate.Solving;
using Costate.Workflows.Calibration;

namespace Costate.Workflows.Devices;

/// <summary>
/// Calibrates the flat pulses of an f0-g1 reset in three stages: each carrier, then the e-f amplitude.
/// </summary>
internal sealed class ResetDesign
{
    private const double ShortestDuration = 24;

    // The drive's matrix element over its distance from the qubit's transitions. Beyond it the transmon is excited.
    private const double StrongestDrive = 0.3;

    // An f0-g1 coupling beyond this share of the linewidth no longer speeds the reset up.
    private const double UsefulCoupling = 0.6;

    // The start leaves the optimiser room below the limit.
    private const double ShareOfMax = 0.8;

    private static readonly double UsualMax = 600 * Unit.Megahertz.Size;

    // The drive can fall on one of the transmon's higher transitions, and a weaker one then shifts it away.
    private static readonly double[] SharesOfStrongest = [1, 0.8];

    private readonly ProblemTemplate _template;
    private readonly Line _line;
    private readonly double _max;
    private readonly double _strongest;
    private readonly ResetProblem _problem;

    public ResetDesign(ProblemTemplate template)
    {
        _template = template;
        _line = template.Device.Observed.Probed;
        _max = template.Limits.MaxAmplitude ?? UsualMax;
        if (F0g1 <= 0)
        {
            throw new ProblemException(
                null,
                $"the resonator lies above level f, at {NumberText.Frequency(Given.QubitFrequency + Ef)}, "
                    + "so no drive turns f into a photon",
                "this reset needs a lower resonator"
            );
        }

        // To lowest order, with the exchange coupling that this line's shift implies.
        double charge = template.Bare.Charge();
        double squaredCoupling = Math.Abs(Plausibility.SquaredCoupling(Given, _line.G.Real, _line.Shift));
        double couplingPerAmplitude = charge * Math.Abs(_line.Shift) / Math.Sqrt(8 * squaredCoupling);
        double detuning = Math.Min(Math.Abs(F0g1 - Ef), Math.Abs(F0g1 - Given.QubitFrequency));
        double safe = StrongestDrive * detuning / charge;
        double useful = UsefulCoupling * _line.Width / couplingPerAmplitude;
        _strongest = Math.Min(ShareOfMax * _max, Math.Min(safe, useful));

        double rate = Math.Min(_line.Width / 3, 2 * Math.Pow(couplingPerAmplitude * _strongest, 2) / _line.Width);
        double duration = template.Duration(ShortestDuration, () => RoundNumbers.ToDigits(8 / rate, 2));
        _problem = new(template.Bare, duration, _max);
    }

    private Measurements Given => _template.Bare.Given;

    /// <summary>The e-f transition without a drive.</summary>
    private double Ef => Given.QubitFrequency + Given.Anharmonicity;

    /// <summary>The f0-g1 transition without a drive.</summary>
    private double F0g1 => Given.QubitFrequency + Ef - _line.G.Real;

    public StartingProblem Run()
    {
        _template.Notices.Tell(
            $"calibrating flat pulses of {NumberText.Nanoseconds(_problem.Duration)} "
                + $"near {NumberText.Frequency(F0g1)} and {NumberText.Frequency(Ef)}"
        );
        var (predicted, model) = SharesOfStrongest
            .Select(share => Predict(RoundNumbers.Frequency(share * _strongest)))
            .MinBy(each => WorstResidual(each.Pulses, each.Model));
        var pulses = Calibrate(predicted, model);
        return _template.Finish(
            _problem.Draft(pulses),
            null,
            ("duration", new(_problem.Duration, 1)),
            ("carrier", new(pulses.Carrier, -1)),
            ("amplitude", new(pulses.Amplitude, -1)),
            ("ef_carrier", new(pulses.EfCarrier, -1)),
            ("ef_amplitude", new(pulses.EfAmplitude, -1)),
            ("max_amplitude", new(_max, -1))
        );
    }

    /// <summary>The pulses that the driven eigenstates predict for an amplitude, and a model that holds them.</summary>
    private (ResetCandidate Pulses, Approximation Model) Predict(double amplitude)
    {
        var draft = _problem.Draft(new() { Carrier = F0g1, EfCarrier = Ef }).Build();
        var smooth = draft with
        {
            Pulses = [.. draft.Pulses.Select(pulse => pulse with { Basis = null, Step = null })],
        };
        var topology = new DeviceTopology(new(smooth), null, _template.Options.Cancellation);
        var (index, mode) = topology.Spectrum.NormalModes.Index().MinBy(each => DistanceToLine(each.Item));
        var runner = new ExperimentRunner(topology, _template.Options);
        var experiments = new ResetExperiments(topology, runner, topology.Bound.Pulses[0], topology.Bound.Pulses[1]);
        var (resonance, model) = experiments.Predict(index + 1, amplitude, _problem.Duration / 4);

        double efCoupling = Math.Min(resonance.Coupling, _line.Width / 3) * ResetExperiments.LikelyBest;
        var pulses = new ResetCandidate
        {
            Amplitude = amplitude,

            // The loss of a broad filter pulls the line far from its normal mode.
            Carrier = resonance.Carrier + mode.Frequency - mode.DampedFrequency,
            EfCarrier = resonance.EfCarrier,
            EfAmplitude = Math.Min(_max, efCoupling / resonance.EfElement),
            Coupling = resonance.Coupling,
        };
        return (pulses, ResetExperiments.Undisplaced(model, states: 3));
    }

    private double DistanceToLine(NormalMode mode) =>
        Math.Abs(mode.DampedFrequency - _line.G.Real) + Math.Abs(mode.Linewidth - _line.Width);

    private ResetCandidate Calibrate(ResetCandidate pulses, Approximation model)
    {
        // Residuals fall exponentially, so their logarithms are nearer to parabolas.
        double Cost(ResetCandidate trial) => Math.Log(WorstResidual(trial, model));
        double width = Math.Min(_line.Width, 2 * pulses.Coupling) / 10;

        var first = Scan.Around(pulses.Carrier, width, carrier => Cost(pulses with { Carrier = carrier }));
        pulses = pulses with { Carrier = first.Best };

        var second = Scan.Around(pulses.EfCarrier, width, carrier => Cost(pulses with { EfCarrier = carrier }));
        pulses = pulses with { EfCarrier = second.Best };

        ResetCandidate WithHeight(double height) => pulses with { EfAmplitude = Math.Min(_max, height) };
        var third = Scan.AroundInRatio(pulses.EfAmplitude, 0.1, height => Cost(WithHeight(height)));
        return WithHeight(third.Best);
    }

    private double WorstResidual(ResetCandidate pulses, Approximation model) =>
        Math.Max(Outputs.Negligible, _template.Solve(_problem.Draft(pulses), model).Values.Max());
}
