using System.Numerics;
using System.Text.RegularExpressions;
using Costate.IO.Toml;
using Costate.Language.Definitions;
using Costate.Language.Expressions;

namespace Costate.IO.Tables;

/// <summary>Reads the measured points of a file of <c>[data]</c>.</summary>
internal static partial class DataCsvReader
{
    public const int MostRows = 200_000;

    private const string Advice =
        "use a header such as time (ns),value or time (ns),re,im,sigma; "
        + "any other column must have the name of a parameter";

    // It keeps a parameter's column apart from one of the layout.
    private const string SettingMark = "parameter ";

    private static readonly CsvLayout Layout = new(
        "data file",
        Advice,
        MostRows,
        ["time", "t", "delay"],
        ["value", "signal", "y", "voltage", "amplitude", "population"],
        ["re", "real"],
        ["im", "imag", "imaginary"],
        ["I"],
        ["Q"],
        ["gain", "magnitude"],
        ["phase"],
        ["sigma", "std", "stderr", "uncertainty", "error"]
    );

    /// <summary>A trace against time, or a table of settings that are each read at the end of the run.</summary>
    public static (DataColumns, DataRow[]) Read(Attachment file, IReadOnlyList<string> parameters, PortPair? ports)
    {
        var source = new Source(TextFile.Decode(file.Bytes, file.Path, file.At), file.Path);
        if (TouchstoneReader.Recognises(source))
        {
            throw new ProblemException(
                file.At,
                "a Touchstone file has frequencies, and no times",
                "name the parameter that they set, as in frequency = \"drive\""
            );
        }

        var table = AnalyserCsv.Open(source, Layout with { Interpret = text => Interpret(text, parameters) }, ports);
        var settings = parameters.Select(name => table[SettingMark + name]).OfType<CsvColumn>().ToList();
        var time = settings.Count > 0 ? table["time"] : table.Require("time");
        var (first, second) = ValueColumns(table);
        var sigma = table["sigma"];
        bool isPolar = second is { Name: "phase" };
        RequireSameUnit(first, isPolar ? null : second);
        RequireSameUnit(first, sigma);
        if (isPolar && sigma is not null && ResponseCsvReader.InDecibels(first))
        {
            throw new ProblemException(sigma.At, "a sigma cannot go with decibels", "give re and im, or remove it");
        }

        var columns = new DataColumns(
            time is null ? null : new("time", time.Symbol, time.UnitOf(1), time.At),
            isPolar ? new("gain", null, null, first.At) : Described(first),
            IsComplex: second is not null,
            HasSigma: sigma is not null,
            [.. settings.Select(column => Described(column with { Name = column.Name[SettingMark.Length..] }))]
        );
        double size = columns.Value.Size;

        // An instrument's Q has the other sign, as in pulse files.
        double secondSize = isPolar ? ResponseCsvReader.AngleUnit(second!) : (second?.Name == "Q" ? -size : size);
        var rows = table.Rows([
            (time ?? settings[0], columns.Time?.Size ?? 0),
            (first, size),
            (second, secondSize),
            (sigma, size),
            .. settings.Select(column => ((CsvColumn?)column, 1.0)),
        ]);
        bool inDecibels = isPolar && ResponseCsvReader.InDecibels(first);
        Complex ValueOf((double[] Values, SourcePosition At) row) =>
            isPolar
                ? Complex.FromPolarCoordinates(ResponseCsvReader.Magnitude(row, inDecibels), row.Values[2])
                : new(row.Values[1], row.Values[2]);
        DataRow[] points =
        [
            .. rows.Select(row => new DataRow(row.Values[0], ValueOf(row), row.Values[3], row.Values[4..], row.At)),
        ];
        if (sigma is not null && Array.Find(points, point => point.Sigma <= 0) is { } exact)
        {
            throw new ProblemException(
                exact.At,
                $"this row's sigma is {(exact.Sigma < 0 ? "negative" : "zero")}",
                "give every row its standard deviation, or remove the column to have one estimated"
            );
        }

        return (columns, points);
    }

    /// <summary>An analyser's sweep, whose frequencies set a parameter.</summary>
    public static (DataColumns, DataRow[]) ReadSweep(Attachment file, string parameter, PortPair? ports)
    {
        var sweep = ResponseCsvReader.ReadLocated(file, ports, out var rows);
        if (sweep.Axis == ResponseAxis.Time)
        {
            throw new ProblemException(rows[0], "the file has times, and no frequencies", "remove the key frequency");
        }

        var unit = sweep.HasUnits ? Unit.Gigahertz : null;
        DataColumn setting = new(parameter, unit?.Symbol, unit, rows[0]);

        // An analyser's signals turn as exp(+iωt), and a mode's field as exp(−iωt).
        DataRow Point(SourcePosition at, int k) =>
            new(0, Complex.Conjugate(sweep.Values[k]), 0, [sweep.Places[k] / setting.Size], at);
        return (new(null, new("value", null, null, rows[0]), true, false, [setting]), [.. rows.Select(Point)]);
    }

    /// <summary>The headings that a layout cannot list: parameters, oscilloscopes' channels, and loose units.</summary>
    private static CsvHeading? Interpret(string text, IReadOnlyList<string> parameters)
    {
        var match = NameAndUnit().Match(text);
        var (name, unit) = match.Success ? (match.Groups["name"].Value, match.Groups["unit"].Value) : (text, null);
        if (parameters.Contains(text))
        {
            (name, unit) = (text, null);
        }

        // A spreadsheet may have changed the case. That is harmless where it leaves one meaning.
        var alike = parameters.Where(each => each.Equals(name, StringComparison.OrdinalIgnoreCase)).ToList();
        name = alike is [var only] && Layout.Named(name) is null ? only : name;

        // These always mean their own columns, whatever the problem calls its parameters.
        if (parameters.Contains(name) && name is not ("time" or "value" or "re" or "im" or "sigma"))
        {
            return new(SettingMark + name, unit);
        }

        return text switch
        {
            "x-axis" => new("time"),
            ['i', 'n', ' ', .. var seconds] when CsvColumn.FindUnit(seconds) is not null => new("time", seconds),
            _ when Channel().IsMatch(name) => new("value", unit),
            _ when unit is not null && Layout.Named(name) is { } known => new(known, unit),
            _ => null,
        };
    }

    private static (CsvColumn First, CsvColumn? Second) ValueColumns(CsvTable table)
    {
        (string First, string Second)[] forms = [("value", "phase"), ("re", "im"), ("I", "Q"), ("gain", "phase")];
        var (first, second) = Array.Find(forms, form => table[form.First] is not null);
        var own = table.Require(first ?? "value");
        var others = forms.SelectMany(form => new[] { form.First, form.Second }).Except([first, second]);
        return others.Select(name => table[name!]).OfType<CsvColumn>().FirstOrDefault() is { } stray
            ? throw new ProblemException(stray.At, $"the column '{stray.Name}' does not go with '{own.Name}'", Advice)
            : (own, table[second]);
    }

    private static void RequireSameUnit(CsvColumn first, CsvColumn? other)
    {
        if (other?.Symbol is not null && other.Symbol != first.Symbol)
        {
            throw new ProblemException(
                other.At,
                $"the columns '{first.Name}' and '{other.Name}' have different units",
                "give both in the same unit"
            );
        }
    }

    // An unknown unit is a label. One that looks like a frequency is a slip, which UnitOf explains.
    private static DataColumn Described(CsvColumn column)
    {
        var unit = column.Symbol switch
        {
            null => null,
            _ when column.Symbol.Length <= 3 && column.Symbol.EndsWith("hz", StringComparison.OrdinalIgnoreCase) =>
                column.UnitOf(-1),
            _ => CsvColumn.FindUnit(column.Symbol),
        };
        return new(column.Name, column.Symbol, unit, column.At);
    }

    [GeneratedRegex(
        @"^(?<name>\w+?)([\s_]*[(\[]\s*(?<unit>[^()\[\]]*?)\s*[)\]]|(\s+in\s+|\s*/\s*)(?<unit>[\p{L}/]+)"
            + @"|[\s_](?<unit>[kMG]?Hz|[munp\u00b5\u03bc]?[sV]))$"
    )]
    private static partial Regex NameAndUnit();

    [GeneratedRegex("^(C|CH|Ch|Channel ?)?[1-4]$")]
    private static partial Regex Channel();
}
