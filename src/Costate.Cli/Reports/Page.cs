using Costate.Cli.Tables;

namespace Costate.Cli.Reports;

/// <summary>What a report shows. Every string in it is plain text, never markup.</summary>
/// <param name="Title">The problem's title, or its file's name.</param>
/// <param name="Verdict">Whether the numbers can be trusted.</param>
/// <param name="Summary">The reason for the verdict, in a sentence or two.</param>
/// <param name="Sections">The content. The first section is what a reader must not miss.</param>
internal sealed record Page(string Title, Verdict Verdict, string Summary, IReadOnlyList<Section> Sections)
{
    /// <summary>Whether the verdict holds only under the rotating-wave approximation.</summary>
    public bool RestsOnRwa { get; init; }
}

internal enum Verdict
{
    Verified,
    Doubtful,

    /// <summary>The run is still going, or was interrupted.</summary>
    Unfinished,

    /// <summary>Nothing speaks against the numbers, but their basis or time steps were never questioned.</summary>
    Unchecked,
}

internal sealed record Section(string Heading, IReadOnlyList<Block> Blocks)
{
    /// <summary>Those of the sections that have something to show.</summary>
    public static List<Section> WithBlocks(IEnumerable<Section> sections) =>
        [.. sections.Where(section => section.Blocks.Count > 0)];
}

internal sealed record Paragraph(string Text) : Block
{
    public static List<Block> Each(IEnumerable<string> texts) => [.. texts.Select(text => new Paragraph(text))];
}

/// <summary>A few numbers in large type.</summary>
internal sealed record Highlights(IReadOnlyList<Highlight> Items) : Block;

/// <summary>A number, with what it was before if it has changed.</summary>
internal sealed record Highlight(string Label, string Value, string Before = "", string Note = "");

/// <summary>A link to a file, by its path from the page's folder.</summary>
internal sealed record Link(string Text, string Path) : Block;
