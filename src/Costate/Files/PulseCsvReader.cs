using System.Numerics;
using Costate.Diagnostics;
using Costate.Model;

namespace Costate.Files;

/// <summary>Reads a pulse file: a header, then one row for each pixel.</summary>
internal static class PulseCsvReader
{
    public const int MostBytes = 64_000_000;

    public static TableEnvelope Load(string path, SourcePosition? namedAt) => Read(new Source(TextFile.Read(path, MostBytes, namedAt), path));

    public static TableEnvelope Read(Source source)
    {
        var header = PulseCsvHeader.Find(source);
        var numbers = new CsvNumbers(header.Separator);
        var rows = new List<PixelRow>();
        for (int line = header.Line + 1; line <= source.LineCount; line++)
        {
            var cells = CsvRow.Split(source, line, header.Separator);
            if (!cells.TrueForAll(cell => cell.Text.Length == 0) && !IsComment(cells[0]))
            {
                rows.Add(ReadRow(cells, header, numbers));
            }
        }

        numbers.RefuseAmbiguity();
        return rows.Count > 0
            ? new TableEnvelope(rows, header.Time.Unit is not null, header.Re.Unit?.TimePower ?? 0)
            : throw new ProblemException(header.Time.At, "the pulse file has no rows below its header", "add one row for each pixel");
    }

    // The space tells a comment from a spreadsheet's #N/A or #REF!, which must not drop a pixel.
    private static bool IsComment(CsvCell first) => first.Text is "#" or ['#', ' ', ..];

    private static PixelRow ReadRow(List<CsvCell> cells, PulseCsvHeader header, CsvNumbers numbers)
    {
        foreach (var (index, cell) in cells.Index())
        {
            if (cell.Text.Length > 0 && index != header.Time.Index && index != header.Re.Index && index != header.Im?.Index)
            {
                throw new ProblemException(
                    cell.At,
                    $"'{Excerpt.Of(cell.Text)}' stands in a column that has no header",
                    index > 0 && header.Separator == ','
                        ? "remove the column; if the numbers have decimal commas, separate the cells with semicolons"
                        : "remove the column (with pandas, save with index=False)");
            }
        }

        double Number(CsvColumn column) => column.Index < cells.Count && cells[column.Index].Text.Length > 0
            ? numbers.Read(cells[column.Index], column.Unit?.Size ?? 1)
            : throw new ProblemException(
                cells[Math.Min(column.Index, cells.Count - 1)].At, $"this row has no '{column.Name}' value", "fill in every column, with 0 where the pulse is off");

        double time = Number(header.Time);
        return new PixelRow(time, new Complex(Number(header.Re), header.Im is null ? 0 : Number(header.Im)), cells[header.Time.Index].At);
    }
}
