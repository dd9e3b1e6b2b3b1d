using Costate.IO.Tables;
using Costate.IO.Toml;
using Costate.Language.Definitions;
using Costate.Language.Expressions;

namespace Costate.IO.Problems;

/// <summary>Reads an entry of <c>[data]</c>, with its file.</summary>
internal static class DataToml
{
    public static DataEntry Read(TomlField field, string folder, IReadOnlyList<string> parameters)
    {
        var table = TableLayout.Data.Open(field);
        var model = TableLayout.Data.Require(table, "model").Expression();
        var file = Attachments.Read(table, TableLayout.Data, folder);
        string? frequency = table["frequency"]?.Text("drive").Value;
        return Of(field.Key, file, model, parameters, Ports(table), frequency) with { At = field.At };
    }

    public static DataEntry Of(
        string name,
        Attachment file,
        Syntax model,
        IReadOnlyList<string> parameters,
        PortPair? ports,
        string? frequency
    )
    {
        var (columns, rows) = frequency is null
            ? DataCsvReader.Read(file, parameters, ports)
            : DataCsvReader.ReadSweep(file, frequency, ports);
        return new(name, file, model, columns, rows) { Ports = ports?.ToString(), Frequency = frequency };
    }

    public static PortPair? Ports(TomlTable table) =>
        table["ports"]?.Text("S21") is { } text ? PortPair.Parse(text.Value, text.At) : null;
}
