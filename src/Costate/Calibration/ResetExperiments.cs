using Costate.Binding;
using Costate.Control;
using Costate.Model;
using Costate.Spectra;
using static Costate.Calibration.Formulas;

namespace Costate.Calibration;

/// <summary>The experiments of a reset calibration, and the paper's three stages.</summary>
internal sealed class ResetExperiments(Wiring wiring, Bench bench, BoundPulse f0g1, BoundPulse ef)
{
    public const double Ramp = 4;

    private const double ScanTolerance = 1e-6;
    private const int MostTransmonLevels = 24;

    // The share of the f0-g1 coupling by which the lines may still move as the transmon grows.
    private const double SettledShare = 0.01;

    private readonly string _ramps = Ramps(wiring, f0g1, ef);

    public Setting[] Pulses(ResetCandidate candidate) =>
        [new(f0g1, candidate.Carrier, $"{Frequency(candidate.Amplitude)} * {_ramps}"), new(ef, candidate.EfCarrier, $"{Frequency(candidate.EfAmplitude)} * {_ramps}")];

    public Definition Reset(ResetCandidate candidate, double duration, params int[] levels) => bench.Experiment(
        [.. Pulses(candidate).Take(candidate.EfAmplitude == 0 ? 1 : 2)], duration, levels,
        levels.Select(level => bench.Result($"residual_{"gef"[level]}", $"1 - final(overlap({bench.State(level)}, dressed({wiring.Qubit.Name}=0)))")));

    public ResetResiduals Residuals(ResetCandidate candidate, double duration, Approximation model) =>
        Read(duration, bench.Solve(Reset(candidate, duration, 0, 1, 2), model with { Displaced = [[], [], []] }));

    public static ResetResiduals Read(double duration, Evaluation evaluation) => new(duration, evaluation.Values[0], evaluation.Values[1], evaluation.Values[2]);

    /// <summary>
    /// The resonance, and the smallest model that has it where the next two sizes do. The drive lies near the transmon's
    /// higher transitions, so a transmon that is too small misplaces the line.
    /// </summary>
    public (RamanResonance Resonance, Approximation Model) Predict(int mode, double amplitude)
    {
        var experiment = bench.Experiment([], 1, [], []);
        var (session, rotating) = (bench.Open(experiment), bench.Open(experiment with { RotatingWave = true }));
        var sizes = new Sizes(session);
        var model = sizes.Smallest([]) with { Displaced = [[]] };
        model = new StepErrors(session).AreFree ? model.WithTolerance(ScanTolerance) : model;
        var ladder = new List<(RamanResonance Resonance, Approximation Model)>();
        for (; ; model = sizes.Grown(model, [wiring.QubitMode], growth: 0))
        {
            var levels = new LabelledLevels(rotating.Lower(model.Truncation, []), 2);
            var last = RamanResonance.Of(
                levels, wiring.QubitMode, wiring.Mode(wiring.Spectrum.NormalModes[mode - 1].Name), DriveOperator.Of(bench, f0g1, levels), DriveOperator.Of(bench, ef, levels), amplitude);
            ladder.Add((last, model));
            bool Agrees(RamanResonance other) =>
                Math.Max(Math.Abs(other.Carrier - last.Carrier), Math.Abs(other.EfCarrier - last.EfCarrier)) <= SettledShare * last.Coupling;
            if (ladder.Count >= 3 && ladder.TakeLast(3).All(each => Agrees(each.Resonance)))
            {
                return ladder[^3];
            }

            if (!sizes.Automatic.Contains(wiring.QubitMode) || model.Truncation.Levels[wiring.QubitMode] >= MostTransmonLevels)
            {
                return ladder[^1];
            }
        }
    }

    /// <summary>The f0-g1 frequency from f, and then from e the e-f frequency and the e-f amplitude.</summary>
    public ResetCandidate Calibrate(int mode, double amplitude, RamanResonance resonance, Approximation model, double probeTime)
    {
        double Residual(ResetCandidate trial, int level) => bench.Solve(Reset(trial, probeTime, level), model).Values[0];
        double coupling = resonance.Coupling, linewidth = wiring.Spectrum.NormalModes[mode - 1].Linewidth;
        var candidate = new ResetCandidate { Mode = mode, Amplitude = amplitude, Coupling = coupling, EfCarrier = resonance.EfCarrier };
        var first = Scan.Around(resonance.Carrier, Math.Max(linewidth / 4, coupling / 2), carrier => Residual(candidate with { Carrier = carrier }, 2));

        // Both links of the chain from e to g1 start equally strong.
        candidate = candidate with { Carrier = first.Best, EfAmplitude = coupling / resonance.EfElement };
        var second = Scan.Around(resonance.EfCarrier, Math.Max(coupling / 3, 1 / probeTime), carrier => Residual(candidate with { EfCarrier = carrier }, 1));

        candidate = candidate with { EfCarrier = second.Best };
        double halfTurn = Math.PI / (2 * probeTime * resonance.EfElement);
        var third = Scan.AroundInRatio(Math.Max(0.7 * candidate.EfAmplitude, halfTurn), 0.15, height => Residual(candidate with { EfAmplitude = height }, 1));
        return candidate with { EfAmplitude = third.Best, Scans = [first, second, third] };
    }

    // A filter's tail must end within the run, or the transmon is left dressed by the drive.
    private static string Ramps(Wiring wiring, params BoundPulse[] pulses)
    {
        double tail = pulses.Max(pulse => pulse.Entry.Filter is { } filter ? Math.PI / (2 * Wiring.Evaluate(wiring.Definition, filter, -1, "a filter")) : 0);
        return $"relu(min(1, t / {Time(Ramp)}, (duration - {(tail > 0 ? $"{Time(RoundUp(tail))} - " : "")}t) / {Time(Ramp)}))";
    }
}
