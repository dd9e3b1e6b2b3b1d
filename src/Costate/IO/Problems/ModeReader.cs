using Costate.IO.Tables;
using Costate.IO.Toml;
using Costate.Language.Definitions;
using Costate.Language.Expressions;
using Costate.Numerics.Faults;

namespace Costate.IO.Problems;

/// <summary>Reads an entry of <c>[modes]</c>, with the matrix files that it names.</summary>
internal static class ModeReader
{
    public static ModeEntry Read(TomlField field, string folder)
    {
        var table = TableLayout.Mode.Open(field);
        return new ModeEntry(field.Key, TableLayout.Mode.Require(table, "kind").Choice(Keywords.ModeKinds))
        {
            At = field.At,
            Levels = table["levels"]?.Expression(),
            Ec = table["ec"]?.Expression(),
            Ej = table["ej"]?.Expression(),
            El = table["el"]?.Expression(),
            OffsetCharge = table["offset_charge"]?.Expression(),
            Flux = table["flux"]?.Expression(),
            Energies = table["energies"] is { } energies ? Matrix(energies, folder) : null,
            Operators = table["operators"] switch
            {
                null => [],
                { Value: TomlTable operators } => [.. operators.Fields.Values.Select(each => Matrix(each, folder))],
                var other => throw other.WrongType(
                    "a table",
                    "write, for example, operators = { n = { file = \"n.npy\" } }"
                ),
            },
        };
    }

    public static MatrixEntry Matrix(string name, Attachment file, Unit? unit)
    {
        var (rows, columns, elements) = MatrixFile.ReadElements(file);
        return new(name, file, rows, columns, elements, unit) { At = file.At };
    }

    public static Unit? UnitOf(string? symbol, SourcePosition? at) =>
        symbol is null
            ? null
            : Unit.Find(symbol)
                ?? throw new ProblemException(
                    at,
                    $"unknown unit '{Excerpt.Of(symbol)}'",
                    UnitAdvice.For(symbol) ?? "use a unit such as GHz, which includes 2 pi, or rad/ns"
                );

    private static MatrixEntry Matrix(TomlField field, string folder)
    {
        var table = TableLayout.MatrixFile.Open(field);
        var unit = table["unit"]?.Text("GHz");
        return Matrix(
            field.Key,
            Attachments.Read(table, TableLayout.MatrixFile, folder),
            UnitOf(unit?.Value, unit?.At)
        );
    }
}
