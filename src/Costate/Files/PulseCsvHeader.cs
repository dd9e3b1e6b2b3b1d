using System.Text.RegularExpressions;
using Costate.Diagnostics;
using Costate.Expressions;

namespace Costate.Files;

internal sealed record CsvColumn(string Name, int Index, Unit? Unit, SourcePosition At);

/// <summary>The header of a pulse file: where it is, what separates cells, and what each column holds.</summary>
internal sealed partial record PulseCsvHeader(int Line, char Separator, CsvColumn Time, CsvColumn Re, CsvColumn? Im)
{
    private const string Advice = "use the header time (ns),re (MHz),im (MHz); im is optional, and a dimensionless column has no unit";
    private const string Separators = "\t;,|";

    /// <summary>Finds the header, which is the first row with two column names. Rows above it are titles.</summary>
    public static PulseCsvHeader Find(Source source)
    {
        (int Known, char Separator, List<CsvCell> Cells)? best = null;
        for (int line = 1; line <= source.LineCount; line++)
        {
            var readings = Separators.Select(separator => (separator, cells: CsvRow.Split(source, line, separator))).ToList();
            if (readings.Exists(reading => HoldsNumbers(reading.cells)))
            {
                return best is { } header ? Read(header.Separator, header.Cells)
                    : throw new ProblemException(source.Position(line, 1), "the numbers begin before any header that names their columns", Advice);
            }

            foreach (var (separator, cells) in readings)
            {
                // Two known names make a header; one is only worth a diagnosis if nothing better turns up.
                int known = Math.Min(2, cells.Count(cell => NameOf(cell) is not null));
                if (known > 0 && known >= (best?.Known ?? 0))
                {
                    best = (known, separator, cells);
                }
            }

            if (best is { Known: 2 } found)
            {
                return Read(found.Separator, found.Cells);
            }
        }

        return best is { } last ? Read(last.Separator, last.Cells) : throw new ProblemException(source.Position(1, 1), "the pulse file has no header", Advice);
    }

    private static bool HoldsNumbers(List<CsvCell> cells) =>
        cells.FindAll(cell => cell.Text.Length > 0) is { Count: > 1 } filled && filled.TrueForAll(cell => CsvNumbers.IsNumber(cell.Text));

    private static PulseCsvHeader Read(char separator, List<CsvCell> cells)
    {
        var columns = new Dictionary<string, CsvColumn>();
        foreach (var (index, cell) in cells.Index().Where(pair => pair.Item.Text.Length > 0))
        {
            string name = NameOf(cell) ?? throw new ProblemException(cell.At, $"unknown column '{Excerpt.Of(cell.Text)}'", $"rename or remove it: {Advice}");
            if (!columns.TryAdd(name, new CsvColumn(name, index, UnitOf(cell, name), cell.At)))
            {
                throw new ProblemException(cell.At, $"there are two '{name}' columns", "remove one; each pulse has a file of its own");
            }
        }

        CsvColumn Require(string name) =>
            columns.GetValueOrDefault(name) ?? throw new ProblemException(cells[0].At, $"the header has no '{name}' column", Advice);

        var header = new PulseCsvHeader(cells[0].At.Line, separator, Require("time"), Require("re"), columns.GetValueOrDefault("im"));
        return header.Im is { } im && (im.Unit is null) != (header.Re.Unit is null)
            ? throw new ProblemException(im.At, "only one of the columns 're' and 'im' has a unit", "give both a unit, or neither for a dimensionless pulse")
            : header;
    }

    private static string? NameOf(CsvCell cell) => Heading().Match(cell.Text).Groups["name"].Value.ToUpperInvariant() switch
    {
        "TIME" or "T" => "time",
        "RE" or "REAL" => "re",
        "IM" or "IMAG" or "IMAGINARY" => "im",
        _ => null,
    };

    private static Unit? UnitOf(CsvCell cell, string name)
    {
        var written = Heading().Match(cell.Text).Groups["unit"];
        if (!written.Success)
        {
            return null;
        }

        string symbol = written.Value.Replace(" ", "", StringComparison.Ordinal);
        var (timePower, dimension) = name == "time" ? (1, "time") : (-1, "frequency");
        string choices = $"use one of: {string.Join(", ", UnitAdvice.Symbols(timePower))}";
        var unit = Unit.Find(symbol) ?? throw new ProblemException(cell.At, $"unknown unit '{Excerpt.Of(symbol)}'", UnitAdvice.For(symbol) ?? choices);
        return unit.TimePower == timePower ? unit : throw new ProblemException(cell.At, $"the column '{name}' needs a unit of {dimension}, not '{symbol}'", choices);
    }

    // NumPy puts a # before the header.
    [GeneratedRegex(@"^(#\s*)?(?<name>[A-Za-z]+)([\s_]*(\((?<unit>[^()]*)\)|\[(?<unit>[^\[\]]*)\]))?$")]
    private static partial Regex Heading();
}
