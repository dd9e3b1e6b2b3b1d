using System.Globalization;
using System.Text.RegularExpressions;
using Costate.Numerics.Faults;

namespace Costate.IO.Tables;

/// <summary>
/// An S-parameter: the wave that leaves port <paramref name="To"/> for one into <paramref name="From"/>.
/// </summary>
internal sealed partial record PortPair(int To, int From)
{
    public static readonly PortPair Transmission = new(2, 1);

    public static PortPair Parse(string text, SourcePosition? at) =>
        TryParse(text.Trim())
        ?? throw new ProblemException(
            at,
            $"'{Excerpt.Of(text)}' names no S-parameter",
            "write \"S21\" for the way from port 1 to port 2, or \"S12_3\" beyond nine ports"
        );

    public static PortPair? TryParse(string text)
    {
        var match = Name().Match(text);
        int Port(string group) => int.Parse(match.Groups[group].Value, CultureInfo.InvariantCulture);
        return match.Success ? new(Port("to"), Port("from")) : null;
    }

    public override string ToString() => FormattableString.Invariant($"S{To}{(To > 9 || From > 9 ? "_" : "")}{From}");

    [GeneratedRegex("^[Ss]((?<to>[1-9])(?<from>[1-9])|(?<to>[1-9][0-9]{0,2})_(?<from>[1-9][0-9]{0,2}))$")]
    private static partial Regex Name();
}
