using System.Globalization;
using System.Text.RegularExpressions;
using Costate.Diagnostics;

namespace Costate.Files;

/// <summary>Reads the numbers of one CSV file, which must all have a decimal point or all a decimal comma.</summary>
internal sealed partial class CsvNumbers(char separator)
{
    private CsvCell? _firstWithMark;
    private bool _markIsDecimal;

    public static bool IsNumber(string text) => TryParse(text, out _);

    public double Read(CsvCell cell, double scale)
    {
        if (!TryParse(cell.Text, out double value) || !double.IsFinite(value * scale))
        {
            throw new ProblemException(
                cell.At,
                $"'{Excerpt.Of(cell.Text)}' is not a finite number",
                "write a plain number such as -1234.5, without thousands separators; units go in the header, and notes above it");
        }

        if (MarkOf(cell) is { } mark)
        {
            var first = _firstWithMark ??= cell;
            if (mark != MarkOf(first))
            {
                throw new ProblemException(
                    cell.At,
                    $"the file mixes points and commas in numbers: '{cell.Text}' here, '{first.Text}' on line {first.At.Line}",
                    "use one decimal mark throughout, and no thousands separators");
            }

            _markIsDecimal = _markIsDecimal || mark == (separator == ';' ? ',' : '.') || !CouldBeThousands().IsMatch(cell.Text);
        }

        return value * scale;
    }

    /// <summary>Refuses a file whose mark is unusual for its separator, and could group thousands in every cell.</summary>
    public void RefuseAmbiguity()
    {
        if (_firstWithMark is { } cell && !_markIsDecimal)
        {
            throw new ProblemException(
                cell.At,
                $"'{cell.Text}' is ambiguous: its '{MarkOf(cell)}' may mark decimals or thousands",
                $"write {cell.Text}0 if it marks decimals, or else remove the thousands separators");
        }
    }

    private static char? MarkOf(CsvCell cell) => cell.Text.Contains(',') ? ',' : cell.Text.Contains('.') ? '.' : null;

    private static bool TryParse(string text, out double value) =>
        double.TryParse(text.Replace(',', '.'), NumberStyles.Float, CultureInfo.InvariantCulture, out value);

    [GeneratedRegex("^[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}$")]
    private static partial Regex CouldBeThousands();
}
