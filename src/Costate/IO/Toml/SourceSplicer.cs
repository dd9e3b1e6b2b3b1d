using System.Text;
using Costate.IO.Problems;
using Costate.Language.Definitions;

namespace Costate.IO.Toml;

/// <summary>Writes edited values into a problem's own text, so that its comments and layout survive.</summary>
internal static class SourceSplicer
{
    /// <summary>The new text, or null if there is no old one, or it has no place for one of the edits.</summary>
    public static string? Splice(Definition definition, IReadOnlyDictionary<string, string> files)
    {
        if (definition.SourceText is null)
        {
            return null;
        }

        var source = new Source(definition.SourceText, definition.At?.File ?? "");
        var root = TomlTree.Read(source);
        string newLine = source.Text.Contains("\r\n", StringComparison.Ordinal) ? "\r\n" : "\n";
        List<Edit?> edits =
        [
            .. definition
                .Parameters.Where(parameter => parameter.Edited)
                .Select(parameter => ParameterEdit(root, parameter)),
            .. definition
                .Pulses.Where(pulse => pulse.Edited || pulse.Envelope is TableEnvelope or PolynomialEnvelope)
                .Select(pulse => PulseEdit(root, pulse, files, newLine)),
            .. definition
                .Pulses.Where(pulse => pulse.Response is not null)
                .Select(pulse => FileEdit(Find(root, "pulses", pulse.Name, "response"), pulse.Response!.File)),
            .. definition.Data.Select(data => FileEdit(Find(root, "data", data.Name), data.File)),
            .. definition
                .Parameters.Where(parameter => parameter.Fitted is not null)
                .Select(parameter => FileEdit(Find(root, "parameters", parameter.Name), parameter.Fitted!.File)),
            .. definition.Modes.SelectMany(mode => MatrixEdits(root, mode)),
        ];
        return edits.Contains(null) ? null : Apply(TomlScan.Normalize(source), edits.OfType<Edit>());
    }

    private static Edit? ParameterEdit(TomlTable root, ParameterEntry parameter)
    {
        var written = Find(root, "parameters", parameter.Name);
        return Replace(
            written is TomlTable ? Find(written, "value") : written,
            TomlValues.Expression(parameter.Value)!
        );
    }

    private static Edit? PulseEdit(
        TomlTable root,
        PulseEntry pulse,
        IReadOnlyDictionary<string, string> files,
        string newLine
    )
    {
        var written = Find(root, "pulses", pulse.Name, "envelope");
        if (pulse.Envelope is PolynomialEnvelope polynomials)
        {
            return FileEdit(written, polynomials.File, PolynomialReader.Key);
        }

        return Find(written, "file") is not null && pulse.Envelope is TableEnvelope
            ? Replace(Find(written, "file"), TomlStrings.Quote(files[pulse.Name]))
            : Replace(written, TomlValues.Envelope(pulse, files, newLine));
    }

    private static IEnumerable<Edit?> MatrixEdits(TomlTable root, ModeEntry mode)
    {
        var table = Find(root, "modes", mode.Name);
        foreach (var matrix in mode.Matrices)
        {
            bool isEnergies = ReferenceEquals(matrix, mode.Energies);
            var written = isEnergies ? Find(table, "energies") : Find(table, "operators", matrix.Name);
            yield return FileEdit(written, matrix.File);
        }
    }

    private static Edit? FileEdit(TomlNode? table, Attachment file, string key = "file") =>
        Replace(Find(table, key), TomlStrings.Quote(Attachments.SavedName(file)));

    private static TomlNode? Find(TomlNode? node, params string[] path) =>
        path.Aggregate(node, (parent, key) => (parent as TomlTable)?[key]?.Value);

    private static Edit? Replace(TomlNode? node, string text) =>
        node?.Extent is { } extent ? new Edit(extent, text) : null;

    private static string Apply(string text, IEnumerable<Edit> edits)
    {
        var spliced = new StringBuilder();
        Index kept = 0;
        foreach (var edit in edits.OrderBy(edit => edit.Extent.Start.Value))
        {
            spliced.Append(text[kept..edit.Extent.Start]).Append(edit.Text);
            kept = edit.Extent.End;
        }

        return spliced.Append(text[kept..]).ToString();
    }

    private sealed record Edit(Range Extent, string Text);
}
