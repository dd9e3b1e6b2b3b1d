using System.Text;
using System.Text.RegularExpressions;
using Costate.Expressions;

namespace Costate.Files;

/// <summary>A cell without its quotes, padding and typographic signs.</summary>
internal readonly record struct CsvCell(string Text, SourcePosition At);

/// <summary>Splits lines into cells that know their column. Each line stands alone, so a stray quote in a title is harmless.</summary>
internal static partial class CsvRow
{
    /// <summary>The separator that stands for any run of spaces and tabs.</summary>
    public const char Spaces = ' ';

    public static List<CsvCell> Split(Source source, int lineNumber, char separator)
    {
        string line = source.Line(lineNumber);
        if (separator == Spaces)
        {
            return [.. Word().Matches(Typography.Plain(line)).Select(word => new CsvCell(word.Value.Trim('"'), source.Position(lineNumber, word.Index + 1)))];
        }

        var cells = new List<CsvCell>();
        for (int start = 0; start <= line.Length;)
        {
            while (start < line.Length && line[start] == ' ')
            {
                start++;
            }

            var (quoted, afterQuotes) = ReadQuoted(line, start);
            int end = line.IndexOf(separator, afterQuotes) is >= 0 and var found ? found : line.Length;
            cells.Add(new CsvCell(Typography.Plain(quoted + line[afterQuotes..end]).Trim(), source.Position(lineNumber, start + 1)));
            start = end + 1;
        }

        return cells;
    }

    // Quotes that never close are no quotes: they stay in the cell, which is then refused by name.
    private static (string Text, int End) ReadQuoted(string line, int start)
    {
        if (start == line.Length || line[start] != '"')
        {
            return ("", start);
        }

        var text = new StringBuilder();
        for (int i = start + 1; i < line.Length; i++)
        {
            if (line[i] == '"' && (++i == line.Length || line[i] != '"'))
            {
                return (text.ToString(), i);
            }

            text.Append(line[i]);
        }

        return ("", start);
    }

    // Brackets and a sign between spaces hold a complex number together: (1, 2) and 1 + 2i.
    [GeneratedRegex(@"\([^()]*\)(?!\S)|\S+( +[-+] +\S+)?")]
    private static partial Regex Word();
}
