namespace Costate.Cli.Studies;

/// <summary>
/// A study's figures and numbers, from the files in its folder. One that is wrong does not lose the others.
/// </summary>
internal sealed class StudyResults
{
    private const int MostCells = 1_000_000;

    private readonly Dictionary<(string, string?), DataTable> _tables = [];
    private readonly List<string> _faults = [];

    private StudyResults(StudyFolder folder, StudyRecord record)
    {
        (Folder, Record) = (folder, record);
        Study = StudyReader.Parse(record.Text, record.File, record.Quick);
        Drawings = [.. Study.Figures.Select(Draw)];
        Measurements = [.. Study.Numbers.Select(Measure)];
    }

    public StudyFolder Folder { get; }
    public Study Study { get; }
    public StudyRecord Record { get; }
    public IReadOnlyList<Drawing> Drawings { get; }
    public IReadOnlyList<Measurement> Measurements { get; }

    /// <summary>What is wrong in the study file's figures and numbers, each with its place and fix.</summary>
    public IReadOnlyList<string> Faults => [.. _faults.Distinct()];

    /// <summary>Whether any step's results hold only under the rotating-wave approximation.</summary>
    public bool RestsOnRwa => Study.Steps.Any(step => Record[step.Name] is { HasResults: true, Rwa: true });

    /// <summary>Why a figure or a number lacks data.</summary>
    public IEnumerable<string> Gaps =>
        Drawings
            .SelectMany(drawing => drawing.Gaps)
            .Concat(Measurements.SelectMany(measured => measured.Gaps))
            .Distinct();

    /// <summary>The steps of a whole run: all but those that have never been requested.</summary>
    public IEnumerable<StudyStep> Expected =>
        Study.Steps.Where(step =>
            !step.OnRequest || Record[step.Name] is { Outdated: false, Status: not StepStatus.Pending }
        );

    /// <summary>The results so far, or null if the folder holds no study.</summary>
    public static StudyResults? Of(StudyFolder folder) => folder.Read() is { } record ? new(folder, record) : null;

    public string StatusOf(StudyStep step) =>
        step.OnRequest && Record[step.Name].Status == StepStatus.Pending ? "on request" : Record[step.Name].Word;

    private Drawing Draw(StudyFigure figure)
    {
        var gaps = new List<string>();
        var traces = figure
            .Curves.SelectMany(curve => From(curve.Rows, gaps, rows => Traces(figure, curve, rows)) ?? [])
            .ToList();
        var grid = figure.Map is var (z, selection) ? From(selection, gaps, rows => GridOf(figure, z, rows)) : null;
        return new(figure, traces, grid, [.. gaps.Distinct()]);
    }

    private static List<Trace> Traces(StudyFigure figure, StudyCurve curve, Rows rows) =>
        [
            .. (curve.Split is null ? [("", rows)] : rows.Split(curve.Split)).Select(part => new Trace(
                $"{curve.Name} {part.Value}".Trim(),
                part.Rows.Values(curve.X, figure.X.Unit),
                part.Rows.Values(curve.Y, figure.Y.Unit),
                curve.Style,
                curve.Colour
            )),
        ];

    private static Grid GridOf(StudyFigure figure, StudyAxis z, Rows rows)
    {
        double[] Along(StudyAxis axis) => rows.Values(axis.Value!, axis.Unit);
        var points = Along(figure.X)
            .Zip(Along(figure.Y), Along(z))
            .Where(point => double.IsFinite(point.First + point.Second))
            .ToList();
        double[] xs = [.. points.Select(point => point.First).Distinct().Order()],
            ys = [.. points.Select(point => point.Second).Distinct().Order()];
        if (
            (long)xs.Length * ys.Length > MostCells
            || points.DistinctBy(point => (point.First, point.Second)).Count() < points.Count
        )
        {
            throw new ProblemException(
                z.Value!.At,
                $"the rows do not form a grid of up to {MostCells} cells, with one row for each",
                "choose fewer rows with where, or other columns for x and y"
            );
        }

        double[][] values = Array.ConvertAll(ys, _ => Enumerable.Repeat(double.NaN, xs.Length).ToArray());
        foreach (var (x, y, value) in points)
        {
            values[Array.BinarySearch(ys, y)][Array.BinarySearch(xs, x)] = value;
        }

        return new(xs, ys, values);
    }

    private static Rows OneRow(StudyNumber number, Rows rows)
    {
        if (number.Least is { } least)
        {
            return rows.Least(least);
        }

        return rows.Count <= 1
            ? rows
            : throw new ProblemException(
                number.Rows.Sources[0].At,
                $"'{number.Name}' has {rows.Count} rows to choose from",
                "pick one with where, or with least"
            );
    }

    private Measurement Measure(StudyNumber number)
    {
        var gaps = new List<string>();
        double[]? values = From(number.Rows, gaps, rows => OneRow(number, rows).Values(number.Value, number.Unit));
        return values is [var value] && double.IsFinite(value)
            ? new(number, value, gaps)
            : new(number, double.NaN, gaps is [] ? [$"The value of '{number.Name}' is not a number."] : gaps);
    }

    private T? From<T>(Selection selection, List<string> gaps, Func<Rows, T> read)
        where T : class
    {
        try
        {
            var sources = selection.Sources.ToLookup(source => Record[source.Step].HasResults);
            gaps.AddRange(sources[false].Select(source => $"The step '{source.Step}' has no results."));
            var rows = new Rows([.. sources[true].Select(Table).SelectMany(table => Passing(table, selection))]);
            if (rows.Count == 0 && sources[true].Any())
            {
                gaps.Add($"No row passes the filters at {selection.Sources[0].At}.");
            }

            return rows.Count > 0 ? read(rows) : null;
        }
        catch (ProblemException fault)
        {
            _faults.Add(fault.Message);
            gaps.Add($"Left out: {fault.Cause}.");
            return null;
        }
    }

    private static IEnumerable<(DataTable, int)> Passing(DataTable table, Selection selection)
    {
        var filters = selection.Filters.Select(filter => RowFilter.Parse(filter).On(table)).ToList();
        return Enumerable
            .Range(0, table.RowCount)
            .Where(row => filters.TrueForAll(passes => passes(row)))
            .Select(row => (table, row));
    }

    private DataTable Table(DataSource source)
    {
        if (!_tables.TryGetValue((source.Step, source.File), out var table))
        {
            table = DataTable.Load(source, Folder);
            _tables.Add((source.Step, source.File), table);
        }

        return table;
    }
}
