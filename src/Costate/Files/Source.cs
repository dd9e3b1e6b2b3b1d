namespace Costate.Files;

/// <summary>A file's text, which turns offsets into lines and columns.</summary>
internal sealed class Source
{
    private readonly string fileName;
    private readonly List<int> lineStarts = [0];

    public Source(string text, string fileName)
    {
        this.fileName = fileName;
        char[] characters = text.TrimStart('\ufeff').ToCharArray();
        for (int i = 0; i < characters.Length; i++)
        {
            if (characters[i] == '\r' && (i + 1 == characters.Length || characters[i + 1] != '\n'))
            {
                characters[i] = '\n';
            }

            if (characters[i] == '\n')
            {
                lineStarts.Add(i + 1);
            }
        }

        Text = new string(characters);
    }

    /// <summary>The text without a byte-order mark. Lines end in LF or CRLF.</summary>
    public string Text { get; }

    public int LineCount => lineStarts.Count;

    public SourcePosition Locate(int offset)
    {
        int found = lineStarts.BinarySearch(offset);
        int index = found >= 0 ? found : ~found - 1;
        return Position(index + 1, offset - lineStarts[index] + 1);
    }

    public SourcePosition Position(int line, int column) => new(fileName, line, column);

    /// <summary>A line without its ending, counting from 1.</summary>
    public string Line(int line) => Text[lineStarts[line - 1]..(line < LineCount ? lineStarts[line] : Text.Length)].TrimEnd('\r', '\n');
}
