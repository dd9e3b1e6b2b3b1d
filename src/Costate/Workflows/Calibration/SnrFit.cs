using MathNet.Numerics;

namespace Costate.Workflows.Calibration;

/// <summary>The paper's SNR(τ) = slope · (√τ − √delay), whose slope is α √(2ηκ).</summary>
internal readonly record struct SnrFit(double Slope, double Delay)
{
    // While the resonator fills, the SNR bends upwards, which this form cannot follow.
    private const double FittedAbove = 0.2;

    /// <summary>Least squares over the samples that have reached a fifth of the last SNR.</summary>
    public static SnrFit Of(IReadOnlyList<(double Time, double Snr)> samples)
    {
        var fitted = samples.Where(sample => sample.Snr >= FittedAbove * samples[^1].Snr).ToList();
        var (intercept, slope) = Fit.Line(
            [.. fitted.Select(sample => Math.Sqrt(sample.Time))],
            [.. fitted.Select(sample => sample.Snr)]
        );
        return new(slope, Math.Pow(Math.Min(0, intercept) / slope, 2));
    }

    /// <summary>The paper's estimate of the assignment error.</summary>
    public static double FormulaError(double snr, double time, double lifetime) =>
        (SpecialFunctions.Erfc(snr / 2) / 2) + (time / (2 * lifetime));

    /// <summary>
    /// A nearer one, to choose a duration by: a shot that decays in the second half is still read rightly.
    /// </summary>
    public static double LikelyError(double snr, double time, double lifetime) => FormulaError(snr, time, 2 * lifetime);

    public double At(double time) => Math.Max(0, Slope * (Math.Sqrt(time) - Math.Sqrt(Delay)));
}
