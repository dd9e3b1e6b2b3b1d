using Costate.Workflows.Calibration;
using static Costate.Cli.Tables.Cells;

namespace Costate.Cli.Tables;

/// <summary>The tables of the readout and reset calibrations.</summary>
internal static class CalibrationTables
{
    public static Table Settings(ReadoutJson readout) =>
        new(
            ["setting", "value"],
            [
                ["carrier", Frequency(readout.Carrier, 7)],
                ["amplitude", Frequency(readout.Amplitude, 5)],
                ["first step", Frequency(readout.StepHeight.Value * readout.Amplitude.Value, 5)],
                [
                    "steady photons from g, e",
                    $"{Number(readout.SteadyPhotons.G, 4)}, {Number(readout.SteadyPhotons.E, 4)}",
                ],
                ["efficiency", Number(readout.Efficiency, 4)],
                ["T1", IfKnown(readout.T1, time => Time(time))],
            ]
        );

    public static Table Displacements(ReadoutJson readout) =>
        new(
            ["steady displacement", "value"],
            [
                ["simulated", Number(readout.Displacement.Simulated, 4)],
                ["the paper's formula", Number(readout.Displacement.Paper, 4)],
                ["one linear normal mode", Number(readout.Displacement.SingleMode, 4)],
            ]
        );

    public static Table Pulses(ReadoutJson readout) =>
        Table.Of(
            readout.NamedPulses(),
            new("pulse", row => row.Name),
            new("fitted delay", row => Time(row.Pulse.Delay, 3)),
            new("fitted displacement", row => Number(row.Pulse.FittedDisplacement, 4)),
            new("lowest error", row => Probability(row.Pulse.LowestError)),
            new("±", row => IfKnown(row.Pulse.LowestErrorUncertainty, Probability)),
            new("at", row => Time(row.Pulse.LowestErrorTime)),
            new("SNR there", row => Number(row.Pulse.LowestErrorSnr, 3)),
            new("lowest by the formula", row => IfKnown(row.Pulse.LowestFormulaError, Probability)),
            new("at", row => IfKnown(row.Pulse.LowestFormulaErrorTime, time => Time(time))),
            new("peak photons", row => Number(row.Pulse.PeakPhotons, 3))
        );

    /// <summary>The notes under <see cref="Pulses"/>.</summary>
    public static string[] Bases(ReadoutJson readout) =>
        readout.Pulses.Flat.Basis == readout.Pulses.TwoStep.Basis
            ? [$"Basis: {readout.Pulses.Flat.Basis}."]
            : [.. readout.NamedPulses().Select(row => $"Basis of the {row.Name} pulse: {row.Pulse.Basis}.")];

    public static Table Candidates(ResetJson reset) =>
        Table.Of(
            reset.Candidates,
            new("mode", candidate => $"{candidate.Mode}"),
            new("f0-g1", candidate => Frequency(candidate.Amplitude, 4)),
            new("at", candidate => Frequency(candidate.Carrier, 6)),
            new("e-f", candidate => Frequency(candidate.EfAmplitude, 3)),
            new("at", candidate => Frequency(candidate.EfCarrier, 6)),
            new("f0-g1 coupling", candidate => Frequency(candidate.Coupling, 3)),
            new("from g", candidate => Probability(candidate.ResidualG)),
            new("from e", candidate => Probability(candidate.ResidualE)),
            new("from f", candidate => Probability(candidate.ResidualF)),
            new("model", candidate => double.IsNaN(candidate.Error) ? "of the scans" : "converged"),
            new("", candidate => candidate == reset.Best ? "best" : "")
        );

    public static Table BestResiduals(IEnumerable<ResetResiduals> residuals) =>
        Table.Of(
            residuals,
            new("the best after", row => Time(row.Duration)),
            new("from g", row => Probability(row.G)),
            new("from e", row => Probability(row.E)),
            new("from f", row => Probability(row.F))
        );

    private static string IfKnown(double value, Func<double, string> text) => double.IsNaN(value) ? "-" : text(value);
}
