using Costate.Workflows.Calibration;
using static Costate.Physics;

namespace Costate.Workflows.Devices;

/// <summary>The calibrated square pulse that a readout is compared with.</summary>
internal sealed record SquarePulse(double Amplitude, double End, ReadoutEstimate Estimate);

/// <summary>The problem of a dispersive readout.</summary>
/// <param name="Device">A device with a resonator.</param>
/// <param name="Duration">The length of the readout.</param>
/// <param name="Photons">The most photons in the resonator.</param>
/// <param name="PhotonsLeft">The most photons at the end, if they are limited.</param>
internal sealed record ReadoutProblem(FittedDevice Device, double Duration, double Photons, double? PhotonsLeft)
{
    public const double UsualLeakage = 0.01;

    private const int Pixels = 25;
    private const int MostTaper = 5;

    private readonly LinearReadout _linear = new(Device);

    /// <summary>The largest amplitude of the pulse.</summary>
    public double Max { get; init; }

    public double MostLeakage { get; init; } = UsualLeakage;

    public double OffsetCharge { get; init; }

    public bool ChecksIonisation { get; init; }

    public SquarePulse? Square { get; init; }

    public Solution? SquareSolution => Square is null ? null : (this with { Square = null }).Solution(Square.Estimate);

    public double Pixel => Math.Max(1, Math.Round(Duration / Pixels));

    /// <summary>No finer than the share of the signal that the qubit's decay takes.</summary>
    public double Accuracy => Math.Clamp(RoundNumbers.ToDigits(2 * Duration / Lifetime, 1), 0.01, 0.1);

    private double Lifetime => Device.Observed.Qubit.Lifetime;

    /// <summary>An estimate under the names of the problem's results.</summary>
    public Solution Solution(ReadoutEstimate estimate)
    {
        var results = new OrderedDictionary<string, Quantity> { ["snr"] = new(estimate.Snr) };
        if (Square is not null)
        {
            results["snr_over_square"] = new(estimate.Snr / Square.Estimate.Snr);
        }

        results["assignment_error"] = new(estimate.AssignmentError);
        results["formula_error"] = new(SnrFit.FormulaError(estimate.Snr, Duration, Lifetime));
        results["peak_photons"] = new(estimate.PeakPhotons);
        results["photons_left"] = new(estimate.PhotonsLeft);
        return new() { Results = results };
    }

    public ProblemDraft Draft(double amplitude, Step[] steps)
    {
        var draft = new ProblemDraft(
            Device.Bare,
            dephases: false,
            offsetCharge: Device.Bare.RotatingWave ? null : OffsetCharge
        );
        var (builder, toml, given) = (draft.Builder, draft.Toml, Device.Bare.Given);
        builder.Title = $"Readout of a {NumberText.Frequency(given.QubitFrequency)} transmon";

        var efficiency = builder.Parameter("eta", Literal.Number(given.Efficiency ?? 1));
        var duration = builder.Parameter("T", Literal.Nanoseconds(Duration));
        var carrier = builder.Parameter("w_probe", Literal.Frequency(_linear.Carrier, 8));
        toml.Above("parameters.eta", "");
        toml.Beside("parameters.eta", "the efficiency of the readout chain");
        toml.Beside("parameters.w_probe", "midway between the lines for g and e");

        var envelope = Literal.Frequency(amplitude, 6) * Windows(steps, duration);
        var probe = builder.Pulse("probe", envelope, Settings(steps, carrier));
        toml.Above("pulses.probe.envelope", "The start is calibrated to the limit on photons.");
        draft.AddToHamiltonian(probe * ProblemDraft.Quadrature(draft.Outer!));

        double samplesInPixel = Math.Clamp(Math.Ceiling(2 * Pixel * _linear.FastestRate), 2, 10);
        builder.Duration = duration;
        builder.Sample = Literal.Nanoseconds(Pixel / samplesInPixel);

        var g = builder.State("g", Dressed(draft.Qubit[0]));
        var e = builder.State("e", Dressed(draft.Qubit[1]));
        AddSignal(draft, g, e, efficiency, carrier);
        AddPhotons(draft, g, e);
        AddLeakage(draft, g, e);

        builder.Solver = new() { Accuracy = Accuracy };
        toml.Beside("solver.accuracy", "following the field of a qubit that decays meanwhile takes a far larger basis");
        builder.Optimizer = new() { Iterations = 60 };
        return draft;
    }

    private static Scalar Windows(Step[] steps, Scalar duration)
    {
        Scalar Edge(int count) => count == 0 ? 0 : Literal.Nanoseconds(steps.Take(count).Sum(step => step.Length));
        Scalar Term(int k)
        {
            // A pulse that does not empty the resonator stays level to the end, whatever duration the user sets.
            var window = Window(
                Edge(k),
                k > 0 && k == steps.Length - 1 && steps[k].Height == 1 ? duration : Edge(k + 1)
            );
            return steps[k].Height == 1 ? window : Literal.Number(Math.Abs(steps[k].Height), 4) * window;
        }

        var sum = Term(0);
        for (int k = 1; k < steps.Length; k++)
        {
            sum = steps[k].Height < 0 ? sum - Term(k) : sum + Term(k);
        }

        return sum;
    }

    private void AddLeakage(ProblemDraft draft, State g, State e)
    {
        // A filter hardly dresses the qubit, and without rwa it would take minutes to diagonalise.
        Mode[] by = Device.Bare is { HasFilter: true, RotatingWave: false } ? [draft.Resonator!] : [];
        var outside = 1 - draft.Qubit.DressedProjector(0, by) - draft.Qubit.DressedProjector(1, by);
        var leaked = draft.Builder.Operator("leaked", outside);
        var worse = Physics.Max(Final(g.Expect(leaked)), Final(e.Expect(leaked)));

        // To resolve the little that heating leaks would take twice the rank, and ten times as long.
        var leakage = draft.Builder.Result("leakage", worse, accuracy: 0.3, absolute: MostLeakage / 10);

        // Heating takes e to f under any pulse.
        double most = MostLeakage + (2 * Device.Bare.Thermal * Duration / Lifetime);
        draft.Builder.Constraint("contained", leakage <= Literal.Number(most, 2));
        if (ChecksIonisation)
        {
            draft.Builder.CheckIonisation(draft.Qubit, MostLeakage);
            draft.Toml.Beside("parameters.offset_charge", "it drifts; here the pulse ionises least");
            draft.Toml.Above("ionisation.q", "The optimum is also checked at every other offset charge.");
        }

        draft.Toml.Above(
            "results.leakage",
            "On dressed levels, whatever the resonator holds. "
                + "Bare levels would count the photons' own mixing as leakage."
        );
    }

    // The square pulse ends when it must, and not with a pixel.
    private PulseSettings Settings(Step[] steps, Scalar carrier) =>
        steps.Length == 1
            ? new() { Carrier = carrier }
            : new()
            {
                Carrier = carrier,
                Basis = PulseBasis.Pixels,
                Step = Literal.Nanoseconds(Pixel),
                Max = Literal.Frequency(Max, 6),
            };

    private void AddSignal(ProblemDraft draft, State g, State e, Scalar efficiency, Scalar carrier)
    {
        var (builder, toml, output) = (draft.Builder, draft.Toml, draft.Output!);
        var difference = e.Expect(output) - g.Expect(output);
        var tapered =
            difference * Exp(-builder.FreeParameter("taper", 0, min: 0, max: MostTaper) * T / Physics.Duration);
        builder.Series("weights", tapered * Exp(I * carrier * T));
        toml.Beside("parameters.taper", "late signal counts less, after decay");
        toml.Above(
            "series.weights",
            "The detector's weights, demodulated at the carrier. Without a taper they are the matched filter."
        );

        var snr = builder.Result("snr", Sqrt(2 * efficiency * draft["kappa"] * Integral(Pow(Abs(difference), 2))));
        if (Square is not null)
        {
            builder.Result("snr_over_square", snr / Literal.Number(Square.Estimate.Snr, 4));
            string ending = $" that ends at {NumberText.Nanoseconds(Square.End)}, to wait for the resonator to empty,";
            toml.Above(
                "results.snr_over_square",
                $"A square pulse of {NumberText.Frequency(Square.Amplitude, 5)}{(PhotonsLeft is null ? "" : ending)} "
                    + "has the same peak of photons."
            );
            toml.Beside("results.snr_over_square", "for the values above");
        }

        var lifetime = Device.Bare.Decays ? draft["T1"] : Literal.Time(Lifetime, 4);
        var detector = builder.Detector("digitiser", "output", efficiency, [g, e], tapered);
        builder.Cost("log_error", Log(builder.Result("assignment_error", detector.ReadoutError, accuracy: 0.1)));
        builder.Result("formula_error", (Erfc(snr / 2) / 2) + (Physics.Duration / (2 * lifetime)), accuracy: 0.3);
        toml.Above("results.assignment_error", "The true error of single shots, and then the paper's estimate of it.");
    }

    private void AddPhotons(ProblemDraft draft, State g, State e)
    {
        var (builder, inResonator) = (draft.Builder, draft.Resonator!.Number);
        var fromG = builder.Series("photons_g", g.Expect(inResonator));
        var fromE = builder.Series("photons_e", e.Expect(inResonator));
        var peak = builder.Result("peak_photons", Physics.Max(Peak(fromG), Peak(fromE)));
        builder.Constraint("photons", peak <= Literal.Number(Photons));

        var all = draft.Filter is { } filter ? inResonator + filter.Number : inResonator;
        var addedToE = Final(e.Expect(all)) - At(0, e.Expect(all));
        double negligible = RoundNumbers.ToDigits(Math.Min(PhotonsLeft ?? 1, 0.02) / 20, 2);
        var left = builder.Result("photons_left", Physics.Max(Final(g.Expect(all)), addedToE), 0.1, negligible);
        draft.Toml.Above("results.photons_left", "Part of an idle e sits in the resonator, and does not count.");
        if (PhotonsLeft is { } most)
        {
            builder.Constraint("emptied", left <= Literal.Number(most));
        }
    }
}
