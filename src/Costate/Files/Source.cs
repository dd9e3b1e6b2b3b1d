namespace Costate.Files;

/// <summary>A file's text, which turns offsets into lines and columns.</summary>
internal sealed class Source
{
    private readonly string _fileName;
    private readonly List<int> _lineStarts = [0];

    public Source(string text, string fileName)
    {
        _fileName = fileName;
        char[] characters = text.TrimStart('\ufeff').ToCharArray();
        for (int i = 0; i < characters.Length; i++)
        {
            if (characters[i] == '\r' && (i + 1 == characters.Length || characters[i + 1] != '\n'))
            {
                characters[i] = '\n';
            }

            if (characters[i] == '\n')
            {
                _lineStarts.Add(i + 1);
            }
        }

        Text = new string(characters);
    }

    /// <summary>The text without a byte-order mark. Lines end in LF or CRLF.</summary>
    public string Text { get; }

    public int LineCount => _lineStarts.Count;

    public SourcePosition Locate(int offset)
    {
        int found = _lineStarts.BinarySearch(offset);
        int index = found >= 0 ? found : ~found - 1;
        return Position(index + 1, offset - _lineStarts[index] + 1);
    }

    public SourcePosition Position(int line, int column) => new(_fileName, line, column);

    /// <summary>A line without its ending, counting from 1.</summary>
    public string Line(int line) => Text[_lineStarts[line - 1]..(line < LineCount ? _lineStarts[line] : Text.Length)].TrimEnd('\r', '\n');
}
