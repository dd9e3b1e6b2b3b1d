using System.Globalization;
using Costate.Cli.Studies;
using Costate.Cli.Tables;
using Costate.IO;
using Costate.IO.Outcomes;
using Costate.IO.Tables;

namespace Costate.Cli.Reports;

/// <summary>One file's data, fit and residuals: as curves, or as maps if a column makes many traces.</summary>
internal sealed class FitCharts
{
    private const int MostCurves = 6;

    // Each part of the values has these columns, after the axes.
    private const int Data = 0;
    private const int Fitted = 1;
    private const int Residual = 2;

    private readonly string _name;
    private readonly FitDataJson _data;
    private readonly List<double[]> _rows;
    private readonly string[] _parts;

    public FitCharts(string folder, string name, FitDataJson data)
    {
        (_name, _data) = (name, data);
        static double Number(string cell) =>
            double.TryParse(cell, CultureInfo.InvariantCulture, out double value) ? value : double.NaN;
        string path = Path.Combine(folder, data.Table);
        var lines = TextFile.Read(path, DataTable.MostBytes).Split('\n', StringSplitOptions.RemoveEmptyEntries).Skip(1);
        _rows = [.. lines.Select(line => CsvReader.Cells(line, ',').Select(cell => Number(cell.Text)).ToArray())];
        _parts = data.Points == _rows.Count ? [""] : ["re", "im"];
        int width = Column(_parts.Length, 1);
        if (
            data.Points != _parts.Length * _rows.Count
            || _rows.Exists(row => row.Length != width || row.Any(double.IsNaN))
        )
        {
            throw new ProblemException(null, $"'{path}' is not as Costate wrote it", "restore the file, or fit again");
        }
    }

    public List<Block> Blocks()
    {
        // An axis that changes with every row, as the time of a pulse's end does, parts no traces.
        int[] parting =
        [
            .. Enumerable
                .Range(1, _data.Axes.Count - 1)
                .Where(axis => _rows.DistinctBy(row => row[axis]).Count() is > 1 and var count && count < _rows.Count),
        ];
        string Label(double[] row) =>
            string.Join(
                ", ",
                parting.Select(axis =>
                    $"{_data.Axes[axis].Name} = {Cells.Number(row[axis], 9)} {_data.Axes[axis].Unit}".Trim()
                )
            );
        var traces = _rows.OrderBy(row => row[0]).GroupBy(Label).ToList();
        bool isGrid = parting.Length == 1 && traces.Count * (long)Places(0).Length <= 4 * _rows.Count;
        return traces.Count > MostCurves && isGrid ? [.. Maps(parting[0])] : [.. Charts(traces)];
    }

    private int Column(int part, int kind) => _data.Axes.Count + (3 * part) + kind;

    private Axis AxisOf(int axis) => new(_data.Axes[axis].Name, _data.Axes[axis].Unit);

    private double[] Places(int axis) => [.. _rows.Select(row => row[axis]).Distinct().Order()];

    private IEnumerable<Chart> Charts(List<IGrouping<string, double[]>> traces)
    {
        var lines = traces
            .SelectMany(trace =>
                _parts.Select((name, part) => (Name: $"{name} {trace.Key}".Trim(), Trace: trace, Part: part))
            )
            .ToList();
        IEnumerable<Curve> Curves(int kind, string word) =>
            lines.Select(
                (line, k) =>
                    new Curve(
                        traces.Count > MostCurves ? "" : $"{word} {line.Name}".Trim(),
                        [.. line.Trace.Select(row => row[0])],
                        [.. line.Trace.Select(row => row[Column(line.Part, kind)])],
                        kind == Fitted ? Stroke.Solid : Stroke.Points,
                        k % MostCurves
                    )
            );
        var zero = new Curve("", [Places(0)[0], Places(0)[^1]], [0, 0], Stroke.Dashed, Curve.Neutral);
        yield return new(
            $"{_name}: data and fit",
            AxisOf(0),
            new("value", _data.Unit),
            [.. Curves(Data, "data"), .. Curves(Fitted, "fit")]
        );
        yield return new($"{_name}: residuals", AxisOf(0), new("(data − fit) / σ"), [zero, .. Curves(Residual, "")]);
    }

    private IEnumerable<HeatMap> Maps(int axis)
    {
        var (xs, ys) = (Places(0), Places(axis));
        var cells = _rows.ToLookup(row => (row[0], row[axis]));
        double Mean(double x, double y, int column) =>
            cells[(x, y)].Select(row => row[column]).DefaultIfEmpty(double.NaN).Average();
        return from part in _parts.Index()
            from kind in new[]
            {
                (Index: Data, Word: "data"),
                (Index: Fitted, Word: "fit"),
                (Index: Residual, Word: "residuals"),
            }
            select new HeatMap(
                $"{_name}: {kind.Word} {part.Item}".Trim(),
                AxisOf(0),
                AxisOf(axis),
                kind.Index == Residual ? new("(data − fit) / σ") : new("value", _data.Unit),
                xs,
                ys,
                [.. ys.Select(y => Array.ConvertAll(xs, x => Mean(x, y, Column(part.Index, kind.Index))))]
            )
            {
                Signed = kind.Index == Residual,
            };
    }
}
