using Costate.IO.Toml;
using Costate.Language.Definitions;
using static Costate.IO.Toml.TomlValues;

namespace Costate.IO.Problems;

/// <summary>Reads and writes <c>[ensemble]</c>.</summary>
internal static class EnsembleToml
{
    public static readonly (string, EnsembleObjective)[] Objectives =
    [
        ("mean", EnsembleObjective.Mean),
        ("worst", EnsembleObjective.Worst),
    ];

    public static EnsembleEntry? Read(TomlField? section)
    {
        if (section is null)
        {
            return null;
        }

        var table = TableLayout.Ensemble.Open(section);
        var values = table["draws"] is null ? TableLayout.Ensemble.Require(table, "values") : table["values"];
        if (values is { Value: not TomlTable })
        {
            throw values.WrongType("a table", $"write {TableLayout.Ensemble.Example}");
        }

        return new([.. (values?.Value as TomlTable)?.Fields.Values.Select(Axis) ?? []])
        {
            At = section.At,
            Objective = table["objective"]?.Choice(Objectives) ?? default,
            Together = table["together"]?.Flag() ?? false,
            Weights = table["weights"] is { } weights ? Items(weights, item => item.Number()) : null,
        };
    }

    public static string? Write(EnsembleEntry? ensemble)
    {
        if (ensemble is null)
        {
            return null;
        }

        DefinitionWriter.RefuseDuplicates(ensemble.Values);
        string[] lines =
        [
            "[ensemble]",
            .. Pairs([
                ("objective", Text(Objectives.WordFor(ensemble.Objective))),
                ("together", ensemble.Together ? Flag(true) : null),
                ("weights", ensemble.Weights is null ? null : List(ensemble.Weights.Select(weight => Number(weight)))),
            ]),
            "",
            "[ensemble.values]",
            .. Pairs(ensemble.Values.Select(axis => (axis.Name, (string?)List(axis.Values.Select(Expression))))),
            "",
        ];
        return string.Join('\n', lines);
    }

    private static EnsembleAxis Axis(TomlField field) =>
        new(field.Key, Items(field, item => item.Expression())) { At = field.At };

    private static string List(IEnumerable<string?> items) => $"[{string.Join(", ", items)}]";

    private static List<T> Items<T>(TomlField field, Func<TomlField, T> read) =>
        field.Value is TomlList list
            ? [.. list.Items.Select(item => read(field with { Value = item }))]
            : throw field.WrongType("a list", "write its values in square brackets, with commas between them");
}
