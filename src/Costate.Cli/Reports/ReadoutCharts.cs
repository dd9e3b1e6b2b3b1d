using Costate.Cli.Tables;
using Costate.Workflows.Calibration;

namespace Costate.Cli.Reports;

/// <summary>What the page of a readout calibration shows.</summary>
internal sealed class ReadoutCharts(string folder, ReadoutJson readout)
{
    private static readonly Axis Time = new("time", "ns");
    private static readonly Axis IntegrationTime = new("integration time", "ns");

    private readonly ILookup<string, CalibrationRow> _traces = CalibrationRow
        .Read(folder, ReadoutFolder.Traces)
        .ToLookup(row => row.Text("pulse"));

    public Section[] Sections()
    {
        Block[] pulses =
        [
            MainNumbers(),
            SignalToNoise(),
            AssignmentError(),
            CalibrationTables.Pulses(readout),
            .. Paragraph.Each(CalibrationTables.Bases(readout)),
            CalibrationTables.Settings(readout),
            .. ReadoutFolder.Problems.Select(file => new Link($"The problem with this pulse: {file}", file)),
        ];
        var formula = new Paragraph("The paper's formula is 2 |Ω sin 2φ| / κ.");
        return
        [
            new("Calibrated pulses", pulses),
            new("Pulses and photons", [Envelopes(), Photons()]),
            new("Pointer states", [Paths(), Distance(), CalibrationTables.Displacements(readout), formula]),
        ];
    }

    private Highlights MainNumbers()
    {
        string drive = $"at {Cells.Frequency(readout.Carrier, 6)}, for {Cells.Number(readout.Photons, 4)} photons";
        List<Highlight> items = [new("amplitude", Cells.Frequency(readout.Amplitude), Note: drive)];
        foreach (var (name, pulse) in readout.NamedPulses())
        {
            string after = $"after {Cells.Time(pulse.LowestErrorTime)}";
            items.Add(new($"lowest error, {name}", Cells.Probability(pulse.LowestError), Note: after));
        }

        return new(items);
    }

    private Chart SignalToNoise()
    {
        Curve[] curves = [.. BothPulses("", "snr"), .. BothPulses(", fitted", "fitted_snr", Stroke.Dashed)];
        return new("Signal-to-noise ratio", IntegrationTime, new("SNR"), curves)
        {
            Caption =
                "The fit is α √(2ηκ) (√τ − √τ₀), with the displacement α, the delay τ₀ "
                + $"and η = {Cells.Number(readout.Efficiency, 4)}.",
        };
    }

    private Chart AssignmentError()
    {
        // A stored folder without single shots has the formula in their column.
        List<Curve> curves = double.IsNaN(readout.Pulses.Flat.LowestFormulaError)
            ? [.. BothPulses(", formula", "assignment_error")]
            : [.. BothPulses(", formula", "formula_error"), .. BothPulses("", "assignment_error", Stroke.Points)];
        if (!double.IsNaN(readout.T1))
        {
            var flat = _traces["flat"];
            curves.Add(CalibrationRow.Curve("T₁ limit", flat, "time", "T1_limit", Stroke.Dotted, Curve.Neutral));
        }

        double lowest = Math.Min(readout.Pulses.Flat.LowestError.Value, readout.Pulses.TwoStep.LowestError.Value);
        var error = new Axis("assignment error", Logarithmic: true) { From = Math.Max(lowest / 10, 1e-12), To = 1 };
        return new("Assignment error", IntegrationTime, error, curves)
        {
            Caption =
                "Points are the true error of single shots. Lines are the paper's erfc(SNR/2)/2 + τ/(2 T₁), "
                + "which takes the pointer states to be Gaussian and counts every decay.",
        };
    }

    private Chart Envelopes() =>
        new("Envelopes", Time, new("amplitude", "MHz"), [.. BothPulses("", "envelope")])
        {
            Caption = "After the pulse's pixels and filter, if it has them.",
        };

    private Chart Photons()
    {
        Curve[] curves = [.. BothPulses(", g", "photons_g"), .. BothPulses(", e", "photons_e", Stroke.Dashed)];
        return new("Photons in the resonator", Time, new("photons"), curves);
    }

    private Chart Paths()
    {
        var ground = BothPulses(", g", "im_g", Stroke.Solid, x: "re_g");
        var excited = BothPulses(", e", "im_e", Stroke.Dashed, x: "re_e");
        return new("Phase-space paths", new("Re β"), new("Im β"), [.. ground, .. excited])
        {
            EqualScales = true,
            Caption = "The mean field β of the output mode, in the frame of the carrier.",
        };
    }

    private Chart Distance()
    {
        double steady = readout.Displacement.Simulated;
        var level = new Curve("steady state", [0, readout.Duration], [steady, steady], Stroke.Dotted, Curve.Neutral);
        Curve[] curves = [.. BothPulses("", "separation"), level];
        return new("Distance between the pointer states", Time, new("distance"), curves);
    }

    private IEnumerable<Curve> BothPulses(string suffix, string y, Stroke stroke = Stroke.Solid, string x = "time")
    {
        foreach (var (colour, (name, _)) in readout.NamedPulses().Index())
        {
            yield return CalibrationRow.Curve(name + suffix, _traces[name], x, y, stroke, colour);
        }
    }
}
