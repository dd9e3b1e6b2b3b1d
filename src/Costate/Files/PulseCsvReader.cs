using System.Numerics;
using Costate.Model;

namespace Costate.Files;

/// <summary>Reads a pulse file: a header, then one row for each pixel.</summary>
internal static class PulseCsvReader
{
    public const int MostBytes = 32_000_000;

    // As many as a pulse may have pixels.
    public const int MostRows = 200_000;

    private static readonly CsvLayout Layout = new(
        "pulse file",
        "use the header time (ns),re (MHz),im (MHz); im is optional, and a dimensionless column has no unit",
        MostRows,
        ["time", "t"],
        ["re", "real"],
        ["im", "imag", "imaginary"]);

    public static TableEnvelope Load(string path, SourcePosition? namedAt) => Read(new Source(TextFile.Read(path, MostBytes, namedAt), path));

    public static TableEnvelope Read(Source source)
    {
        var table = new CsvTable(source, Layout);
        var (time, re, im) = (table.Require("time"), table.Require("re"), table["im"]);
        var (timeUnit, reUnit, imUnit) = (time.UnitOf(1), re.UnitOf(-1), im?.UnitOf(-1));
        if (im is not null && (imUnit is null) != (reUnit is null))
        {
            throw new ProblemException(im.At, "only one of the columns 're' and 'im' has a unit", "give both a unit, or neither for a dimensionless pulse");
        }

        var rows = table.Rows((time, timeUnit?.Size ?? 1), (re, reUnit?.Size ?? 1), (im, imUnit?.Size ?? 1));
        return new TableEnvelope(
            rows.ConvertAll(row => new PixelRow(row.Values[0], new Complex(row.Values[1], row.Values[2]), row.At)), timeUnit is not null, reUnit?.TimePower ?? 0);
    }
}
