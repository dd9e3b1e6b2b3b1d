using System.Numerics;
using Costate.IO.Toml;
using Costate.Language.Definitions;

namespace Costate.IO.Tables;

/// <summary>Reads a control line's impulse, step or frequency response.</summary>
internal static class ResponseCsvReader
{
    public const int MostRows = 100_000;

    private const string Advice =
        "use a header such as frequency (GHz),gain (dB),phase (deg) or frequency (GHz),re,im "
        + "or time (ns),impulse or time (ns),step";

    private static readonly CsvLayout Layout = new(
        "response file",
        Advice,
        MostRows,
        ["time", "t"],
        ["frequency", "freq", "f"],
        ["offset", "detuning"],
        ["re", "real", "impulse", "response", "h"],
        ["im", "imag", "imaginary"],
        ["gain", "magnitude", "mag", "amplitude", "abs"],
        ["dB"],
        ["phase", "angle", "arg"],
        ["step"]
    );

    /// <summary>Reads a table or a Touchstone file. Of several S-parameters, the default is S21.</summary>
    public static ResponseEntry Read(Attachment file, PortPair? ports = null) =>
        ReadLocated(file, ports, out _) with
        {
            Ports = ports?.ToString(),
        };

    /// <summary>The same, with where each point stands in the file.</summary>
    public static ResponseEntry ReadLocated(Attachment file, PortPair? ports, out List<SourcePosition> positions)
    {
        var source = new Source(TextFile.Decode(file.Bytes, file.Path, file.At), file.Path);
        if (TouchstoneReader.Recognises(source))
        {
            var points = TouchstoneReader.Read(source, ports);
            positions = points.ConvertAll(point => point.At);
            CheckSpacing(points.ConvertAll(point => (new[] { point.Frequency }, point.At)), "frequency");
            Complex[] gains = [.. points.Select(point => point.Value)];
            CheckSize(gains, positions[0]);
            return new(file, ResponseAxis.Frequency, [.. points.Select(point => point.Frequency)], gains, true, true);
        }

        var table = AnalyserCsv.Open(source, Layout, ports);
        var axis = OneOf(table, "frequency", "time", "offset");
        bool isTime = axis.Name == "time";
        var unit = axis.UnitOf(isTime ? 1 : -1);
        var first = isTime ? OneOf(table, "re", "step", "gain") : OneOf(table, "re", "gain", "dB");
        var second = SecondColumn(table, first, isTime);
        var rows = table
            .Rows((axis, unit?.Size ?? 1), (first, 1), (second, second is { Name: "phase" } ? AngleUnit(second) : 1))
            .OrderBy(row => row.Values[0])
            .ToList();
        CheckSpacing(rows, axis.Name);
        positions = rows.ConvertAll(row => row.At);

        double[] places = [.. rows.Select(row => row.Values[0])];
        bool inDecibels = first.Name == "dB" || (!isTime && first.Name == "gain" && InDecibels(first));
        var values = new Complex[rows.Count];
        foreach (var (k, row) in rows.Index())
        {
            values[k] = second is { Name: "phase" }
                ? Complex.FromPolarCoordinates(Magnitude(row, inDecibels), row.Values[2])
                : new Complex(row.Values[1], row.Values[2]);
        }

        if (isTime)
        {
            values = Taps(values, first, second, step: (places[^1] - places[0]) / (places.Length - 1));
        }

        CheckSize(values, first.At);
        var kind = axis.Name switch
        {
            "time" => ResponseAxis.Time,
            "frequency" when places[0] >= 0 => ResponseAxis.Frequency,
            _ => ResponseAxis.Offset,
        };
        return new(file, kind, places, values, unit is not null, second is not null);
    }

    private static void CheckSize(Complex[] values, SourcePosition at)
    {
        if (values.Max(value => value.Magnitude) is not (> 1e-30 and < 1e30))
        {
            throw new ProblemException(
                at,
                "the response is zero throughout, or too large to be a gain",
                "check the column and its unit"
            );
        }
    }

    // Such a unit only labels the column. A reference scales the response to a gain of 1.
    private static bool IsLabel(string? symbol) =>
        symbol?.ToUpperInvariant() is null or "V" or "MV" or "UV" or "\u039cV" or "VOLT" or "U" or "A.U." or "ARB.";

    private static CsvColumn OneOf(CsvTable table, params string[] names) =>
        names.Select(name => table[name]).OfType<CsvColumn>().ToList() switch
        {
            [] => table.Require(names[0]),
            [var only] => only,
            var both => throw new ProblemException(
                both[1].At,
                $"the columns '{both[0].Name}' and '{both[1].Name}' exclude each other",
                $"remove one: {Advice}"
            ),
        };

    /// <summary>
    /// The column that completes the first: a frequency response is never real, but a response in time may be.
    /// </summary>
    private static CsvColumn? SecondColumn(CsvTable table, CsvColumn first, bool isTime)
    {
        string name = first.Name != "re" && !isTime ? "phase" : "im";
        var ofOtherForm = table[name == "im" ? "phase" : "im"];
        var ofOtherAxis = table[isTime ? "dB" : "step"];
        if ((ofOtherForm ?? ofOtherAxis) is { } stray)
        {
            throw new ProblemException(stray.At, $"the column '{stray.Name}' does not go with the others", Advice);
        }

        if (isTime)
        {
            return table[name];
        }

        var second = table.Require(name);
        if (name == "im" && IsLabel(first.Symbol) && second.Symbol is not null && second.Symbol != first.Symbol)
        {
            throw new ProblemException(
                second.At,
                "the two parts of the response have different units",
                "give both the same unit"
            );
        }

        string? symbol = (first.Symbol ?? second.Symbol)?.ToUpperInvariant();
        return name == "phase" || symbol is "REAL" || IsLabel(symbol)
            ? second
            : throw new ProblemException(
                first.At,
                "the parts of a frequency response have no unit",
                $"remove it, or give decibels as a gain: {Advice}"
            );
    }

    public static bool InDecibels(CsvColumn gain) =>
        gain.Symbol?.ToUpperInvariant() switch
        {
            "DB" => true,
            "LINEAR" or "LIN" => false,
            var symbol when IsLabel(symbol) => false,
            _ => throw new ProblemException(
                gain.At,
                $"'{gain.Symbol}' is not a unit of gain",
                "use dB, or no unit for a ratio of amplitudes"
            ),
        };

    public static double Magnitude((double[] Values, SourcePosition At) row, bool inDecibels)
    {
        double gain = inDecibels ? Math.Pow(10, row.Values[1] / 20) : row.Values[1];
        return gain >= 0
            ? gain
            : throw new ProblemException(
                row.At,
                "this gain is negative",
                "if the column is in decibels, head it gain (dB)"
            );
    }

    public static double AngleUnit(CsvColumn phase) =>
        phase.Symbol?.ToUpperInvariant() switch
        {
            "DEG" or "DEGREE" or "DEGREES" or "\u00b0" => Math.PI / 180,
            "RAD" or "RADIAN" or "RADIANS" => 1,
            _ => throw new ProblemException(
                phase.At,
                "the phase needs its unit",
                "head the column phase (deg) or phase (rad)"
            ),
        };

    private static void CheckSpacing(List<(double[] Values, SourcePosition At)> rows, string axis)
    {
        if (rows.Count < 2)
        {
            throw new ProblemException(
                rows[0].At,
                "a response needs at least two rows",
                "add the rest of the measurement"
            );
        }

        double start = rows[0].Values[0];
        double step = (rows[^1].Values[0] - start) / (rows.Count - 1);
        foreach (var (k, (values, at)) in rows.Index().Skip(1))
        {
            if (!(values[0] - rows[k - 1].Values[0] > 1e-12 * Math.Max(step, Math.Abs(values[0]))))
            {
                throw new ProblemException(
                    at,
                    $"two rows have this {axis}",
                    "keep one, or save the column with more digits"
                );
            }

            if (axis == "time" && Math.Abs(values[0] - start - (k * step)) > 0.02 * step)
            {
                throw new ProblemException(
                    at,
                    "the times of the response are not evenly spaced",
                    "interpolate it onto an even grid"
                );
            }
        }
    }

    /// <summary>
    /// The weight of each time: the rise of a step response, a density by the trapezoid rule, or the numbers as they
    /// are.
    /// </summary>
    private static Complex[] Taps(Complex[] values, CsvColumn first, CsvColumn? second, double step)
    {
        if (second is not null && second.Symbol != first.Symbol)
        {
            throw new ProblemException(
                second.At,
                "the two parts of the response have different units",
                "give both the same unit"
            );
        }

        if (first.Name == "step")
        {
            return [.. values.Select((value, k) => value - (k > 0 ? values[k - 1] : 0))];
        }

        var per = first.Symbol switch
        {
            var symbol when IsLabel(symbol) => null,
            ['1', '/', .. var time] => (first with { Symbol = time }).UnitOf(1),
            _ => throw new ProblemException(
                first.At,
                $"'{first.Symbol}' is not a unit of an impulse response",
                "use 1/ns for a density, or no unit for weights that sum to the gain"
            ),
        };
        double Trapezoid(int k) => k == 0 || k == values.Length - 1 ? 0.5 : 1;
        return per is null ? values : [.. values.Select((value, k) => Trapezoid(k) * step / per.Size * value)];
    }
}
