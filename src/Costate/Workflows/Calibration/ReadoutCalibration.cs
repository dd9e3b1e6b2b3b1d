using System.Numerics;
using Costate.Workflows.Calibration;

namespace Costate;

/// <summary>
/// The choices of a readout calibration, in ns and rad/ns. Whatever is null is found from the problem.
/// </summary>
public sealed record ReadoutSettings
{
    /// <summary>
    /// The resonator's photons in the steady state, for the brighter of g and e. By default the critical photon number.
    /// </summary>
    public double? Photons { get; init; }

    /// <summary>
    /// By default midway between the lines for g and e of the normal mode that is nearest to the pulse's own carrier.
    /// </summary>
    public double? Carrier { get; init; }

    /// <summary>The measurement efficiency η. By default the detector's, the parameter <c>eta</c>, or 1.</summary>
    public double? Efficiency { get; init; }

    /// <summary>
    /// The T1 in the paper's formula, by default the dressed qubit's. A shorter one adds to the true error.
    /// </summary>
    public double? Lifetime { get; init; }

    /// <summary>
    /// How many times higher the two-step pulse is in its first 4 ns. By default 2.5, or what the pulse's <c>max</c>
    /// allows.
    /// </summary>
    public double? StepHeight { get; init; }

    /// <summary>The longest integration time. By default somewhat beyond that of the lowest error.</summary>
    public double? Duration { get; init; }

    /// <summary>The mode to read.</summary>
    public string? Qubit { get; init; }

    /// <summary>The oscillator, or the named lowering operator, whose photons count.</summary>
    public string? Resonator { get; init; }

    /// <summary>The pulse to calibrate.</summary>
    public string? Drive { get; init; }

    /// <summary>The jump that carries the signal away.</summary>
    public string? Output { get; init; }

    /// <summary>The problem's detector, if it has several. Without any, a matched filter reads the output.</summary>
    public string? Detector { get; init; }

    /// <summary>Further integration times at which the true error is solved, each at its nearest sample.</summary>
    public IReadOnlyList<double>? ErrorTimes { get; init; }
}

/// <summary>
/// The flat and the two-step pulse of a dispersive readout, calibrated to a photon number, in ns and rad/ns.
/// </summary>
/// <include file="../../Examples.xml" path="examples/example[@name='ReadoutCalibration']"/>
public sealed record ReadoutCalibration
{
    internal ReadoutCalibration() { }

    /// <summary>The settings, with every default filled in.</summary>
    public ReadoutSettings Settings { get; internal init; } = new();

    /// <summary>The height of the flat pulse, and of the two-step pulse's second step.</summary>
    public double Amplitude { get; internal init; }

    /// <summary>The photons that this amplitude leaves in the steady state, from g and from e.</summary>
    public (double G, double E) SteadyPhotons { get; internal init; }

    /// <summary>
    /// The distance between the output mode's fields for g and e in the steady state: simulated, by the paper's
    /// formula, and for one linear normal mode.
    /// </summary>
    public (double Simulated, double Paper, double SingleMode) Displacement { get; internal init; }

    /// <summary>The constant pulse with ramps of 2 ns.</summary>
    public ReadoutPulse Flat { get; internal init; } = new();

    /// <summary>The pulse that is higher in its first 4 ns.</summary>
    public ReadoutPulse TwoStep { get; internal init; } = new();

    /// <summary>The warnings of the run.</summary>
    public IReadOnlyList<string> Warnings { get; internal init; } = [];

    /// <summary>The reasons not to trust these numbers.</summary>
    public IReadOnlyList<string> Doubts { get; internal init; } = [];

    /// <summary>Calibrates a problem's readout pulse. Its other pulses are off meanwhile.</summary>
    /// <param name="problem">A qubit, a lossy resonator, and a pulse with a carrier that drives it.</param>
    /// <param name="settings">The choices.</param>
    /// <param name="options">Resources and reporting.</param>
    /// <exception cref="ProblemException">
    /// The problem or a setting is wrong, or a part of the device is missing or ambiguous.
    /// </exception>
    /// <exception cref="NumericalException">A solve does not converge.</exception>
    public static ReadoutCalibration Run(Problem problem, ReadoutSettings? settings = null, RunOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(problem);
        return new ReadoutCalibrator(problem, settings ?? new(), options ?? new()).Run();
    }

    /// <summary>
    /// Writes <c>calibration.json</c>, <c>readout.csv</c>, <c>flat.toml</c> and <c>two-step.toml</c>, replacing only
    /// files that Costate wrote.
    /// </summary>
    /// <param name="directory">The folder, which is created if need be.</param>
    /// <exception cref="ProblemException">A file cannot be written, or the problem holds C# code.</exception>
    public void Write(string directory) => ReadoutFolder.Write(directory, this);
}

/// <summary>How well one reference pulse reads the qubit.</summary>
public sealed record ReadoutPulse
{
    internal ReadoutPulse() { }

    /// <summary>The user's problem with this pulse.</summary>
    public Problem Problem { get; internal init; } = null!;

    /// <summary>The readout against time.</summary>
    public IReadOnlyList<ReadoutSample> Samples { get; internal init; } = [];

    /// <summary>τ₀ of the fit SNR = α √(2ηκ) (√τ − √τ₀).</summary>
    public double Delay { get; internal init; }

    /// <summary>α of that fit.</summary>
    public double FittedDisplacement { get; internal init; }

    /// <summary>The sample with the lowest true error, of those for which it was solved.</summary>
    public ReadoutSample Best =>
        Samples.Where(sample => !double.IsNaN(sample.AssignmentError)).MinBy(sample => sample.AssignmentError)!;

    /// <summary>The sample with the lowest error by the paper's formula.</summary>
    public ReadoutSample BestByFormula => Samples.MinBy(sample => sample.FormulaError)!;

    /// <summary>The most photons at any time, from either state.</summary>
    public double PeakPhotons => Samples.Max(sample => Math.Max(sample.Photons.G, sample.Photons.E));

    internal SnrFit Fit { get; init; }

    internal string Basis { get; init; } = "";

    /// <summary>The estimated error of the last SNR.</summary>
    internal double SnrError { get; init; }
}

/// <summary>A readout at one time.</summary>
public sealed record ReadoutSample
{
    internal ReadoutSample(
        double time,
        double envelope,
        (Complex G, Complex E) field,
        (double G, double E) photons,
        double snr,
        double formulaError
    ) => (Time, Envelope, Field, Photons, Snr, FormulaError) = (time, envelope, field, photons, snr, formulaError);

    /// <summary>Since the start of the pulse.</summary>
    public double Time { get; internal init; }

    /// <summary>The pulse, after its pixels and filter.</summary>
    public double Envelope { get; internal init; }

    /// <summary>The output mode's mean field from g and from e, in the frame of the carrier.</summary>
    public (Complex G, Complex E) Field { get; internal init; }

    /// <summary>The resonator's photons from g and from e.</summary>
    public (double G, double E) Photons { get; internal init; }

    /// <summary>Of the signal integrated up to now.</summary>
    public double Snr { get; internal init; }

    /// <summary>
    /// The true error of single shots, if the pulse ends now. It is solved where it is likely to be lowest, and at
    /// <see cref="ReadoutSettings.ErrorTimes"/>. Elsewhere it is NaN.
    /// </summary>
    public double AssignmentError { get; internal init; } = double.NaN;

    /// <summary>The paper's erfc(SNR/2)/2 + t/(2 T1).</summary>
    public double FormulaError { get; internal init; }

    /// <summary>The estimated error of <see cref="AssignmentError"/>.</summary>
    internal double Uncertainty { get; init; } = double.NaN;
}
