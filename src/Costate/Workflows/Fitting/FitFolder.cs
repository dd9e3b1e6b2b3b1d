using Costate.IO;
using Costate.IO.Outcomes;
using Costate.IO.Tables;
using Costate.Language.Definitions;

namespace Costate.Workflows.Fitting;

/// <summary>The files of a fit: its record, the fitted problem, and a table for each file of data.</summary>
internal static class FitFolder
{
    public const string Fitted = "fitted.toml";

    private const string TableFolder = "residuals";

    /// <summary>The files that are written whatever the problem.</summary>
    public static string[] Certain => [FolderKind.Fit.Record, Fitted];

    public static List<string> Tables(Definition definition) =>
        [
            .. definition
                .Data.Select(data => data.Name)
                .Select(new CsvNames().Claim)
                .Select(file => $"{TableFolder}/{file}"),
        ];

    /// <summary>The record comes last, since it says that the others are whole.</summary>
    public static void Write(OwnedFiles folder, DataFit fit)
    {
        folder.Write(ProblemFile.Render(fit.Problem, Fitted));
        folder.Write([.. fit.Tables]);
        folder.Write(new OutputFile(FolderKind.Fit.Record, OutcomeSerializer.Write(fit.Json) + "\n"));
    }

    public static FitJson Record(FitModel model, FitStatistics fit, int starts, List<string> doubts)
    {
        var definition = model.Problem.Definition;
        OrderedDictionary<string, T> Each<T>(Func<int, T> value) =>
            new(model.Parameters.Select((parameter, k) => KeyValuePair.Create(parameter.Name, value(k))));
        FitDataJson Described(Goodness file, string table) =>
            new(
                table,
                file.Set.Count,
                file.ChiSquared,
                file.Freedom,
                file.Set.HasSigma ? double.NaN : 1 / fit.Weights[file.Set.First] / file.Set.Entry.Columns.Value.Size,
                file.Chance,
                file.Set.Entry.Columns.Value.Symbol ?? "",
                [.. file.Set.Axes.Select(axis => new FitAxisJson(axis.Column.Name, UnitOf(file.Set, axis).Symbol))]
            );
        FitRangeJson Range(FitParameter parameter) =>
            new(parameter.Free.TimePower, parameter.Free.Min, parameter.Free.Max);

        var largest = model.Experiments.MaxBy(experiment => experiment.Model.Truncation.Dimension)!;
        return new()
        {
            Title = definition.Title ?? Path.GetFileName(definition.At?.File),
            Parameters = Each<JsonNumber>(k => fit.At.Point[k]),
            Uncertainties = Each<JsonNumber>(k => fit.Uncertainty(k)),
            Correlations = Each<IReadOnlyDictionary<string, JsonNumber>>(j =>
                Each<JsonNumber>(k => fit.Correlation(j, k))
            ),
            Undetermined = [.. fit.Undetermined.Select(group => group.ConvertAll(k => model.Parameters[k].Name))],
            ChiSquared = fit.ChiSquared,
            DegreesOfFreedom = fit.DegreesOfFreedom,
            Data = fit
                .Files.Zip(Tables(definition))
                .ToDictionary(each => each.First.Set.Name, each => Described(each.First, each.Second)),
            Ranges = Each(k => Range(model.Parameters[k])),
            Starts = starts,
            Solves = model.Solves * model.Experiments.Count,
            Basis = largest.Model.Describe(largest.Run.Problem).ToString(),
            ExplicitLevels =
            [
                .. model
                    .Problem.Modes.Where(mode => mode is { Levels: not null, IsQubit: false })
                    .Select(mode => mode.Name),
            ],
            Warnings = [.. model.Notices.Warnings.Select(warning => warning.Text)],
            Doubts = doubts,
        };
    }

    /// <summary>The axes; for each part the data, the fit and the residual over σ; and σ.</summary>
    public static string Table(DataSet set, FitStatistics fit)
    {
        static string Heading(string name, string? unit) => string.IsNullOrEmpty(unit) ? name : $"{name} ({unit})";
        var value = set.Entry.Columns.Value;
        var units = set.Axes.Select(axis => UnitOf(set, axis)).ToList();
        string[] parts = set.Parts == 1 ? [""] : [" re", " im"];
        string[] headings =
        [
            .. set.Axes.Zip(units, (axis, unit) => Heading(axis.Column.Name, unit.Symbol)),
            .. parts.SelectMany(part =>
                new[]
                {
                    Heading($"data{part}", value.Symbol),
                    Heading($"fit{part}", value.Symbol),
                    $"residual{part} / sigma",
                }
            ),
            Heading("sigma", value.Symbol),
        ];
        IEnumerable<string> Part(int place) =>
            [
                CsvWriter.InUnit(set.Measured[place - set.First], value.Size),
                CsvWriter.InUnit(fit.At.Values[place], value.Size),
                CsvWriter.InUnit(fit.Residuals[place], 1),
            ];
        IEnumerable<string> Row(DataRow row, int index) =>
            [
                .. set.Axes.Zip(units, (axis, unit) => CsvWriter.InUnit(axis.Of(row), unit.Size)),
                .. Enumerable.Range(set.First + (index * set.Parts), set.Parts).SelectMany(Part),
                CsvWriter.InUnit(1 / fit.Weights[set.First + (index * set.Parts)], value.Size),
            ];
        return CsvWriter.Table(headings, set.Entry.Rows.Select(Row));
    }

    private static (string Symbol, double Size) UnitOf(DataSet set, (DataColumn Column, Func<DataRow, double> Of) axis)
    {
        double largest = set.Entry.Rows.Max(row => Math.Abs(axis.Of(row)));
        return
            axis.Column.Unit is { IsTemperature: false }
            && new Quantity(largest, axis.Column.TimePower).FamiliarUnit is { } unit
            ? (unit.Symbol, unit.Size)
            : (axis.Column.Symbol ?? "", axis.Column.Size);
    }
}
