using Costate.Compiler.Algebra;
using Costate.Language.Definitions;
using Costate.Language.Expressions;

namespace Costate.Compiler.Binding;

/// <summary>Binds the models of <c>[data]</c>, and checks them against their files' columns.</summary>
internal sealed class DataBinder(BindingContext context)
{
    // Instruments often keep their times in single precision.
    private const double Rounding = 1e-6;

    public List<Output> Bind()
    {
        foreach (var parameter in context.Definition.Parameters.Where(entry => entry.Fitted?.Doubt is not null))
        {
            string text = $"'{parameter.Name}' comes from a fit that is not to be trusted: {parameter.Fitted!.Doubt}";
            context.Warnings.Add(new(text, IsWarning: true, parameter.At));
        }

        return
        [
            .. context.Definition.Data.Select(data => Scope.Within($"data.{data.Name}", data.At, () => Bind(data))),
        ];
    }

    private Output Bind(DataEntry data)
    {
        string what = $"the model of '{data.Name}'";
        var (model, dimension) = context.Scalars.Bind(data.Model, what);
        var columns = data.Columns;
        if (columns.IsComplex == model.IsReal)
        {
            throw new ProblemException(
                data.Model.Start(),
                model.IsReal
                    ? $"{what} is real, but its data are complex"
                    : $"{what} is complex, but its data are real",
                model.IsReal ? "keep one column, and head it 'value'" : "take re(...), im(...) or abs(...) of it"
            );
        }

        Match(columns.Value, dimension, what);
        if (columns.Time is { } time)
        {
            Match(time, context.Units.Time, "the duration");
        }

        foreach (var setting in columns.Settings)
        {
            var slot = context.Scope.Find("parameters", "parameter", setting.Name, setting.At);
            if (slot.Entry is ParameterEntry { Free: true })
            {
                throw new ProblemException(
                    setting.At,
                    $"'{setting.Name}' is free, so a column cannot set it",
                    "let the column set a fixed parameter, and add a free offset wherever that is used"
                );
            }

            // In a fit the column has replaced the value, so this has been checked on the problem as written.
            Match(setting, context.Scope.Bind(slot).Dimension, $"the parameter '{setting.Name}'");
        }

        return new(data.Name, model, dimension.Settle(), data.At)
        {
            Times = context.Definition.ReadsData ? Times(data) : null,
        };
    }

    private static void Match(DataColumn column, Dimension wanted, string what)
    {
        if (!Dimension.Of(column.TimePower).TryMatch(wanted))
        {
            string has = column.Symbol is null ? "has no unit" : $"is in '{column.Symbol}'";
            throw new ProblemException(
                column.At,
                $"the column '{column.Name}' {has}, but {what} is {wanted}",
                wanted.Settle() switch
                {
                    0 => "remove the column's unit, or give the problem its units",
                    1 => $"head it with its unit, as in {column.Name} (ns)",
                    -1 => $"head it with its unit, as in {column.Name} (MHz)",
                    _ => "divide the model by its unit",
                }
            );
        }
    }

    private double[] Times(DataEntry data)
    {
        if (data.Columns.Time is null)
        {
            return [.. data.Rows.Select(_ => double.PositiveInfinity)];
        }

        var duration = context.Units.Duration.Node;
        var (first, last) = (data.Rows.MinBy(row => row.Time)!, data.Rows.MaxBy(row => row.Time)!);
        double length = context.Initial.Real(duration);
        bool IsWithin(DataRow row, double end) => row.Time >= -Rounding * end && row.Time <= (1 + Rounding) * end;
        foreach (var row in new[] { Array.Find(data.Rows, row => !IsWithin(row, length)) ?? first, last })
        {
            string time = new Quantity(row.Time, data.Columns.Time.TimePower).ToString();
            context.Requirements.Add(
                duration,
                end => IsWithin(row, end),
                row.At,
                $"this row's time, {time}, lies outside the run",
                row.Time < 0
                    ? "remove the rows before 0, or shift the times"
                    : "check the column's unit, lengthen the duration, or remove the row"
            );
        }

        return [.. data.Rows.Select(row => Math.Max(0, row.Time))];
    }
}
