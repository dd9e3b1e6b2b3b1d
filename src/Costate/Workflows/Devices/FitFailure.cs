namespace Costate.Workflows.Devices;

/// <summary>Says why plausible measurements fit no circuit. A lone transmon always fits.</summary>
internal static class FitFailure
{
    public static ProblemException Of(Measurements given)
    {
        var (cause, fix) = given switch
        {
            { FilterFrequency: not null, Linewidth: { } width } => OverlappingLines(given, width),
            { FilterShift: { } other } => (
                $"no resonator and filter have normal modes at {Frequency(given.ResonatorFrequency, 6)} and "
                    + $"{Frequency(given.FilterFrequency, 6)} that shift by {Frequency(given.DispersiveShift)} and "
                    + Frequency(other),
                "the two modes share one shift, so check both signs and that each shift goes with its mode; "
                    + "or give the bare frequencies and --filter-coupling"
            ),
            _ => TooStrong(given),
        };
        return new(null, $"the measurements cannot be fitted: {cause}", fix);
    }

    private static string Frequency(double? value, int digits = 3) => NumberText.Frequency(value!.Value, digits);

    /// <summary>Papers quote 4J²κ / (κ² + 4δ²), which is a line's width only while J is small.</summary>
    private static (string, string) OverlappingLines(Measurements given, double width)
    {
        double kappa = given.FilterLinewidth!.Value;
        double detuning = given.ResonatorFrequency!.Value - given.FilterFrequency!.Value;
        double exchange = Math.Sqrt(width * ((kappa * kappa) + (4 * detuning * detuning)) / (4 * kappa));
        string cause =
            2 * width > kappa
                ? $"a line of {Frequency(width)} is over half as wide as the filter's {Frequency(kappa)}, "
                    + "so it would be mostly the filter's, and could not have this shift"
                : $"a line of {Frequency(width)} mixes so much with the filter's that no resonator gives it this shift";
        return (
            cause,
            "if --linewidth is the effective 4 J^2 / kappa of a paper, it is not the width of either line: "
                + $"give --filter-coupling \"{Frequency(exchange)}\" in its place"
        );
    }

    private static (string, string) TooStrong(Measurements given)
    {
        double line = given.ResonatorFrequency!.Value;
        double coupling = Math.Sqrt(Plausibility.SquaredCoupling(given, line, given.DispersiveShift!.Value));
        return (
            $"a shift of {Frequency(given.DispersiveShift)} takes a coupling of over {Frequency(coupling)} to a line "
                + $"{Frequency(Math.Abs(line - given.QubitFrequency))} from the qubit, and no transmon that is mixed "
                + $"so strongly keeps an anharmonicity of {Frequency(given.Anharmonicity)}",
            "check --shift, which is 2 chi, and the resonator's frequency"
        );
    }
}
