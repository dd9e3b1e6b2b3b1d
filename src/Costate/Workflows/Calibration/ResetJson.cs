using Costate.IO.Outcomes;

namespace Costate.Workflows.Calibration;

/// <summary>A reset's calibration.json, in ns and rad/ns.</summary>
internal sealed record ResetJson(
    string? Qubit,
    string? F0g1,
    string? Ef,
    JsonNumber ProbeTime,
    ResetJson.Candidate Best,
    IReadOnlyList<ResetJson.Candidate> Candidates
) : CalibrationJson
{
    public static ResetJson Of(ResetCalibration calibration)
    {
        var settings = calibration.Settings;
        return new(
            settings.Qubit,
            settings.F0g1,
            settings.Ef,
            settings.ProbeTime,
            Describe(calibration.Best),
            [.. calibration.Candidates.Select(Describe)]
        )
        {
            Kind = ResetFolder.Kind,
            Title = TitleOf(calibration.Problem),
            Rwa = calibration.Problem.Definition.RotatingWave,
            ExplicitLevels = ExplicitLevelsOf(calibration.Problem),
            Warnings = calibration.Warnings,
            Doubts = calibration.Doubts,
        };
    }

    public string ToJson() => $"{OutcomeSerializer.Write(this)}\n";

    private static Candidate Describe(ResetCandidate candidate) =>
        new(
            candidate.Mode,
            candidate.Amplitude,
            candidate.Carrier,
            candidate.EfAmplitude,
            candidate.EfCarrier,
            candidate.Coupling,
            candidate.Residuals.Duration,
            candidate.Residuals.G,
            candidate.Residuals.E,
            candidate.Residuals.F,
            candidate.Error,
            candidate.Basis
        );

    /// <summary>Calibrated pulses. Their error is NaN unless they were solved again in a converged basis.</summary>
    internal sealed record Candidate(
        int Mode,
        JsonNumber Amplitude,
        JsonNumber Carrier,
        JsonNumber EfAmplitude,
        JsonNumber EfCarrier,
        JsonNumber Coupling,
        JsonNumber Duration,
        JsonNumber ResidualG,
        JsonNumber ResidualE,
        JsonNumber ResidualF,
        JsonNumber Error,
        string? Basis
    );
}
