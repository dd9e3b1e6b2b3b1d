using System.Diagnostics;
using System.Net;
using System.Security.Cryptography;
using System.Text;
using System.Text.RegularExpressions;
using Costate.Cli.Tables;

namespace Costate.Cli.Reports;

/// <summary>A page as one HTML file that needs nothing else.</summary>
internal sealed partial class PageHtml
{
    // Longer cells are prose, which wraps; shorter ones are numbers, which must not.
    private const int LongestUnbrokenCell = 28;
    private const int MostNarrowColumns = 3;

    private readonly FigureNames _names = new();

    public static string Of(Page page) => new PageHtml().Document(page);

    private static string Text(string text) => WebUtility.HtmlEncode(text);

    private static string Each<T>(IEnumerable<T> items, Func<T, string> html) => string.Concat(items.Select(html));

    /// <summary>The element that shows a text, or nothing if the text is empty.</summary>
    private static string IfAny(string text, string html) => text.Length == 0 ? "" : html;

    private static string Card(Highlight item) =>
        $"""<div class="card"><div class="label">{Text(item.Label)}</div>"""
        + IfAny(item.Before, $"""<div class="before">{Typeset(item.Before)} →</div>""")
        + $"""<b>{Typeset(item.Value)}</b> <span class="note">{Typeset(item.Note)}</span></div>""";

    // Tables keep 1e-05, which can be pasted into a program.
    private static string Typeset(string text) => Exponent().Replace(Text(text), PowerOfTen);

    private static string PowerOfTen(Match exponent)
    {
        string sign = exponent.Groups[1].Value == "+" ? "" : "−";
        return $"×10<sup>{sign}{exponent.Groups[2].Value}</sup>";
    }

    [GeneratedRegex(@"(?<=\b\d+)e([-+−])0*(\d+)\b")]
    private static partial Regex Exponent();

    private static string TableElement(Table table)
    {
        bool IsProse(int column) => table.Rows.Any(row => row.ElementAtOrDefault(column)?.Length > LongestUnbrokenCell);
        bool[] isProse = [.. Enumerable.Range(0, table.Header.Count).Select(IsProse)];
        string Cell(string tag, int column, string text)
        {
            string attribute = isProse.ElementAtOrDefault(column) ? " class=\"prose\"" : "";
            return $"<{tag}{attribute}>{Text(text)}</{tag}>";
        }

        string Row(string tag, IReadOnlyList<string> cells) =>
            $"<tr>{Each(cells.Index(), cell => Cell(tag, cell.Index, cell.Item))}</tr>\n";

        string style = isProse.Length <= MostNarrowColumns && !isProse.Contains(true) ? "table narrow" : "table";
        string head = Row("th", table.Header);
        string body = Each(table.Rows, row => Row("td", row));
        return $"""<div class="{style}"><table><thead>{head}</thead><tbody>{body}</tbody></table></div>""";
    }

    // Escaping each part leaves no colon, so a path cannot become an address.
    private static string Address(string path) =>
        string.Join('/', path.Split(['/', '\\'], StringSplitOptions.RemoveEmptyEntries).Select(Uri.EscapeDataString));

    private string Document(Page page)
    {
        string script = $"\"use strict\";\n{Assets.Drawing}\n{Assets.Interaction}";
        string hash = Convert.ToBase64String(SHA256.HashData(Encoding.UTF8.GetBytes(script)));
        string policy = $"default-src 'none'; style-src 'unsafe-inline'; img-src data:; script-src 'sha256-{hash}'";
        string links = Each(page.Sections.Index(), each => SectionLink(each.Index + 1, each.Item));
        string sections = Each(page.Sections.Index(), each => SectionElement(each.Index + 1, each.Item));
        var (style, verdict) = page.Verdict switch
        {
            Verdict.Verified => ("verified", page.RestsOnRwa ? "✓ Verified under rwa" : "✓ Verified"),
            Verdict.Doubtful => ("doubtful", "✕ Not verified"),
            Verdict.Unchecked => ("open", "? Not checked"),
            _ => ("open", "… Unfinished"),
        };
        return $"""
            <!DOCTYPE html>
            <html lang="en">
            <head>
            <meta charset="utf-8">
            <meta http-equiv="Content-Security-Policy" content="{policy}">
            <meta name="viewport" content="width=device-width, initial-scale=1">
            <link rel="icon" href="data:,">
            <title>{Text(page.Title)}</title>
            <style>{Assets.Style}</style>
            </head>
            <body>
            <header>
            <nav>{links}</nav>
            <h1>{Text(page.Title)}</h1>
            <p class="verdict {style}"><strong>{verdict}</strong> <span>{Text(page.Summary)}</span></p>
            <noscript><p>The charts need JavaScript.
            <code>costate report DIR --figures</code> writes them as files.</p></noscript>
            </header>
            <main>
            {sections}</main>
            <footer>Made by Costate {typeof(Page).Assembly.GetName().Version!.ToString(3)}.
            <span class="hint">Drag across a chart to zoom, and double-click to go back.
            Click a name in its legend to hide that curve.</span></footer>
            <script>{script}</script>
            </body>
            </html>

            """;
    }

    private static string SectionLink(int number, Section section) =>
        $"""<a href="#section-{number}">{Text(section.Heading)}</a>""";

    private string SectionElement(int number, Section section)
    {
        string blocks = Each(section.Blocks, block => $"{Element(block)}\n");
        return $"<section id=\"section-{number}\">\n<h2>{Text(section.Heading)}</h2>\n{blocks}</section>\n";
    }

    private string Element(Block block) =>
        block switch
        {
            Paragraph paragraph => $"<p>{Text(paragraph.Text)}</p>",
            Link link => $"""<p><a href="{Address(link.Path)}">{Text(link.Text)}</a></p>""",
            Highlights highlights => $"""<div class="cards">{Each(highlights.Items, Card)}</div>""",
            Table table => TableElement(table),
            Plot plot => FigureElement(plot),
            _ => throw new UnreachableException(),
        };

    private string FigureElement(Plot plot)
    {
        const string Layers =
            """<div class="drawing"></div><div class="selection" hidden></div>"""
            + """<div class="mark" hidden></div><div class="tip" hidden></div>""";
        const string Buttons =
            """<button class="reset" hidden>Reset zoom</button><button class="scale" hidden></button>"""
            + """<button class="save-svg">Save SVG</button><button class="save-csv">Save CSV</button>""";
        string name = Text(_names.Claim(plot));
        string caption = IfAny(plot.Caption, $"<figcaption>{Text(plot.Caption)}</figcaption>");
        return $"""
            <figure data-name="{name}"><script type="application/json">{PlotJson.Of(plot)}</script>
            <div class="plot">{Layers}</div>
            <div class="tools">{Buttons}</div>
            {caption}</figure>
            """;
    }
}
