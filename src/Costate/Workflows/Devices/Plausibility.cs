using Costate.Workflows.Calibration;

namespace Costate.Workflows.Devices;

/// <summary>Refuses the measurements that are incomplete, or that no transmon could give.</summary>
internal static class Plausibility
{
    // EJ/EC is about 13 here. Below it the levels depend on the offset charge, and two of them no longer fix EC and EJ.
    private const double MostAnharmonicity = 0.2;

    // Of (coupling / detuning)², which at this value leaves about one critical photon.
    private const double MostMixing = 0.25;

    public static void Check(Measurements given)
    {
        CalibrationNotices.RequirePositive(
            ("--qubit", given.QubitFrequency),
            ("--resonator", given.ResonatorFrequency),
            ("--linewidth", given.Linewidth),
            ("--filter", given.FilterFrequency),
            ("--filter-linewidth", given.FilterLinewidth),
            ("--filter-coupling", given.FilterCoupling),
            ("--t1", given.T1),
            ("--t2", given.T2),
            ("--t2-star", given.T2Star)
        );
        CheckQubit(given);
        CheckCoherence(given);
        CheckCompleteness(given);
        if (given.ResonatorFrequency is { } resonator)
        {
            CheckLine(given, "--shift", resonator, given.DispersiveShift!.Value);
            CheckWidths(given, resonator);
        }

        if (given.FilterShift is { } shift)
        {
            CheckLine(given, "--filter-shift", given.FilterFrequency!.Value, shift);
        }
    }

    /// <summary>The square of the exchange coupling that gives a shift, to lowest order.</summary>
    public static double SquaredCoupling(Measurements given, double line, double shift) =>
        shift
        * (given.QubitFrequency - line)
        * (given.QubitFrequency + given.Anharmonicity - line)
        / (2 * given.Anharmonicity);

    private static void Require(bool holds, string cause, string fix)
    {
        if (!holds)
        {
            throw new ProblemException(null, cause, fix);
        }
    }

    private static void CheckQubit(Measurements given)
    {
        Require(
            given.Anharmonicity < 0,
            $"the anharmonicity is {NumberText.Frequency(given.Anharmonicity)}, "
                + "but a transmon's e-f transition lies below its g-e transition",
            "give the e-f frequency less the g-e frequency, as in --anharmonicity \"-250 MHz\""
        );
        Require(
            -given.Anharmonicity <= MostAnharmonicity * given.QubitFrequency,
            $"an anharmonicity of {NumberText.Frequency(given.Anharmonicity)} is over a fifth of the qubit's "
                + $"{NumberText.Frequency(given.QubitFrequency)}, which is no transmon: "
                + "its levels would depend on the offset charge",
            "check the units of both, or write the mode by hand"
        );
        Require(
            -given.Anharmonicity >= 1e-3 * given.QubitFrequency,
            $"an anharmonicity of {NumberText.Frequency(given.Anharmonicity)} is under a thousandth of the qubit's "
                + $"{NumberText.Frequency(given.QubitFrequency)}, which is no transmon",
            "check the units of both"
        );
    }

    private static void CheckCoherence(Measurements given)
    {
        Require(
            given.Efficiency is null or (> 0 and <= 1),
            $"the efficiency is {NumberText.Number(given.Efficiency ?? 1)}",
            "give --efficiency a value above 0 and at most 1, such as 0.4 for 40%"
        );
        Require(
            given.ThermalPopulation is null or (>= 0 and < 0.5),
            $"the thermal population is {NumberText.Number(given.ThermalPopulation ?? 0)}, "
                + "but at any temperature e holds from none to under half of g and e together",
            "give --thermal as a fraction, such as 0.01 for 1%"
        );
        Require(
            given.T1 is not null || (given.T2 is null && given.ThermalPopulation is null or 0),
            "T2 and the thermal population give no rates without T1",
            "add --t1"
        );
        Require(
            !(given.T2 > 2 * given.T1),
            $"T2 is {NumberText.Time(given.T2 ?? 0)}, "
                + $"but decay alone limits it to 2 T1 = {NumberText.Time(2 * given.T1 ?? 0)}",
            "both drift, so give values that were measured together, or leave out --t2 for no pure dephasing"
        );
        double? echo = given.T2 ?? 2 * given.T1;
        Require(
            !(given.T2Star > echo),
            $"T2* is {NumberText.Time(given.T2Star ?? 0)}, "
                + $"but slow noise can only shorten {(given.T2 is null ? "2 T1" : "T2")} = "
                + $"{NumberText.Time(echo ?? 0)}",
            "give the echo's time as --t2, and the Ramsey fringe's as --t2-star"
        );
        Require(
            !(given.T2Star * -given.Anharmonicity < 10),
            $"a T2* of {NumberText.Time(given.T2Star ?? 0)} makes the qubit's lines about as wide as its anharmonicity",
            "check the unit of --t2-star"
        );
        Require(
            !(given.T1 * -given.Anharmonicity < 10 || given.T2 * -given.Anharmonicity < 10),
            $"a T1 or T2 of {NumberText.Time(Math.Min(given.T1 ?? 0, given.T2 ?? double.PositiveInfinity))} makes the "
                + "qubit's lines about as wide as its anharmonicity",
            "check the units of --t1 and --t2"
        );
    }

    private static void CheckCompleteness(Measurements given)
    {
        int ways = new[] { given.Linewidth, given.FilterCoupling, given.FilterShift }.Count(value => value is not null);
        bool filtered =
            (given.FilterFrequency ?? given.FilterLinewidth ?? given.FilterCoupling ?? given.FilterShift) is not null;
        if (!filtered && (given.ResonatorFrequency ?? given.DispersiveShift ?? given.Linewidth) is null)
        {
            return;
        }

        const string Resonator = "a resonator needs --resonator, --shift and --linewidth";
        const string Filter =
            "a filter needs --filter, --filter-linewidth, and one of --linewidth (of the readout line), "
            + "--filter-coupling (J) and --filter-shift (of the other normal mode)";
        Require(given.ResonatorFrequency is not null, "the resonator's frequency is missing", Resonator);
        Require(given.DispersiveShift is not null, "the dispersive shift is missing", Resonator);
        Require(filtered || given.Linewidth is not null, "the resonator's linewidth is missing", Resonator);
        Require(!filtered || given.FilterFrequency is not null, "the filter's frequency is missing", Filter);
        Require(!filtered || given.FilterLinewidth is not null, "the filter's linewidth is missing", Filter);
        Require(
            ways == 1,
            ways == 0
                ? "nothing says how strongly the filter couples to the resonator"
                : "the filter's coupling to the resonator is fixed twice",
            Filter
        );
    }

    private static void CheckLine(Measurements given, string option, double line, double shift)
    {
        double detuning = given.QubitFrequency - line,
            nearest = Math.Min(Math.Abs(detuning), Math.Abs(detuning + given.Anharmonicity));
        Require(
            double.IsFinite(shift) && shift != 0,
            $"{option} is {NumberText.Frequency(shift)}, so the qubit is not coupled to that line",
            "give the line's frequency with the qubit in e, less that with it in g"
        );
        Require(
            nearest > 0,
            $"the line at {NumberText.Frequency(line, 6)} is resonant with the qubit, so it has no dispersive shift",
            "check --qubit, --anharmonicity and the line's frequency"
        );

        double squared = SquaredCoupling(given, line, shift);
        string place = detuning switch
        {
            < 0 => "above the qubit",
            _ when detuning + given.Anharmonicity > 0 => "below the qubit's e-f transition",
            _ => "between the qubit's e-f and g-e transitions",
        };
        Require(
            squared > 0,
            $"{option} is {NumberText.Frequency(shift)}, "
                + $"but a line {place} moves {(shift > 0 ? "down" : "up")} when a transmon goes from g to e",
            "the shift is the line's frequency with the qubit in e, less that with it in g, "
                + $"which is twice the chi of chi * sz * n: try {option} \"{NumberText.Frequency(-shift, 6)}\""
        );
        Require(
            squared <= MostMixing * nearest * nearest,
            $"a shift of {NumberText.Frequency(shift)} takes a coupling of about "
                + $"{NumberText.Frequency(Math.Sqrt(squared), 3)} "
                + $"to a line only {NumberText.Frequency(nearest)} from a "
                + "transition of the qubit, which is not dispersive",
            $"check the unit of {option}, and the frequencies"
        );
    }

    private static void CheckWidths(Measurements given, double resonator)
    {
        double detuning = Math.Abs(given.QubitFrequency - resonator);
        Require(
            !(given.Linewidth >= detuning),
            $"a linewidth of {NumberText.Frequency(given.Linewidth ?? 0)} covers the qubit, "
                + $"which is {NumberText.Frequency(detuning)} from the resonator",
            "check its unit; 4 MHz means kappa / 2 pi = 4 MHz"
        );
        Require(
            !(given.Linewidth >= given.FilterLinewidth),
            $"the readout line is {NumberText.Frequency(given.Linewidth ?? 0)} wide, "
                + $"but it only shares in the filter's {NumberText.Frequency(given.FilterLinewidth ?? 0)}",
            "give --filter-linewidth the filter's own width, which is the sum of both lines' widths"
        );
        Require(
            given.FilterShift is null || given.FilterFrequency != resonator,
            "the two normal modes have the same frequency, but coupled modes repel",
            "give both normal modes' frequencies, or the bare ones with --filter-coupling"
        );
    }
}
