using Costate.IO.Toml;
using Costate.Language.Definitions;
using Costate.Language.Expressions;
using Costate.Numerics.Faults;
using static Costate.IO.Toml.TomlValues;
using Field = (string Key, string? Value);

namespace Costate.IO.Problems;

/// <summary>Prints a whole problem as TOML, leaving out whatever has its default.</summary>
internal static class DefinitionWriter
{
    /// <summary>The file's text. <paramref name="files"/> names the CSV file of each pulse that has a table.</summary>
    public static string Write(Definition definition, IReadOnlyDictionary<string, string> files)
    {
        string?[] blocks =
        [
            Lines(Pairs([("format", Number(Keywords.FormatVersion)), ("title", Text(definition.Title))])),
            Entries("parameters", definition.Parameters, Parameter),
            Entries("modes", definition.Modes, Mode),
            Entries("operators", definition.Operators, Formula),
            .. definition.Pulses.Select(pulse => Pulse(pulse, files)),
            Section("system", ("hamiltonian", Expression(definition.Hamiltonian)), ("rwa", RotatingWave(definition))),
            Entries("jumps", definition.Jumps, jump =>
                Inline(("operator", Expression(jump.Operator)), ("rate", Expression(jump.Rate)))
            ),
            Section("time", ("duration", Expression(definition.Duration)), ("sample", Expression(definition.Sample))),
            Entries("states", definition.States, Formula),
            .. definition.Detectors.Select(detector =>
                Section($"detectors.{TomlStrings.Key(detector.Name)}", DetectorToml.Fields(detector))
            ),
            Entries("series", definition.Series, Formula),
            Entries("results", definition.Results, Result),
            Entries("costs", definition.Costs, Formula),
            Entries("constraints", definition.Constraints, Constraint),
            .. definition.Ionisation.Select(entry =>
                Section($"ionisation.{TomlStrings.Key(entry.Name)}", IonisationToml.Fields(entry))
            ),
            .. definition.Data.Select(Data),
            EnsembleToml.Write(definition.Ensemble),
            Solver(definition.Solver),
            Optimizer(definition.Optimizer),
        ];
        return string.Join('\n', blocks.OfType<string>());
    }

    private static string Lines(IEnumerable<string> lines) => string.Concat(lines.Select(line => $"{line}\n"));

    private static string? Section(string header, params IEnumerable<Field> fields) =>
        Lines(Pairs(fields)) is { Length: > 0 } body ? $"[{header}]\n{body}" : null;

    private static string? Entries<T>(string header, IReadOnlyList<T> entries, Func<T, string?> value)
        where T : Entry
    {
        RefuseDuplicates(entries);
        return Section(header, entries.Select(entry => (entry.Name, value(entry))));
    }

    /// <summary>TOML has no way to write two entries of one name.</summary>
    public static void RefuseDuplicates(IEnumerable<Entry> entries)
    {
        var names = new HashSet<string>();
        if (entries.FirstOrDefault(entry => !names.Add(entry.Name)) is { } second)
        {
            throw new ProblemException(
                second.At,
                $"'{Excerpt.Of(second.Name)}' is defined twice",
                "rename or remove one"
            );
        }
    }

    private static string? FlagIfSet(bool flag) => flag ? Flag(true) : null;

    private static string? RotatingWave(Definition definition) =>
        FlagIfSet(definition.RotatingWave)
        ?? (definition.RotatingWaveSearch ? Text(Keywords.RotatingWaveSearch) : null);

    private static string? Formula(FormulaEntry formula) => Expression(formula.Value);

    private static string? Parameter(ParameterEntry parameter) =>
        parameter is { Free: false, Min: null, Max: null }
            ? Expression(parameter.Value)
            : Inline(
                ("value", Expression(parameter.Value)),
                ("free", FlagIfSet(parameter.Free)),
                ("min", Expression(parameter.Min)),
                ("max", Expression(parameter.Max))
            );

    private static string Mode(ModeEntry mode) =>
        Inline(
            ("kind", Text(Keywords.ModeKinds.WordFor(mode.Kind))),
            ("ec", Expression(mode.Ec)),
            ("ej", Expression(mode.Ej)),
            ("el", Expression(mode.El)),
            ("offset_charge", Expression(mode.OffsetCharge)),
            ("flux", Expression(mode.Flux)),
            ("energies", File(mode.Energies?.File, mode.Energies?.Unit)),
            ("operators", Matrices(mode.Operators)),
            ("levels", Expression(mode.Levels))
        );

    private static string? Matrices(IReadOnlyList<MatrixEntry> matrices) =>
        matrices.Count == 0 ? null : Inline(matrices.Select(matrix => (matrix.Name, File(matrix.File, matrix.Unit))));

    private static string? Response(ResponseEntry? response) =>
        response is null
            ? null
            : Inline(
                ("file", Text(Attachments.SavedName(response.File))),
                ("reference", Expression(response.Reference)),
                ("ports", Text(response.Ports))
            );

    private static string? File(Attachment? file, Unit? unit = null) =>
        file is null ? null : Inline(("file", Text(Attachments.SavedName(file))), ("unit", Text(unit?.Symbol)));

    private static string? Pulse(PulseEntry pulse, IReadOnlyDictionary<string, string> files) =>
        Section(
            $"pulses.{TomlStrings.Key(pulse.Name)}",
            ("basis", pulse.Basis is { } basis ? Text(Keywords.Bases.WordFor(basis)) : null),
            ("step", Expression(pulse.Step)),
            ("harmonics", Number(pulse.Harmonics)),
            ("carrier", Expression(pulse.Carrier)),
            ("filter", Expression(pulse.Filter)),
            ("response", Response(pulse.Response)),
            ("ramp", Expression(pulse.Ramp)),
            ("max", Expression(pulse.Max)),
            ("start", Expression(pulse.Start)),
            ("stop", Expression(pulse.Stop)),
            ("real", Flag(pulse.Real)),
            ("free", Flag(pulse.Free)),
            ("envelope", Envelope(pulse, files))
        );

    private static string? Data(DataEntry data) =>
        Section(
            $"data.{TomlStrings.Key(data.Name)}",
            ("file", Text(Attachments.SavedName(data.File))),
            ("ports", Text(data.Ports)),
            ("frequency", Text(data.Frequency)),
            ("model", Expression(data.Model))
        );

    private static string? Result(ResultEntry result) =>
        result is { Accuracy: null, Absolute: null }
            ? Expression(result.Value)
            : Inline(
                ("value", Expression(result.Value)),
                ("accuracy", Number(result.Accuracy)),
                ("absolute", Number(result.Absolute))
            );

    private static string? Constraint(ConstraintEntry constraint) =>
        Text(
            constraint.IsLowerBound
                ? $"{Printer.Print(constraint.Larger)} >= {Printer.Print(constraint.Smaller)}"
                : $"{Printer.Print(constraint.Smaller)} <= {Printer.Print(constraint.Larger)}"
        );

    private static string? Solver(SolverEntry solver) =>
        Section(
            "solver",
            ("method", solver.Method is { } method ? Text(Keywords.Integrators.WordFor(method)) : null),
            ("step", Expression(solver.Step)),
            ("tolerance", Number(solver.Tolerance)),
            ("accuracy", solver.Accuracy == SolverEntry.DefaultAccuracy ? null : Number(solver.Accuracy)),
            ("memory", solver.MemoryBytes is { } bytes ? Text(ByteSize.FormatExactly(bytes)) : null),
            ("precision", solver.SinglePrecision ? Text("single") : null),
            ("rank", solver.Rank == SolverEntry.FullRank ? Text("full") : Number(solver.Rank))
        );

    private static string? Optimizer(OptimizerSettings optimizer) =>
        Section(
            "optimizer",
            ("method", optimizer.Method == default ? null : Text(Keywords.Optimizers.WordFor(optimizer.Method))),
            ("iterations", Number(optimizer.Iterations)),
            ("final_iterations", Number(optimizer.FinalIterations)),
            ("target", Number(optimizer.Target)),
            ("tolerance", Number(optimizer.Tolerance)),
            ("history", Number(optimizer.History)),
            ("learning_rate", Number(optimizer.LearningRate)),
            ("beta1", Number(optimizer.Beta1)),
            ("beta2", Number(optimizer.Beta2)),
            ("momentum", Number(optimizer.Momentum))
        );
}
