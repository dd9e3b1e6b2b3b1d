using Costate.IO.Tables;
using Costate.IO.Toml;
using Costate.Language.Definitions;
using Costate.Numerics;

namespace Costate.IO.Problems;

/// <summary>Reads an envelope such as <c>{ polynomials = "probe.npz", unit = "MHz" }</c>.</summary>
internal static class PolynomialReader
{
    public const string Key = "polynomials";

    private const int MostPieces = 200_000;
    private const int MostTerms = 16;

    private const string Fix =
        "save rising times and a row of up to 16 coefficients for each piece between them, "
        + "with numpy.savez(path, edges=..., coefficients=...)";

    public static PolynomialEnvelope Read(TomlField field, string folder)
    {
        var table = TableLayout.Polynomials.Open(field);
        var (name, symbol) = (table[Key]!.Text("probe.npz"), table["unit"]?.Text("MHz"));
        var (file, unit) = (
            Attachments.Read(Path.Combine(folder, name.Value), name.At),
            ModeReader.UnitOf(symbol?.Value, symbol?.At)
        );
        var archive = new NpzArchive(file.Bytes, file.Path, file.At, Fix);
        var (edges, coefficients) = (archive.Numbers("edges"), archive.Numbers("coefficients"));
        int pieces = edges.Length - 1;
        if (pieces < 1 || !edges.Zip(edges.Skip(1)).All(pair => pair.First.Real < pair.Second.Real))
        {
            throw archive.Fault("has edges that do not rise");
        }

        if (pieces > MostPieces)
        {
            throw archive.Fault($"has more pieces than the limit of {MostPieces}");
        }

        if (coefficients.Length % pieces != 0 || coefficients.Length / pieces is < 1 or > MostTerms)
        {
            throw archive.Fault($"has {coefficients.Length} coefficients for {pieces} pieces");
        }

        var function = new PiecewisePolynomial(
            Array.ConvertAll(edges, edge => edge.Real),
            Array.ConvertAll(coefficients, coefficient => coefficient * (unit?.Size ?? 1))
        );
        return new(file, function, unit);
    }
}
