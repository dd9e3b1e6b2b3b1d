using Costate.IO.Toml;
using Costate.Language.Definitions;
using static Costate.IO.Toml.TomlValues;

namespace Costate.IO.Problems;

/// <summary>Reads and writes an entry of [ionisation].</summary>
internal static class IonisationToml
{
    public static IonisationEntry Read(TomlField field)
    {
        var table = TableLayout.Ionisation.Open(field);
        double limit = TableLayout.Ionisation.Require(table, "limit").Number();
        return new(field.Key, limit, table["levels"] is { } levels ? Levels(levels) : null) { At = field.At };
    }

    public static IEnumerable<(string Key, string? Value)> Fields(IonisationEntry entry) =>
        [
            ("limit", Number(entry.Limit)),
            ("levels", entry.GivenLevels is { } levels ? $"[{string.Join(", ", levels)}]" : null),
        ];

    private static List<int> Levels(TomlField field)
    {
        var list = field.Value as TomlList ?? throw field.WrongType("a list of levels", "write levels = [0, 2]");
        return [.. list.Items.Select(item => (field with { Value = item }).WholeNumber())];
    }
}
