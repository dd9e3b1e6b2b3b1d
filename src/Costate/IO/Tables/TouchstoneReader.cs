using System.Globalization;
using System.Numerics;
using System.Text.RegularExpressions;
using Costate.IO.Toml;

namespace Costate.IO.Tables;

/// <summary>
/// Reads one S-parameter from a Touchstone file of version 1 or 2, also as a spreadsheet saves it again.
/// </summary>
internal sealed partial class TouchstoneReader
{
    private const int NumbersOfNoise = 5;
    private const int MostPorts = 999;

    private readonly TouchstoneHeader _header;
    private readonly List<List<CsvCell>> _lines;
    private readonly CsvNumbers _numbers;
    private readonly int _ports;

    private TouchstoneReader(Source file)
    {
        var lines = Enumerable.Range(1, file.LineCount).Select(line => WithoutComment(file.Line(line)));
        var source = new Source(string.Join('\n', lines), file.FileName);
        _header = new(source);

        string first = source.Line(_header.DataLines[0]);
        char separator = ";|\t".FirstOrDefault(first.Contains, Spaced().IsMatch(first) ? CsvRow.Spaces : ',');

        // Tabs may be an instrument's padding, and a spreadsheet may keep a whole line in one cell.
        separator = separator == '\t' ? CsvRow.Spaces : separator;
        source = separator == CsvRow.Spaces ? new(source.Text.Replace('"', ' '), file.FileName) : source;
        _numbers = new(separator);
        _lines = _header.DataLines.ConvertAll(line =>
            CsvRow.Split(source, line, separator).SkipWhile(cell => cell.IsEmpty).ToList()
        );
        _lines.RemoveAll(cells => cells.Count == 0);
        _ports = _header.Ports ?? PortsOf(file.FileName);
        if (_ports > MostPorts || _lines.Count == 0 || (_header.IsVersion2 && _ports == 2 && _header.Order is null))
        {
            throw _ports == 2 && _lines.Count > 0
                ? _header.Fault(1, "the file lacks [Two-Port Data Order]", "add it, with 12_21 if S12 comes before S21")
                : _header.Fault(1, "the file's ports do not match its numbers", "check that it is the right file");
        }
    }

    /// <summary>Whether a file is one by its name, or by its option line.</summary>
    public static bool Recognises(Source source) =>
        Extension().IsMatch(source.FileName)
        || Enumerable
            .Range(1, Math.Min(source.LineCount, CsvHeader.MostTitleLines))
            .Select(source.Line)
            .Any(line => OptionLine().IsMatch(line) && line.Contains('S', StringComparison.OrdinalIgnoreCase));

    /// <summary>Each frequency in rad/ns, with its value. The default is S21, or S11 of a single port.</summary>
    public static List<(double Frequency, Complex Value, SourcePosition At)> Read(Source source, PortPair? wanted) =>
        new TouchstoneReader(source).Read(wanted);

    private List<(double, Complex, SourcePosition)> Read(PortPair? wanted)
    {
        int place = 1 + (2 * PlaceOf(wanted ?? (_ports == 1 ? new(1, 1) : PortPair.Transmission)));
        int length = 1 + (_header.Matrix == "FULL" ? 2 * _ports * _ports : _ports * (_ports + 1));
        var points = new List<(double Frequency, Complex, SourcePosition)>();
        for (int next = 0; next < _lines.Count; )
        {
            List<CsvCell> cells = [.. _lines[next++]];
            double frequency = _numbers.Read(cells[0], _header.Unit.Size);
            bool falls = points.Count > 0 && frequency <= points[^1].Frequency;
            if (falls && _ports == 2 && !_header.IsVersion2 && cells.Count == NumbersOfNoise)
            {
                break;
            }

            // Version 1 keeps up to two ports on one line, and breaks longer rows only between pairs.
            while (
                cells.Count < length
                && next < _lines.Count
                && (_header.IsVersion2 || (_ports > 2 && _lines[next].Count % 2 == 0))
            )
            {
                cells.AddRange(_lines[next++]);
            }

            Check(cells, length, falls || frequency < 0);
            double[] numbers = [.. cells.Select(cell => _numbers.Read(cell, 1))];
            points.Add((frequency, ValueOf(numbers[place], numbers[place + 1]), cells[0].At));
        }

        _numbers.RefuseAmbiguity();
        if (_header.Frequencies is var (count, line) && count != points.Count)
        {
            string cause = FormattableString.Invariant(
                $"the file announces {count} frequencies, but has {points.Count}"
            );
            throw _header.Fault(line, cause, "copy the whole file again, or correct the number");
        }

        return points;
    }

    private void Check(List<CsvCell> cells, int length, bool isOutOfOrder)
    {
        if (cells.Exists(cell => cell.IsEmpty))
        {
            throw new ProblemException(cells.Find(cell => cell.IsEmpty).At, "this cell is empty", "fill it in");
        }

        if (cells.Count != length)
        {
            throw new ProblemException(
                cells[0].At,
                FormattableString.Invariant(
                    $"this frequency has {cells.Count} numbers, but a {_ports}-port has {length}"
                ),
                "complete or remove it, and check the number of ports in the file's name"
            );
        }

        if (isOutOfOrder)
        {
            throw new ProblemException(
                cells[0].At,
                "this frequency does not rise above the last",
                "sort the rows, or save the column with more digits"
            );
        }
    }

    private Complex ValueOf(double first, double second) =>
        _header.Format == "RI"
            ? new(first, second)
            : Complex.FromPolarCoordinates(
                _header.Format == "DB" ? Math.Pow(10, first / 20) : first,
                double.DegreesToRadians(second)
            );

    /// <summary>Matrices go row by row, except that a two-port usually has S21 before S12.</summary>
    private int PlaceOf(PortPair pair)
    {
        var (row, column) = (pair.To - 1, pair.From - 1);
        var (low, high) = (Math.Min(row, column), Math.Max(row, column));
        if (high >= _ports)
        {
            string cause = FormattableString.Invariant($"the file is of a {_ports}-port, so it has no {pair}");
            throw _header.Fault(_header.DataLines[0], cause, "choose other ports");
        }

        return _header.Matrix switch
        {
            "LOWER" => (high * (high + 1) / 2) + low,
            "UPPER" => (low * _ports) - (low * (low - 1) / 2) + high - low,
            _ when _ports == 2 && _header.Order != "12_21" => (2 * column) + row,
            _ => (row * _ports) + column,
        };
    }

    // A spreadsheet renames the file. Then only the line of a frequency has an odd count of numbers.
    private int PortsOf(string fileName) =>
        Extension().Match(fileName).Groups["ports"] is { Success: true } ports
            ? int.Parse(ports.Value, CultureInfo.InvariantCulture)
            : (int)
                Math.Round(
                    Math.Sqrt(
                        _lines.TakeWhile((cells, k) => k == 0 || cells.Count % 2 == 0).Sum(cells => cells.Count / 2)
                    )
                );

    private static string WithoutComment(string line) => line.Split('!')[0].TrimEnd(',', ';', '|', ' ', '\t');

    [GeneratedRegex(@"\.(s(?<ports>[1-9][0-9]{0,2})p|ts)$", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Extension();

    [GeneratedRegex("""(?i)^[\s"]*#(?>[\s,;|"]*([kmg]?hz|db|ma|ri|[syzhgr]|[0-9.]+)\b){3,}[\s,;|"]*(!.*)?$""")]
    private static partial Regex OptionLine();

    [GeneratedRegex(@"[0-9.]\s+[-+.0-9]")]
    private static partial Regex Spaced();
}
