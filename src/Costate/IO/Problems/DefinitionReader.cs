using Costate.IO.Tables;
using Costate.IO.Toml;
using Costate.Language.Definitions;
using Costate.Language.Expressions;

namespace Costate.IO.Problems;

/// <summary>Reads a problem file's sections. It checks their form; their meaning is left to binding.</summary>
internal static class DefinitionReader
{
    /// <summary>Reads a problem whose pulse files lie in <paramref name="folder"/>.</summary>
    public static Definition Read(Source source, string folder) =>
        Read(TomlTree.Read(source), folder) with
        {
            SourceText = source.Text,
        };

    /// <inheritdoc cref="Read(Source, string)"/>
    public static Definition Read(TomlTable root, string folder)
    {
        // The version comes first: a later format's new sections are not misspellings.
        CheckFormat(root["format"]);
        TableLayout.Root.Checked(root);
        Require(root, root, TableLayout.Root, "format");
        var system = Settings(root, "system", TableLayout.System);
        var time = Settings(root, "time", TableLayout.Time);
        var hamiltonian = Require(root, system, TableLayout.System, "hamiltonian");
        var duration = Require(root, time, TableLayout.Time, "duration");
        var parameters = Entries(root, "parameters", field => Parameter(field, folder));
        var (rotatingWave, rotatingWaveSearch) = RotatingWave(system["rwa"]);
        var definition = new Definition
        {
            At = root.At,
            Title = root["title"]?.Text("Readout").Value,
            Parameters = parameters,
            Modes = Modes(root, folder),
            Operators = Entries(root, "operators", Formula),
            Pulses = Entries(root, "pulses", field => Pulse(field, folder)),
            Hamiltonian = hamiltonian.Expression(),
            RotatingWave = rotatingWave,
            RotatingWaveSearch = rotatingWaveSearch,
            Jumps = Entries(root, "jumps", Jump),
            Duration = duration.Expression(),
            Sample = time["sample"]?.Expression(),
            States = Entries(root, "states", Formula),
            Detectors = Entries(root, "detectors", DetectorToml.Read),
            Series = Entries(root, "series", Formula),
            Results = Entries(root, "results", Result),
            Costs = Entries(root, "costs", Formula),
            Constraints = Entries(root, "constraints", Constraint),
            Ionisation = Entries(root, "ionisation", IonisationToml.Read),
            Data = Entries(root, "data", field =>
                DataToml.Read(field, folder, parameters.ConvertAll(entry => entry.Name))
            ),
            Ensemble = EnsembleToml.Read(root["ensemble"]),
            Solver = SettingsReader.Solver(Settings(root, "solver", TableLayout.Solver)),
            Optimizer = SettingsReader.Optimizer(Settings(root, "optimizer", TableLayout.Optimizer)),
        };
        return FittedParameters.WithDraws(definition, (root["ensemble"]?.Value as TomlTable)?["draws"]);
    }

    public static void CheckFormat(TomlField? format)
    {
        if (format?.Number() is { } version and not Keywords.FormatVersion)
        {
            throw new ProblemException(
                format.Value.At,
                $"format {Printer.Print(version)} is not supported",
                "write format = 1, or update Costate if the file comes from a newer version"
            );
        }
    }

    private static (bool Always, bool InSearch) RotatingWave(TomlField? rwa) =>
        rwa?.Value switch
        {
            null => (false, false),
            TomlFlag flag => (flag.Value, false),
            TomlText { Value: Keywords.RotatingWaveSearch } => (false, true),
            _ => throw rwa.Invalid(
                "must be true or false, or \"search\"",
                "write rwa = true or rwa = false without quotes, or rwa = \"search\" with them"
            ),
        };

    private static TomlTable Settings(TomlTable root, string section, TableLayout layout) =>
        root[section] is { } field ? layout.Open(field) : new TomlTable { At = root.At };

    // A forgotten header leaves its keys in the section above, where they would pass for the user's own names.
    private static TomlField Require(TomlTable root, TomlTable table, TableLayout layout, string key)
    {
        var sections = root.Fields.Values.Select(section => section.Value).OfType<TomlTable>();
        var misplaced = sections.Select(section => section[key]).FirstOrDefault(field => field is not null);
        return table[key] is null && misplaced is not null
            ? throw layout.Misplaced(misplaced)
            : layout.Require(table, key);
    }

    private static List<T> Entries<T>(TomlTable root, string section, Func<TomlField, T> read) =>
        root[section] switch
        {
            null => [],
            { Value: TomlTable table } => [.. table.Fields.Values.Select(read)],
            var field => throw field.WrongType(
                "a section",
                $"write [{section}] on a line of its own, with named entries below it"
            ),
        };

    private static List<ModeEntry> Modes(TomlTable root, string folder)
    {
        var modes = Entries(root, "modes", field => ModeReader.Read(field, folder));
        return modes.Count > 0
            ? modes
            : throw new ProblemException(
                root["modes"]?.At ?? root.At,
                "the problem has no modes",
                "add [modes] with an entry such as q = { kind = \"qubit\" }"
            );
    }

    private static FormulaEntry Formula(TomlField field) => new(field.Key, field.Expression()) { At = field.At };

    private static ParameterEntry Parameter(TomlField field, string folder)
    {
        var table = field.Value is TomlTable ? TableLayout.Parameter.Open(field) : null;
        (Syntax Value, FitOrigin? Origin) given = table?["file"] is null
            ? ((table is null ? field : TableLayout.Parameter.Require(table, "value")).Expression(), null)
            : FittedParameters.Read(field, table, folder);
        return new ParameterEntry(field.Key, given.Value)
        {
            Fitted = given.Origin,
            At = field.At,
            Free = table?["free"]?.Flag() ?? false,
            Min = table?["min"]?.Expression(),
            Max = table?["max"]?.Expression(),
        };
    }

    private static PulseEntry Pulse(TomlField field, string folder)
    {
        var table = TableLayout.Pulse.Open(field);
        var envelope = TableLayout.Pulse.Require(table, "envelope");
        return new PulseEntry(field.Key, Envelope(envelope, folder) with { At = envelope.Value.At })
        {
            At = field.At,
            Basis = table["basis"]?.Choice(Keywords.Bases),
            Step = table["step"]?.Expression(),
            Harmonics = table["harmonics"]?.WholeNumber(),
            Carrier = table["carrier"]?.Expression(),
            Filter = table["filter"]?.Expression(),
            Response = table["response"] is { } response ? Response(TableLayout.Response.Open(response), folder) : null,
            Ramp = table["ramp"]?.Expression(),
            Max = table["max"]?.Expression(),
            Start = table["start"]?.Expression(),
            Stop = table["stop"]?.Expression(),
            Real = table["real"]?.Flag(),
            Free = table["free"]?.Flag(),
        };
    }

    private static ResponseEntry Response(TomlTable table, string folder) =>
        ResponseCsvReader.Read(Attachments.Read(table, TableLayout.Response, folder), DataToml.Ports(table)) with
        {
            Reference = table["reference"]?.Expression(),
        };

    private static Envelope Envelope(TomlField field, string folder)
    {
        switch (field.Value)
        {
            case TomlTable table when table[PolynomialReader.Key] is not null:
                return PolynomialReader.Read(field, folder);
            case TomlTable:
                var file = TableLayout.PulseFile.Require(TableLayout.PulseFile.Open(field), "file").Text("probe.csv");
                return PulseCsvReader.Load(Path.Combine(folder, file.Value), file.At);
            case TomlList { Items: [] }:
                throw field.Invalid("is an empty list", "give one value for each pixel or coefficient");
            case TomlList list:
                return new ListEnvelope([.. list.Items.Select(item => (field with { Value = item }).Expression())]);
            case TomlText text when text.Value.EndsWith(".csv", StringComparison.OrdinalIgnoreCase):
                throw field.Invalid(
                    "holds a file name where an expression should be",
                    $"write envelope = {{ file = {TomlStrings.Quote(text.Value)} }}"
                );
            default:
                return new FormulaEnvelope(field.Expression());
        }
    }

    private static JumpEntry Jump(TomlField field)
    {
        var table = TableLayout.Jump.Open(field);
        var jump = TableLayout.Jump.Require(table, "operator").Expression();
        return new JumpEntry(field.Key, jump, table["rate"]?.Expression() ?? new NumberSyntax(1) { At = field.At })
        {
            At = field.At,
        };
    }

    private static ResultEntry Result(TomlField field)
    {
        var table = field.Value is TomlTable ? TableLayout.Result.Open(field) : null;
        var value = table is null ? field : TableLayout.Result.Require(table, "value");
        return new ResultEntry(field.Key, value.Expression(), table?["accuracy"]?.Fraction())
        {
            Absolute = table?["absolute"]?.Fraction(),
            At = field.At,
        };
    }

    private static ConstraintEntry Constraint(TomlField field)
    {
        var text = field.Text("peak(expect(e, n(a))) <= 16");
        var (smaller, larger, isLowerBound) = Parser.ParseInequality(text.Value, text.Locate);
        return new ConstraintEntry(field.Key, smaller, larger) { At = field.At, IsLowerBound = isLowerBound };
    }
}
