using Costate.Files;
using Costate.Model;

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

    /// <summary>
    /// Writes a problem file, and beside it <c>NAME.csv</c> for each pulse that is a table of pixels, and in <c>inputs/</c> its other data files.
    /// A problem that was read from a file keeps its comments and layout.
    /// </summary>
    /// <param name="problem">The problem.</param>
    /// <param name="path">The file. Its folder is created if need be, and existing files are replaced.</param>
    /// <exception cref="ProblemException">The problem holds C# code, or a file cannot be written.</exception>
    public static void Save(Problem problem, string path)
    {
        ArgumentNullException.ThrowIfNull(problem);
        ArgumentNullException.ThrowIfNull(path);
        var definition = problem.Definition;
        DefinitionWriter.RefuseDuplicates(definition.Pulses);
        var names = new CsvNames(Path.GetFileName(path));
        var tables = definition.Pulses
            .Where(pulse => pulse.Envelope is TableEnvelope)
            .Select(pulse => (Pulse: pulse.Name, File: names.Claim(pulse.Name), Text: CsvWriter.Pulse(pulse, (TableEnvelope)pulse.Envelope)))
            .ToList();
        var files = tables.ToDictionary(table => table.Pulse, table => table.File);
        string text = SourceSplicer.Splice(definition, files) ?? DefinitionWriter.Write(definition, files);

        // Nothing is written until all is known to print, and the problem never names a file that is not there yet.
        Attachments.Save(definition, Path.GetDirectoryName(path) ?? "");
        foreach (var table in tables)
        {
            TextFile.Write(Path.Combine(Path.GetDirectoryName(path) ?? "", table.File), table.Text);
        }

        TextFile.Write(path, text);
    }
}
