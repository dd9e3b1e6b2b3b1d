using System.Globalization;
using System.Text.RegularExpressions;
using Costate.IO.Toml;
using Costate.Language.Expressions;
using Costate.Numerics.Faults;

namespace Costate.IO.Tables;

/// <summary>The option line and keywords of a Touchstone file, and the lines that hold its network data.</summary>
internal sealed partial class TouchstoneHeader
{
    private readonly Source _source;
    private bool _hasOptions;

    /// <param name="source">The file without its comments.</param>
    public TouchstoneHeader(Source source)
    {
        _source = source;
        string section = "";
        foreach (
            int line in Enumerable.Range(1, source.LineCount).Where(line => !CsvRow.IsBlank(source.LineSpan(line)))
        )
        {
            // A spreadsheet may have put any separator between the words, and quotes around them.
            string text = Gaps().Replace(source.Line(line), " ").Trim().ToUpperInvariant();
            if (Keyword().Match(text) is { Success: true } keyword)
            {
                string name = keyword.Groups["name"].Value.Replace('_', ' ').Replace('-', ' ').Trim();
                if (section != "BEGIN INFORMATION" || name == "END INFORMATION")
                {
                    ReadKeyword(section = name, keyword.Groups["value"].Value.Trim(), line);
                }
            }
            else if (text.StartsWith('#') && section != "BEGIN INFORMATION")
            {
                ReadOptions(text[1..].Split(' ', StringSplitOptions.RemoveEmptyEntries), line);
            }
            else if (_hasOptions && section is "" or "NETWORK DATA")
            {
                DataLines.Add(line);
            }
        }

        if (!_hasOptions || DataLines.Count == 0)
        {
            throw _hasOptions
                ? Fault(
                    1,
                    "the Touchstone file has no network data",
                    "add them; version 2 has them after [Network Data]"
                )
                : Fault(
                    1,
                    "the Touchstone file has no option line",
                    "put one such as # GHz S MA R 50 above the numbers"
                );
        }
    }

    public List<int> DataLines { get; } = [];

    public bool IsVersion2 { get; private set; }

    public Unit Unit { get; private set; } = Unit.Gigahertz;

    /// <summary>MA, DB or RI.</summary>
    public string Format { get; private set; } = "MA";

    public int? Ports { get; private set; }

    public (int Count, int Line)? Frequencies { get; private set; }

    /// <summary>12_21 or 21_12: which of the two comes first in the rows of a two-port.</summary>
    public string? Order { get; private set; }

    /// <summary>FULL, LOWER or UPPER.</summary>
    public string Matrix { get; private set; } = "FULL";

    public ProblemException Fault(int line, string cause, string fix) => new(_source.Position(line, 1), cause, fix);

    private void ReadOptions(string[] words, int line)
    {
        // Only the first option line counts. Its words come in any order and case, so mhz is MHz here.
        foreach (string word in _hasOptions ? [] : words)
        {
            switch (word)
            {
                case "HZ" or "KHZ" or "MHZ" or "GHZ":
                    Unit = CsvColumn.FindUnit(word)!;
                    break;
                case "MA" or "DB" or "RI":
                    Format = word;
                    break;
                case "Y" or "Z" or "H" or "G":
                    throw Fault(line, $"the file holds {word}-parameters", "save it with S-parameters");
                case not ("S" or "R") when !CsvNumbers.IsNumber(word):
                    throw Fault(
                        line,
                        $"'{Excerpt.Of(word)}' is no option of Touchstone",
                        "write a line such as # GHz S MA R 50, and begin comments with !"
                    );
                default:
                    break;
            }
        }

        _hasOptions = true;
    }

    private void ReadKeyword(string name, string value, int line)
    {
        ProblemException Wrong(string fix) => Fault(line, $"'{Excerpt.Of(value)}' cannot follow this keyword", fix);
        int Count() =>
            int.TryParse(value, NumberStyles.None, CultureInfo.InvariantCulture, out int count) && count > 0
                ? count
                : throw Wrong("write a whole number above zero");
        switch (name)
        {
            case "VERSION":
                IsVersion2 = value.StartsWith('2') ? true : throw Wrong("save the file in version 1, 2.0 or 2.1");
                break;
            case "NUMBER OF PORTS":
                Ports = Count();
                break;
            case "NUMBER OF FREQUENCIES":
                Frequencies = (Count(), line);
                break;
            case "TWO PORT DATA ORDER":
                Order = value is "12_21" or "21_12" ? value : throw Wrong("write 12_21 or 21_12");
                break;
            case "MATRIX FORMAT":
                Matrix = value is "FULL" or "LOWER" or "UPPER" ? value : throw Wrong("write Full, Lower or Upper");
                break;
            case "MIXED MODE ORDER":
                throw Fault(line, "the file holds mixed-mode parameters", "save it with single-ended S-parameters");
            case "REFERENCE" or "NUMBER OF NOISE FREQUENCIES" or "BEGIN INFORMATION" or "END INFORMATION":
            case "NETWORK DATA" or "NOISE DATA" or "END":
                break;
            default:
                throw Fault(line, $"unknown keyword [{Excerpt.Of(name)}]", "save the file as plain Touchstone 1 or 2");
        }
    }

    [GeneratedRegex("""[\s,;|"']+""")]
    private static partial Regex Gaps();

    [GeneratedRegex(@"^\[(?<name>[^\]]*)\](?<value>.*)$")]
    private static partial Regex Keyword();
}
