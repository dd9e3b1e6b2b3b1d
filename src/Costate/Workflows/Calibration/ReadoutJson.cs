using Costate.IO.Outcomes;

namespace Costate.Workflows.Calibration;

/// <summary>A readout's calibration.json, in ns and rad/ns. T1 is NaN for a qubit that does not decay.</summary>
internal sealed record ReadoutJson(
    string? Qubit,
    string? Resonator,
    string? Drive,
    string? Output,
    JsonNumber Carrier,
    JsonNumber Amplitude,
    JsonNumber StepHeight,
    JsonNumber Photons,
    ReadoutJson.PhotonNumbers SteadyPhotons,
    JsonNumber Efficiency,
    JsonNumber T1,
    JsonNumber Duration,
    ReadoutJson.Displacements Displacement,
    ReadoutJson.BothPulses Pulses
) : CalibrationJson
{
    public string? Detector { get; init; }

    public static ReadoutJson Of(ReadoutCalibration calibration)
    {
        var (settings, displacement) = (calibration.Settings, calibration.Displacement);
        return new(
            settings.Qubit,
            settings.Resonator,
            settings.Drive,
            settings.Output,
            settings.Carrier,
            calibration.Amplitude,
            settings.StepHeight,
            settings.Photons,
            new(calibration.SteadyPhotons.G, calibration.SteadyPhotons.E),
            settings.Efficiency,
            settings.Lifetime,
            settings.Duration,
            new(displacement.Simulated, displacement.Paper, displacement.SingleMode),
            new(Describe(calibration.Flat), Describe(calibration.TwoStep))
        )
        {
            Kind = ReadoutFolder.Kind,
            Detector = settings.Detector,
            Title = TitleOf(calibration.Flat.Problem),
            Rwa = calibration.Flat.Problem.Definition.RotatingWave,
            ExplicitLevels = ExplicitLevelsOf(calibration.Flat.Problem),
            Warnings = calibration.Warnings,
            Doubts = calibration.Doubts,
        };
    }

    public string ToJson() => $"{OutcomeSerializer.Write(this)}\n";

    public (string Name, Pulse Pulse)[] NamedPulses() => [("flat", Pulses.Flat), ("two-step", Pulses.TwoStep)];

    private static Pulse Describe(ReadoutPulse pulse) =>
        new(
            pulse.Delay,
            pulse.FittedDisplacement,
            pulse.Best.AssignmentError,
            pulse.Best.Time,
            pulse.Best.Snr,
            pulse.PeakPhotons,
            pulse.Samples[^1].Snr,
            pulse.SnrError,
            pulse.Basis
        )
        {
            LowestErrorUncertainty = pulse.Best.Uncertainty,
            LowestFormulaError = pulse.BestByFormula.FormulaError,
            LowestFormulaErrorTime = pulse.BestByFormula.Time,
            LowestFormulaErrorSnr = pulse.BestByFormula.Snr,
        };

    internal sealed record PhotonNumbers(JsonNumber G, JsonNumber E);

    internal sealed record Displacements(JsonNumber Simulated, JsonNumber Paper, JsonNumber SingleMode);

    internal sealed record BothPulses(Pulse Flat, Pulse TwoStep);

    internal sealed record Pulse(
        JsonNumber Delay,
        JsonNumber FittedDisplacement,
        JsonNumber LowestError,
        JsonNumber LowestErrorTime,
        JsonNumber LowestErrorSnr,
        JsonNumber PeakPhotons,
        JsonNumber FinalSnr,
        JsonNumber FinalSnrError,
        string Basis
    )
    {
        public JsonNumber LowestErrorUncertainty { get; init; } = double.NaN;

        public JsonNumber LowestFormulaError { get; init; } = double.NaN;

        public JsonNumber LowestFormulaErrorTime { get; init; } = double.NaN;

        public JsonNumber LowestFormulaErrorSnr { get; init; } = double.NaN;
    }
}
