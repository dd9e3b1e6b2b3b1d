using System.Text.RegularExpressions;

namespace Costate.IO.Toml;

/// <summary>A file's text, which turns offsets into lines and columns.</summary>
internal sealed partial class Source
{
    public const int MostLines = 4_000_000;

    private readonly string _fileName;
    private readonly int[] _lineStarts;

    public Source(string text, string fileName)
    {
        _fileName = fileName;
        if (Math.Max(text.AsSpan().Count('\n'), text.AsSpan().Count('\r')) >= MostLines)
        {
            throw new ProblemException(
                Position(1, 1),
                FormattableString.Invariant($"the file has more lines than the limit of {MostLines:n0}"),
                "check that it is the right file"
            );
        }

        Text = LoneReturn().Replace(text.TrimStart('\ufeff'), "\n");
        _lineStarts = new int[Text.AsSpan().Count('\n') + 1];
        for (int line = 1; line < _lineStarts.Length; line++)
        {
            _lineStarts[line] = Text.IndexOf('\n', _lineStarts[line - 1]) + 1;
        }
    }

    /// <summary>The text without a byte-order mark. Lines end in LF or CRLF.</summary>
    public string Text { get; }

    public string FileName => _fileName;

    public int LineCount => _lineStarts.Length;

    public SourcePosition Locate(int offset)
    {
        int found = Array.BinarySearch(_lineStarts, offset);
        int index = found >= 0 ? found : ~found - 1;
        return Position(index + 1, offset - _lineStarts[index] + 1);
    }

    public SourcePosition Position(int line, int column) => new(_fileName, line, column);

    /// <summary>A line without its ending, counting from 1.</summary>
    public string Line(int line) => LineSpan(line).ToString();

    /// <inheritdoc cref="Line"/>
    public ReadOnlySpan<char> LineSpan(int line) =>
        Text.AsSpan(_lineStarts[line - 1]..(line < LineCount ? _lineStarts[line] : Text.Length)).TrimEnd("\r\n");

    [GeneratedRegex("\r(?!\n)")]
    private static partial Regex LoneReturn();
}
