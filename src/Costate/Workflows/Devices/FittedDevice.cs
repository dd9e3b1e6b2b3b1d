using Costate.Workflows;
using Costate.Workflows.Calibration;
using Costate.Workflows.Devices;

namespace Costate;

/// <summary>A measurement, beside what the fitted model gives for it.</summary>
public sealed record Reproduction
{
    internal Reproduction(string name, Quantity measured, Quantity model) =>
        (Name, Measured, Model) = (name, measured, model);

    /// <summary>Its name in <c>costate init --json</c>.</summary>
    public string Name { get; internal init; }

    /// <summary>The value that was given.</summary>
    public Quantity Measured { get; internal init; }

    /// <summary>The value found in the model, with the digits that a problem file gets.</summary>
    public Quantity Model { get; internal init; }
}

/// <summary>
/// The limits on a starting problem's pulses, in ns and rad/ns. Whatever is null is chosen to suit the device.
/// </summary>
public sealed record PulseLimits
{
    /// <summary>The length of the operation.</summary>
    public double? Duration { get; init; }

    /// <summary>The largest amplitude of any pulse.</summary>
    public double? MaxAmplitude { get; init; }

    /// <summary>The most that a readout may leak or ionise, at any offset charge. By default it is 0.01.</summary>
    public double? Leakage { get; init; }
}

/// <summary>
/// A transmon whose bare parameters are fitted to measurements, and the problems that can start from it.
/// </summary>
/// <include file="../../Examples.xml" path="examples/example[@name='FittedDevice']"/>
public sealed class FittedDevice
{
    private FittedDevice(BareDevice circuit, CalibrationNotices notices)
    {
        Bare = circuit;
        Observed = new(circuit, Literal.FileDigits);
        notices.Adopt(Observed.Spectrum);
        Parameters = new OrderedDictionary<string, Quantity>(
            circuit.Parameters.Select(each => KeyValuePair.Create(each.Name, new Quantity(each.Value, -1)))
        );
        Reproductions = [.. Observed.Frequencies(), .. Observed.Coherence()];
        Warnings = notices.Warnings;
    }

    /// <summary>
    /// <c>ec</c> and <c>ej</c>; with a resonator <c>w_r</c>, <c>coupling</c> and <c>kappa</c>; with a filter <c>w_f</c>
    /// and <c>J</c>.
    /// </summary>
    public IReadOnlyDictionary<string, Quantity> Parameters { get; }

    /// <summary>The measurements that were fitted, each measured again in the model.</summary>
    public IReadOnlyList<Reproduction> Reproductions { get; }

    /// <summary>What the fit had to assume.</summary>
    public IReadOnlyList<string> Warnings { get; }

    internal BareDevice Bare { get; }

    internal Observation Observed { get; }

    /// <summary>The standard deviation of the qubit's frequency from shot to shot, which T2* implies.</summary>
    internal double Drift =>
        Bare.Given.T2Star is { } time ? Math.Sqrt(Math.Max(0, 2 - (time * Observed.Qubit.Linewidth))) / time : 0;

    /// <summary>Fits the full model, whose problems have <c>rwa = "search"</c>.</summary>
    /// <param name="measurements">The dressed values.</param>
    /// <exception cref="ProblemException">The measurements are incomplete, or no transmon gives them.</exception>
    public static FittedDevice Of(Measurements measurements) => Of(measurements, rotatingWave: false);

    /// <summary>Fits a device in either model.</summary>
    /// <param name="measurements">The dressed values.</param>
    /// <param name="rotatingWave">Whether to fit and write the model with <c>rwa = true</c>.</param>
    /// <param name="options">Reporting and cancellation.</param>
    /// <exception cref="ProblemException">The measurements are incomplete, or no transmon gives them.</exception>
    public static FittedDevice Of(Measurements measurements, bool rotatingWave, RunOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(measurements);
        Plausibility.Check(measurements);

        // The warnings are told with a starting problem, which keeps them.
        void Progress(Notice notice) => (notice.IsWarning ? null : options?.OnNotice)?.Invoke(notice);
        var notices = new CalibrationNotices(new() { OnNotice = Progress });
        return new(DeviceFit.Of(measurements, rotatingWave, notices, options?.Cancellation ?? default), notices);
    }

    /// <summary>A dispersive readout that starts from a calibrated pulse of two steps.</summary>
    /// <param name="limits">Its duration and amplitude.</param>
    /// <param name="photons">
    /// The most photons in the resonator. By default a third of the critical number, at most 5, and clear of the first
    /// crossing at any offset charge. It is lowered, with a warning, if the qubit would ionise too often.
    /// </param>
    /// <param name="photonsLeft">
    /// The most photons at the end. With it the pulse ends in two more steps, which empty the resonator.
    /// </param>
    /// <param name="options">Resources and reporting.</param>
    /// <exception cref="ProblemException">A setting is wrong, or the device has no resonator.</exception>
    /// <exception cref="NumericalException">A solve does not converge.</exception>
    public StartingProblem Readout(
        PulseLimits? limits = null,
        double? photons = null,
        double? photonsLeft = null,
        RunOptions? options = null
    ) => ReadoutDesign.Run(new(this, "readout", limits, options), photons, photonsLeft);

    /// <summary>An f0-g1 reset that starts from a calibrated pair of flat pulses.</summary>
    /// <param name="limits">Its duration and amplitude.</param>
    /// <param name="options">Resources and reporting.</param>
    /// <exception cref="ProblemException">
    /// A setting is wrong, or the device has no resonator that f can decay through.
    /// </exception>
    /// <exception cref="NumericalException">A solve does not converge.</exception>
    public StartingProblem Reset(PulseLimits? limits = null, RunOptions? options = null) =>
        new ResetDesign(new(this, "reset", limits, options)).Run();

    /// <summary>A rotation about x, in the frame of the qubit, that starts from a calibrated DRAG pulse.</summary>
    /// <param name="limits">Its duration and amplitude.</param>
    /// <param name="angle">In radians.</param>
    /// <param name="options">Resources and reporting.</param>
    /// <exception cref="ProblemException">A setting is wrong.</exception>
    /// <exception cref="NumericalException">A solve does not converge.</exception>
    public StartingProblem Gate(PulseLimits? limits = null, double angle = Math.PI, RunOptions? options = null) =>
        new GateDesign(new(this, "gate", limits, options), angle).Run();
}
