using Costate.IO.Problems;
using Costate.Language.Definitions;
using Costate.Language.Expressions;

namespace Costate.IO.Toml;

/// <summary>Spells the values of a problem in TOML. Null stands for a setting that is not written.</summary>
internal static class TomlValues
{
    // From here on a whole number is too long for a TOML integer to hold safely.
    private const double LargestInteger = 1e15;
    private const int ListItemsPerLine = 4;

    public static string? Expression(Syntax? syntax) =>
        syntax switch
        {
            null => null,
            NumberSyntax { Unit: null } number when double.IsFinite(number.Value) => Number(number.Value),
            _ => TomlStrings.Quote(Printer.Print(syntax)),
        };

    public static string? Number(double? number)
    {
        if (number is not { } value)
        {
            return null;
        }

        string digits = double.IsFinite(value)
            ? Printer.Print(value)
            : throw new ProblemException(
                null,
                "a setting is not finite, so a problem file cannot hold it",
                "give it a finite value, or leave it unset"
            );
        bool needsPoint =
            (Math.Abs(value) >= LargestInteger || digits == "-0") && !digits.AsSpan().ContainsAny('.', 'e');
        return needsPoint ? $"{digits}.0" : digits;
    }

    public static string? Flag(bool? flag) =>
        flag switch
        {
            null => null,
            true => "true",
            false => "false",
        };

    public static string? Text(string? text) => text is null ? null : TomlStrings.Quote(text);

    public static string Inline(params IEnumerable<(string Key, string? Value)> fields) =>
        $"{{ {string.Join(", ", Pairs(fields))} }}";

    public static IEnumerable<string> Pairs(IEnumerable<(string Key, string? Value)> fields) =>
        fields.Where(field => field.Value is not null).Select(field => $"{TomlStrings.Key(field.Key)} = {field.Value}");

    /// <summary>
    /// A pulse's envelope. <paramref name="files"/> names the CSV file of each pulse that has a table.
    /// </summary>
    public static string Envelope(PulseEntry pulse, IReadOnlyDictionary<string, string> files, string newLine = "\n") =>
        pulse.Envelope switch
        {
            FormulaEnvelope formula => Expression(formula.Value)!,
            ListEnvelope { Values.Count: <= ListItemsPerLine } list => $"[{Items(list.Values)}]",
            ListEnvelope list => LongList(list.Values, newLine),
            PolynomialEnvelope(var file, _, var unit) => Inline(
                (PolynomialReader.Key, Text(Attachments.SavedName(file))),
                ("unit", Text(unit?.Symbol))
            ),
            _ => Inline(("file", Text(files[pulse.Name]))),
        };

    private static string LongList(IEnumerable<Syntax> values, string newLine)
    {
        var lines = values.Chunk(ListItemsPerLine).Select(line => $"    {Items(line)},{newLine}");
        return $"[{newLine}{string.Concat(lines)}]";
    }

    private static string Items(IEnumerable<Syntax> values) => string.Join(", ", values.Select(Expression));
}
