using Costate.IO.Outcomes;
using static System.FormattableString;

namespace Costate.Cli.Tables;

/// <summary>The tables of a fit.</summary>
internal static class FitTables
{
    private const double WorthShowing = 0.5;

    public static Table Parameters(FitJson fit)
    {
        // A value has the digits that reach the second of its uncertainty.
        string Value(string name)
        {
            double orders = Math.Floor(Math.Log10(Math.Abs(fit.Parameters[name]) / fit.Uncertainties[name]));
            int digits = double.IsFinite(orders) ? (int)Math.Clamp(orders + 3, 3, 12) : 6;
            return fit.Like(name, fit.Parameters[name]).ToString(digits);
        }

        string Uncertainty(string name) =>
            double.IsFinite(fit.Uncertainties[name])
                ? fit.Like(name, fit.Uncertainties[name]).ToString(3)
                : "undetermined";
        return Table.Of(
            fit.Parameters.Keys,
            new("parameter", name => name),
            new("value", Value),
            new("uncertainty", Uncertainty)
        );
    }

    /// <summary>The strong ones, the strongest first.</summary>
    public static Table Correlations(FitJson fit)
    {
        var pairs =
            from first in fit.Parameters.Keys.Index()
            from second in fit.Parameters.Keys.Skip(first.Index + 1)
            let correlation = fit.Correlations[first.Item][second].Value
            where Math.Abs(correlation) >= WorthShowing
            orderby Math.Abs(correlation) descending
            select (Names: $"{first.Item} and {second}", Value: correlation);
        return Table.Of(
            pairs,
            new("correlated", pair => pair.Names),
            new("correlation", pair => Invariant($"{pair.Value:0.000}"))
        );
    }

    public static Table AllCorrelations(FitJson fit)
    {
        string Cell(string row, string column) =>
            double.IsFinite(fit.Correlations[row][column])
                ? Invariant($"{fit.Correlations[row][column].Value:0.00}")
                : "";
        var columns = fit.Parameters.Keys.Select(column => new TableColumn<string>(column, row => Cell(row, column)));
        return Table.Of(fit.Parameters.Keys, [new("correlation", name => name), .. columns]);
    }

    public static Table Data(FitJson fit) =>
        Table.Of(
            fit.Data,
            new("data", each => each.Key),
            new("points", each => Invariant($"{each.Value.Points}")),
            new("chi2", each => IsGiven(each.Value) ? Cells.Number(each.Value.ChiSquared, 4) : ""),
            new("expected", each => IsGiven(each.Value) ? Expected(each.Value.Expected) : ""),
            new("sigma", each =>
                IsGiven(each.Value) ? "given" : $"{Cells.Number(each.Value.Sigma, 3)} {each.Value.Unit}".Trim()
            ),
            new("chance", each => Cells.Number(each.Value.Chance, 2))
        );

    public static List<string> Notes(FitJson fit) =>
        [
            fit.Data.Values.All(IsGiven)
                ? $"chi2 is {Cells.Number(fit.ChiSquared, 4)}, where {Expected(fit.DegreesOfFreedom)} is expected."
                : "Where sigma is estimated from the residuals, only their pattern tests the model.",
            "The chance is how often a right model would leave residuals as large or as patterned.",
            Invariant($"Basis: {fit.Basis}. Starts: {fit.Starts}. Solves: {fit.Solves}."),
        ];

    private static bool IsGiven(FitDataJson data) => double.IsNaN(data.Sigma);

    private static string Expected(double freedom) => Invariant($"{freedom:0} ± {Math.Sqrt(2 * freedom):0}");
}
