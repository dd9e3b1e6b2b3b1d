using System.Text.RegularExpressions;
using Costate.IO.Toml;

namespace Costate.IO.Tables;

/// <summary>
/// The CSV files of network analysers, which may hold many S-parameters: Keysight's, in blocks from BEGIN to END with
/// headings such as S21 Log Mag(dB), and Rohde and Schwarz's, with headings such as re:Trc1_S21.
/// </summary>
internal static partial class AnalyserCsv
{
    /// <summary>A file's table, in which one S-parameter has the columns re and im, or gain and phase.</summary>
    /// <param name="source">The file, which need not be an analyser's.</param>
    /// <param name="layout">Its other columns.</param>
    /// <param name="wanted">The S-parameter. By default it is the only one, or else S21.</param>
    public static CsvTable Open(Source source, CsvLayout layout, PortPair? wanted)
    {
        var blocks = Blocks(source);
        var held = blocks.ConvertAll(block => HeldIn(source, block));
        List<PortPair> all = [.. held.SelectMany(pairs => pairs).Distinct()];
        var chosen = wanted ?? (all is [var only] ? only : PortPair.Transmission);
        if (all.Count == 0 && wanted is null)
        {
            return new(source, layout);
        }

        var holding = blocks.Where((_, index) => held[index].Contains(chosen)).ToList();
        if (holding.Count != 1)
        {
            throw holding.Count == 0
                ? new ProblemException(
                    source.Position(blocks[0].First, 1),
                    $"no column of the file holds {chosen}",
                    all.Count == 0 ? "remove ports" : $"set ports to one of: {string.Join(", ", all)}"
                )
                : new ProblemException(
                    source.Position(holding[1].First, 1),
                    $"a second channel holds {chosen} too",
                    "save or keep only one channel"
                );
        }

        // Other blocks become blank lines, so that messages keep their line numbers.
        var (first, last) = holding[0];
        var lines = Enumerable.Range(1, last).Select(line => line < first ? "" : source.Line(line));
        CsvHeading? Interpret(string text) =>
            Trace(text) is var (ports, heading)
                ? (ports == chosen ? heading : CsvHeading.Ignored)
                : layout.Interpret?.Invoke(text);
        return new(new(string.Join('\n', lines), source.FileName), layout with { Interpret = Interpret });
    }

    private static List<(int First, int Last)> Blocks(Source source)
    {
        int[] begins = [.. Enumerable.Range(1, source.LineCount).Where(line => Begin().IsMatch(source.LineSpan(line)))];
        (int, int) Block(int begin, int next) =>
            (
                begin,
                Enumerable.Range(begin, next - begin).FirstOrDefault(line => End().IsMatch(source.LineSpan(line)), next)
                    - 1
            );
        return begins.Length == 0
            ? [(1, source.LineCount)]
            : [.. begins.Zip(begins.Skip(1).Append(source.LineCount + 1), Block)];
    }

    /// <summary>The S-parameters in the last line of a block that names any, before its numbers.</summary>
    private static List<PortPair> HeldIn(Source source, (int First, int Last) block)
    {
        List<PortPair> held = [];
        for (int line = block.First; line <= Math.Min(block.Last, block.First + CsvHeader.MostTitleLines); line++)
        {
            if (source.LineSpan(line).Length > CsvHeader.LongestHeader)
            {
                continue;
            }

            var rows = CsvRow.Separators.Select(separator => CsvRow.Split(source, line, separator)).ToList();
            if (rows.Exists(CsvHeader.HoldsNumbers))
            {
                break;
            }

            var named = rows.Where(cells => cells.Count > 1)
                .SelectMany(cells => cells)
                .Select(cell => Trace(cell.Text)?.Ports)
                .OfType<PortPair>()
                .ToList();
            held = named.Count > 0 ? named : held;
        }

        return held;
    }

    private static (PortPair Ports, CsvHeading Heading)? Trace(string text)
    {
        var match = Keysight().Match(text) is { Success: true } found ? found : RohdeSchwarz().Match(text);
        if (!match.Success || PortPair.TryParse(match.Groups["ports"].Value) is not { } ports)
        {
            return null;
        }

        string form = match.Groups["form"].Value.Replace(" ", "", StringComparison.Ordinal).ToUpperInvariant();
        string unit = match.Groups["unit"].Value.ToUpperInvariant();
        CsvHeading heading = (form.Length > 0 ? form : unit) switch
        {
            "RE" or "REAL" => new("re"),
            "IM" or "IMAG" or "IMAGINARY" => new("im"),
            "DB" or "LOGMAG" => new("gain", "dB"),
            "MAG" or "LINMAG" or "MAGNITUDE" => new("gain", unit == "DB" ? "dB" : null),
            "ANG" or "DEG" or "\u00b0" or "RAD" or "PHASE" or "UNWRAPPEDPHASE" => new(
                "phase",
                unit == "RAD" ? "rad" : "deg"
            ),
            _ => CsvHeading.Ignored,
        };
        return (ports, heading);
    }

    [GeneratedRegex("""^[\s,;"]*END\b""")]
    private static partial Regex End();

    [GeneratedRegex("""^[\s,;"]*BEGIN[\s,;"]+CH""")]
    private static partial Regex Begin();

    [GeneratedRegex(@"^(?<ports>[Ss][0-9_]*[0-9])[\s_]*(?<form>[A-Za-z ]*)[(\[](?<unit>[^()\[\]]*)[)\]]$")]
    private static partial Regex Keysight();

    [GeneratedRegex(@"^(?i:(?<form>re|im|db|mag|ang)):[^\s,;|]*?_(?<ports>[Ss][0-9]{2})$")]
    private static partial Regex RohdeSchwarz();
}
