namespace Costate.IO.Tables;

/// <summary>A kind of CSV file that holds named columns of numbers.</summary>
/// <param name="Kind">What messages call it, such as "pulse file".</param>
/// <param name="Advice">The fix for a wrong header.</param>
/// <param name="MostRows">The limit on its rows.</param>
/// <param name="Columns">
/// The words, in any case, that may head each column. The first is its name. One with a unit, such as S21(deg), is
/// matched first.
/// </param>
internal sealed record CsvLayout(string Kind, string Advice, int MostRows, params string[][] Columns)
{
    /// <summary>Reads whole headings that no list of words covers, before those words. Null passes one on.</summary>
    public Func<string, CsvHeading?>? Interpret { get; init; }

    /// <summary>The name of the column that a word heads, if any.</summary>
    public string? Named(string word) =>
        Array.Find(Columns, words => words.Contains(word, StringComparer.OrdinalIgnoreCase))?[0];
}

/// <summary>The column that a heading stands for, and the unit that it gives.</summary>
internal sealed record CsvHeading(string Name, string? Unit = null)
{
    /// <summary>A column that is known, and not wanted.</summary>
    public static readonly CsvHeading Ignored = new("");
}
