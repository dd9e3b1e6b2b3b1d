using Costate.Numerics.Faults;

namespace Costate.IO.Toml;

/// <summary>The keys that one kind of table may hold.</summary>
/// <param name="Place">The table, as messages name it.</param>
/// <param name="Example">A valid table of this kind.</param>
/// <param name="Keys">Its keys.</param>
internal sealed record TableLayout(string Place, string Example, params string[] Keys)
{
    public static readonly TableLayout Root = new(
        "the top of the file, above the first section",
        "format = 1",
        "format",
        "title",
        "parameters",
        "modes",
        "operators",
        "pulses",
        "system",
        "jumps",
        "time",
        "states",
        "detectors",
        "series",
        "results",
        "costs",
        "constraints",
        "ionisation",
        "data",
        "ensemble",
        "solver",
        "optimizer"
    );

    public static readonly TableLayout System = new(
        "[system]",
        "[system] with hamiltonian = \"5 GHz * n(q)\" below it",
        "hamiltonian",
        "rwa"
    );

    public static readonly TableLayout Time = new(
        "[time]",
        "[time] with duration = \"40 ns\" below it",
        "duration",
        "sample"
    );

    public static readonly TableLayout Solver = new(
        "[solver]",
        "[solver] with method = \"dop853\" below it",
        "method",
        "step",
        "tolerance",
        "accuracy",
        "memory",
        "precision",
        "rank"
    );

    public static readonly TableLayout Optimizer = new(
        "[optimizer]",
        "[optimizer] with method = \"lbfgs\" below it",
        "method",
        "iterations",
        "final_iterations",
        "target",
        "tolerance",
        "history",
        "learning_rate",
        "beta1",
        "beta2",
        "momentum"
    );

    public static readonly TableLayout Ensemble = new(
        "[ensemble]",
        "[ensemble.values] with detuning = [\"-1 MHz\", 0, \"1 MHz\"] below it",
        "objective",
        "together",
        "weights",
        "values",
        "draws"
    );

    public static readonly TableLayout Pulse = new(
        "[pulses.NAME]",
        "[pulses.probe] with envelope = \"10 MHz\" below it",
        "envelope",
        "basis",
        "step",
        "harmonics",
        "carrier",
        "filter",
        "response",
        "ramp",
        "max",
        "start",
        "stop",
        "real",
        "free"
    );

    public static readonly TableLayout PulseFile = new(
        "a pulse's envelope",
        "envelope = { file = \"probe.csv\" }",
        "file"
    );

    public static readonly TableLayout Polynomials = new(
        "an envelope of polynomials",
        "envelope = { polynomials = \"probe.npz\", unit = \"MHz\" }",
        "polynomials",
        "unit"
    );

    public static readonly TableLayout Response = new(
        "a pulse's response",
        "response = { file = \"line.csv\" }",
        "file",
        "reference",
        "ports"
    );

    public static readonly TableLayout Data = new(
        "[data.NAME]",
        "[data.decay] with file = \"decay.csv\" and model = \"expect(e, n(q))\" below it",
        "file",
        "model",
        "ports",
        "frequency"
    );

    public static readonly TableLayout MatrixFile = new(
        "a mode's energies or operator",
        "{ file = \"energies.npy\", unit = \"GHz\" }",
        "file",
        "unit"
    );

    public static readonly TableLayout Parameter = new(
        "an entry of [parameters]",
        "w = { value = \"5 GHz\", free = true }",
        "value",
        "free",
        "min",
        "max",
        "file"
    );

    public static readonly TableLayout Mode = new(
        "an entry of [modes]",
        "a = { kind = \"oscillator\", levels = 10 }",
        "kind",
        "levels",
        "ec",
        "ej",
        "el",
        "offset_charge",
        "flux",
        "energies",
        "operators"
    );

    public static readonly TableLayout Jump = new(
        "an entry of [jumps]",
        "loss = { operator = \"a\", rate = \"2 MHz\" }",
        "operator",
        "rate"
    );

    public static readonly TableLayout Detector = new(
        "[detectors.NAME]",
        "[detectors.digitiser] with jump = \"line\", efficiency = 0.6 and states = [\"g\", \"e\"] below it",
        "jump",
        "efficiency",
        "states",
        "weights",
        "threshold"
    );

    public static readonly TableLayout Ionisation = new(
        "[ionisation.TRANSMON]",
        "[ionisation.q] with limit = 0.01 below it",
        "limit",
        "levels"
    );

    public static readonly TableLayout Result = new(
        "an entry of [results]",
        "snr = { value = \"...\", accuracy = 1e-3 }",
        "value",
        "accuracy",
        "absolute"
    );

    private static readonly TableLayout[] All =
    [
        Root,
        System,
        Time,
        Solver,
        Optimizer,
        Ensemble,
        Pulse,
        PulseFile,
        Parameter,
        Mode,
        Jump,
        Detector,
        Result,
    ];

    /// <summary>The field's table, once every key in it is known to belong there.</summary>
    public TomlTable Open(TomlField field) => Checked(field.Value as TomlTable ?? throw NotATable(field));

    public TomlTable Checked(TomlTable table) =>
        table.Fields.Values.FirstOrDefault(field => !Keys.Contains(field.Key)) is { } unknown
            ? throw Unknown(unknown)
            : table;

    public TomlField Require(TomlTable table, string key) =>
        table[key]
        ?? throw new ProblemException(table.At, $"'{key}' is missing from {Place}", $"add it, as in {Example}");

    public ProblemException Misplaced(TomlField field) =>
        new(field.At, $"'{field.Key}' belongs in {Place}", "move it there");

    // A setting written straight under [pulses] or [jumps] looks like an entry's name, so its table is named.
    private ProblemException NotATable(TomlField field) =>
        PlaceOf(field.Key) is { } place && !Root.Keys.Contains(field.Key)
            ? new(
                field.At,
                $"'{field.Key}' belongs in {place}",
                $"move it there; here each entry is a table, such as {Example}"
            )
            : field.WrongType("a table", $"write, for example, {Example}");

    private ProblemException Unknown(TomlField field)
    {
        string key = Excerpt.Of(field.Key);
        if (PlaceOf(key) is { } place)
        {
            string? similar = Spelling.Nearest(key, Keys);
            return new(
                field.At,
                $"'{key}' belongs in {place}, not in {Place}",
                similar is null ? "move it there, or remove it" : $"did you mean '{similar}'? If not, move it"
            );
        }

        bool isSection = ReferenceEquals(this, Root) && field.Value is TomlTable;
        return new(
            field.At,
            isSection ? $"unknown section [{key}]" : $"unknown key '{key}' in {Place}",
            Spelling.Suggest(key, Keys)
        );
    }

    private static string? PlaceOf(string key)
    {
        var places = All.Where(layout => layout.Keys.Contains(key) && (layout, key) != (Parameter, "file"))
            .Select(layout => layout.Place)
            .ToList();
        return places.Count > 0 ? string.Join(" or ", places) : null;
    }
}
