using Costate.Language.Expressions;
using Costate.Numerics.Faults;

namespace Costate.IO.Tables;

/// <summary>A named column of a CSV file. <paramref name="Symbol"/> is its unit as written, if it has one.</summary>
internal sealed record CsvColumn(string Name, int Index, string? Symbol, SourcePosition At)
{
    /// <summary>A unit in any letter case, except that m and M keep their meanings.</summary>
    public static Unit? FindUnit(string symbol) =>
        Unit.Find(symbol is "second" or "seconds" or "sec" ? "s" : symbol)
        ?? Unit.All.FirstOrDefault(unit =>
            unit.TimePower != 0
            && unit.Symbol.Equals(symbol, StringComparison.OrdinalIgnoreCase)
            && (symbol[0] is not ('m' or 'M') || symbol[0] == unit.Symbol[0])
        );

    /// <summary>The unit, which must be a time (power 1) or a frequency (power -1); null if none is written.</summary>
    public Unit? UnitOf(int timePower)
    {
        if (Symbol is null)
        {
            return null;
        }

        string choices = $"use one of: {string.Join(", ", UnitAdvice.Symbols(timePower))}";
        var unit = FindUnit(Symbol)
            ?? throw new ProblemException(
                At,
                $"unknown unit '{Excerpt.Of(Symbol)}'",
                UnitAdvice.For(Symbol) ?? choices
            );
        string dimension = timePower == 1 ? "time" : "frequency";
        return unit.TimePower == timePower
            ? unit
            : throw new ProblemException(
                At,
                $"the column '{Name}' needs a unit of {dimension}, not '{Symbol}'",
                choices
            );
    }
}
