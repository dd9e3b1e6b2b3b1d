using System.Text.RegularExpressions;
using Costate.IO.Toml;

namespace Costate.IO.Tables;

/// <summary>
/// The header of a CSV file: where it ends, what each column holds, and the headings that mean nothing here.
/// </summary>
internal sealed partial record CsvHeader(
    int LastLine,
    char Separator,
    IReadOnlyList<CsvColumn> Columns,
    IReadOnlyDictionary<int, CsvCell> Unknown
)
{
    public const int MostTitleLines = 1000;

    // A longer line is a note, and no header.
    public const int LongestHeader = 2000;

    private const int NamesOfAHeader = 2;

    /// <summary>Finds the header, which is the first row with two column names. Rows above it are titles.</summary>
    public static CsvHeader Find(Source source, CsvLayout layout)
    {
        var lines = Enumerable
            .Range(1, source.LineCount)
            .Where(line => !CsvRow.IsBlank(source.LineSpan(line)))
            .Take(MostTitleLines + 1)
            .Where(line => source.LineSpan(line).TrimEnd(CsvRow.Separators).Length <= LongestHeader);
        Candidate? best = null;
        foreach (int line in lines)
        {
            var candidates = CsvRow.Separators.Select(separator => Consider(source, line, separator, layout)).ToList();
            bool beginsNumbers =
                candidates.Exists(candidate => HoldsNumbers(candidate.Cells))
                && CsvRow.Filled(source, line).FirstOrDefault() == line;
            if (beginsNumbers && best is null)
            {
                throw new ProblemException(
                    source.Position(line, 1),
                    "the numbers begin before any header that names their columns",
                    layout.Advice
                );
            }

            if (beginsNumbers)
            {
                break;
            }

            // A row with one name is kept only to explain what it lacks, if no header follows.
            var likeliest = candidates.MaxBy(candidate => candidate.Names)!;
            best = likeliest.Names > 0 ? likeliest : best;
            if (likeliest.Names == NamesOfAHeader)
            {
                break;
            }
        }

        return best is null
            ? throw new ProblemException(source.Position(1, 1), $"the {layout.Kind} has no header", layout.Advice)
            : Read(source, best.Separator, best.Cells, layout);
    }

    /// <summary>Whether a row is two numbers or more, and nothing else.</summary>
    public static bool HoldsNumbers(List<CsvCell> cells)
    {
        var filled = cells.FindAll(cell => !cell.IsEmpty);
        return filled.Count > 1 && filled.TrueForAll(cell => CsvNumbers.IsNumber(cell.Text));
    }

    private static Candidate Consider(Source source, int line, char separator, CsvLayout layout)
    {
        var cells = Headings(source, line, separator);

        // An oscilloscope numbers its channels, but numbers alone make no header.
        int names = cells.TrueForAll(cell => cell.IsEmpty || CsvNumbers.IsNumber(cell.Text))
            ? 0
            : cells.Count(cell => NameOf(cell, layout) is not null);

        // Any sentence splits at its spaces, so there every word must be a name.
        bool isSentence = separator == CsvRow.Spaces && names < cells.Count;
        return new(separator, cells, isSentence ? 0 : Math.Min(NamesOfAHeader, names));
    }

    // NumPy puts a # before the header, and MATLAB users a %.
    private static List<CsvCell> Headings(Source source, int line, char separator) =>
        CsvRow.Split(source, line, separator) switch
        {
            [{ Text: "#" or "%" }, .. var rest] when separator == CsvRow.Spaces => rest,
            [var first, .. var rest] => [first with { Text = first.Text.TrimStart('#', '%', ' ') }, .. rest],
            var none => none,
        };

    private static CsvHeader Read(Source source, char separator, List<CsvCell> cells, CsvLayout layout)
    {
        int line = cells[0].At.Line;
        var units = cells.Exists(cell => UnitOf(cell, layout) is not null) ? [] : UnitRow(source, line + 1, separator);
        var (columns, unknown) = (new List<CsvColumn>(), new Dictionary<int, CsvCell>());
        foreach (var (index, cell) in cells.Index().Where(pair => !pair.Item.IsEmpty))
        {
            if (NameOf(cell, layout) is not { } name)
            {
                unknown[index] = cell;
                continue;
            }

            if (name != CsvHeading.Ignored.Name && columns.Exists(column => column.Name == name))
            {
                throw new ProblemException(cell.At, $"there are two '{name}' columns", $"remove one: {layout.Advice}");
            }

            string written = index < units.Count ? WithoutBrackets(units[index]) : UnitOf(cell, layout) ?? "";
            string unit = written.Replace(" ", "", StringComparison.Ordinal);
            columns.Add(new CsvColumn(name, index, unit.Length > 0 ? unit : null, cell.At));
        }

        return new CsvHeader(units.Count > 0 ? line + 1 : line, separator, columns, unknown);
    }

    // Origin and many instruments put the units in a row of their own.
    private static List<CsvCell> UnitRow(Source source, int line, char separator)
    {
        var cells = line <= source.LineCount ? Headings(source, line, separator) : [];
        var filled = cells.FindAll(cell => !cell.IsEmpty);
        bool beginsWithUnit = filled.Count > 0 && CsvColumn.FindUnit(WithoutBrackets(filled[0])) is not null;
        return beginsWithUnit && !filled.Exists(cell => CsvNumbers.IsNumber(cell.Text)) ? cells : [];
    }

    private static string WithoutBrackets(CsvCell unit) => unit.Text.Trim('(', ')', '[', ']');

    private static string? UnitOf(CsvCell cell, CsvLayout layout) =>
        layout.Interpret?.Invoke(cell.Text) is { } heading ? heading.Unit
        : Heading().Match(cell.Text).Groups["unit"] is { Success: true } unit ? unit.Value
        : null;

    private static string? NameOf(CsvCell cell, CsvLayout layout)
    {
        if (layout.Interpret?.Invoke(cell.Text) is { } heading)
        {
            return heading.Name;
        }

        var match = Heading().Match(cell.Text);
        string name = match.Groups["name"].Value;
        string unit = match.Groups["unit"].Value;

        // Without brackets only a unit tells time_ns from time_step. Any unit of frequency counts, so that mHz is
        // refused by name.
        bool hasOtherWord =
            match.Groups["loose"].Success && CsvColumn.FindUnit(unit) is null && !OtherUnit().IsMatch(unit);
        return layout.Named($"{name}({unit})") ?? (hasOtherWord ? null : layout.Named(name));
    }

    // time, time (ns), time [ns], time_ns, time / ns and time in ns; also real part (MHz).
    [GeneratedRegex(
        @"^(?<name>[A-Za-z][A-Za-z0-9]*)(?i:[\s_]part)?"
            + @"([\s_]*(\((?<unit>[^()]*)\)|\[(?<unit>[^\[\]]*)\])|(?<loose>[\s_/-]+(in[\s_]+)?)(?<unit>[\p{L}/]+))?$"
    )]
    private static partial Regex Heading();

    [GeneratedRegex("^(.?hz|db|deg|rad)$", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex OtherUnit();

    /// <summary>A line split at one separator, and how many column names it then shows.</summary>
    private sealed record Candidate(char Separator, List<CsvCell> Cells, int Names);
}
