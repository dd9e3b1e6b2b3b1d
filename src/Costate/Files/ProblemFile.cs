using Costate.Files;

namespace Costate;

/// <summary>Reads and writes problems as TOML files.</summary>
public static class ProblemFile
{
    internal const int MostBytes = 8_000_000;

    private const string Unnamed = "<text>";

    /// <summary>Reads a problem file, and the pulse files that it names.</summary>
    /// <param name="path">The file.</param>
    /// <exception cref="ProblemException">A file cannot be read, or does not follow the format.</exception>
    public static Problem Load(string path)
    {
        ArgumentNullException.ThrowIfNull(path);
        return Parse(TextFile.Read(path, MostBytes), path);
    }

    /// <summary>Reads a problem from the text of a problem file.</summary>
    /// <param name="text">The text.</param>
    /// <param name="fileName">Its name in messages. Pulse files are sought beside it, or else in the current folder.</param>
    /// <exception cref="ProblemException">The text does not follow the format, or a pulse file cannot be read.</exception>
    public static Problem Parse(string text, string? fileName = null)
    {
        ArgumentNullException.ThrowIfNull(text);
        return text.Length <= MostBytes
            ? new Problem(DefinitionReader.Read(new Source(text, fileName ?? Unnamed), Path.GetDirectoryName(fileName) ?? ""))
            : throw TextFile.TooLarge(fileName ?? Unnamed, MostBytes, null);
    }
}
