namespace Costate.Pages;

/// <summary>What a report shows. Every string in it is plain text, never markup.</summary>
/// <param name="Title">The problem's title, or its file's name.</param>
/// <param name="Verdict">Whether the numbers can be trusted.</param>
/// <param name="Summary">The reason for the verdict, in a sentence or two.</param>
/// <param name="Sections">The content. The first section is what a reader must not miss.</param>
internal sealed record Page(string Title, Verdict Verdict, string Summary, IReadOnlyList<Section> Sections);

internal enum Verdict
{
    Verified,
    Doubtful,

    /// <summary>The run is still going, or was interrupted.</summary>
    Unfinished,
}

internal sealed record Section(string Heading, IReadOnlyList<Block> Blocks);

internal abstract record Block;

internal sealed record Paragraph(string Text) : Block;

internal sealed record Table(IReadOnlyList<string> Header, IReadOnlyList<IReadOnlyList<string>> Rows) : Block;

/// <summary>An axis whose numbers are already in its unit, which is empty for a pure number.</summary>
internal sealed record Axis(string Label, string Unit = "", bool Logarithmic = false);

internal enum Stroke
{
    Solid,
    Dashed,
    Points,
    SolidWithPoints,

    /// <summary>Each value is held until the next abscissa.</summary>
    Steps,
}

/// <summary>Points joined in their order, with a gap at each NaN. Curves with the same colour number share a colour.</summary>
internal sealed record Curve(string Name, IReadOnlyList<double> X, IReadOnlyList<double> Y, Stroke Stroke = Stroke.Solid, int? Colour = null);

internal sealed record Chart(string Title, Axis X, Axis Y, IReadOnlyList<Curve> Curves) : Block
{
    public string Caption { get; init; } = "";

    /// <summary>Whether a unit is as long on both axes, as in phase space.</summary>
    public bool EqualScales { get; init; }
}

/// <summary>Values on a grid: one row for each of <paramref name="Ys"/>. NaN is a missing point.</summary>
internal sealed record HeatMap(string Title, Axis X, Axis Y, Axis Value, IReadOnlyList<double> Xs, IReadOnlyList<double> Ys, IReadOnlyList<IReadOnlyList<double>> Rows) : Block
{
    public string Caption { get; init; } = "";

    /// <summary>Whether the colours part at zero, as for a Wigner function.</summary>
    public bool Signed { get; init; }

    public bool EqualScales { get; init; }
}
