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

    // A leak shows within this time, however long the reset.
    private const double LongestCheck = 150;
    private const double CheckTolerance = 1e-6;

    private static readonly double UsualMax = 600 * Unit.Megahertz.Size;

    // The drive can fall on one of the transmon's higher transitions, and a weaker one then shifts it away.
    private static readonly double[] SharesOfStrongest = [1, 0.85, 0.7];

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
        var tried = new List<Trial>();
        foreach (double share in SharesOfStrongest)
        {
            tried.Add(Try(RoundNumbers.Frequency(share * _strongest)));
            if (tried[^1].Leakage < tried[^1].Residuals.Values.Max() / 3)
            {
                break;
            }
        }

        var (pulses, residuals, leakage) = tried.MinBy(each => each.Residuals.Values.Max() + each.Leakage)!;
        if (leakage > residuals.Values.Max())
        {
            _template.Notices.Warn(
                $"the drives leave about {NumberText.Number(leakage, 2)} beyond f, which the estimates do not count; "
                    + "the search will work on that, or try a lower --max-amplitude"
            );
        }

        var results = residuals.Select(each => KeyValuePair.Create(each.Key, new Quantity(each.Value)));
        return _template.Finish(
            _problem.Draft(pulses),
            new() { Results = new OrderedDictionary<string, Quantity>(results) },
            ("duration", new(_problem.Duration, 1)),
            ("carrier", new(pulses.Carrier, -1)),
            ("amplitude", new(pulses.Amplitude, -1)),
            ("ef_carrier", new(pulses.EfCarrier, -1)),
            ("ef_amplitude", new(pulses.EfAmplitude, -1)),
            ("max_amplitude", new(_max, -1))
        );
    }

    /// <summary>Calibrates the chain, and then looks in the whole model for what the chain cannot show.</summary>
    private Trial Try(double amplitude)
    {
        _template.Notices.Tell($"trying an f0-g1 drive of {NumberText.Frequency(amplitude)}");
        var chain = new ResetChain(_template, amplitude);
        OrderedDictionary<string, double> Residuals(ResetCandidate trial) =>
            _template.Solve(chain.Under(trial, _problem));
        var pulses = Calibrate(chain.Guess(_max), trial => Residuals(trial).Values.Max());

        var leakage = (_problem with { Duration = Math.Min(_problem.Duration, LongestCheck) }).Leakage(pulses);
        var model = _template.Fixed(leakage, ResetChain.TransmonLevels, CheckTolerance).WithRank(null);
        return new(pulses, Residuals(pulses), _template.Solve(leakage, model)["leakage"]);
    }

    private ResetCandidate Calibrate(ResetCandidate pulses, Func<ResetCandidate, double> worstResidual)
    {
        // Residuals fall exponentially, so their logarithms are nearer to parabolas.
        double Cost(ResetCandidate trial) => Math.Log(Math.Max(Outputs.Negligible, worstResidual(trial)));
        double width = Math.Min(_line.Width, 2 * pulses.Coupling) / 10;

        var first = Scan.Around(pulses.Carrier, width, carrier => Cost(pulses with { Carrier = carrier }));
        pulses = pulses with { Carrier = first.Best };

        var second = Scan.Around(pulses.EfCarrier, width, carrier => Cost(pulses with { EfCarrier = carrier }));
        pulses = pulses with { EfCarrier = second.Best };

        ResetCandidate WithHeight(double height) => pulses with { EfAmplitude = Math.Min(_max, height) };
        var third = Scan.AroundInRatio(pulses.EfAmplitude, 0.1, height => Cost(WithHeight(height)));
        return WithHeight(third.Best);
    }

    private sealed record Trial(ResetCandidate Pulses, OrderedDictionary<string, double> Residuals, double Leakage);
}
