using Costate.IO;
using Costate.IO.Toml;
using Costate.Numerics.Faults;

namespace Costate.Cli.Studies;

/// <summary>
/// A problem file with a step's edits laid over it. Every value keeps its place in the file that it came from.
/// </summary>
internal static class ProblemLayers
{
    /// <summary>The problem's tables, in which each data file has its full path.</summary>
    public static TomlTable Compose(StudyStep step, StepPaths paths)
    {
        var root = Load(step.File, paths);
        foreach (var edit in step.Edits)
        {
            foreach (var key in edit.Remove)
            {
                Remove(root, key);
            }

            foreach (var file in edit.With)
            {
                Merge(root, Load(file, paths));
            }

            if (edit.Change is { } change)
            {
                Merge(root, WithDataFiles(change, path => Path.GetFullPath(paths.Resolve(path))));
            }
        }

        return root;
    }

    /// <summary>Every table that names a data file.</summary>
    public static IEnumerable<(TomlTable Entry, TomlText Path)> DataFiles(TomlTable? root)
    {
        static IEnumerable<(TomlTable, TomlText)> Within(TomlNode? node) =>
            node switch
            {
                TomlTable table when table["file"]?.Value is TomlText path => [(table, path)],
                TomlTable table => table.Fields.Values.SelectMany(field => Within(field.Value)),
                _ => [],
            };
        string[] sections = ["pulses", "modes", "data", "parameters"];
        return sections.SelectMany(section => Within(root?[section]?.Value));
    }

    /// <summary>A copy in which each data file has another name.</summary>
    public static TomlTable WithDataFiles(TomlTable root, Func<TomlText, string> rename)
    {
        var copy = new TomlTable { At = root.At };
        Merge(copy, root);
        foreach (var (entry, path) in DataFiles(copy))
        {
            entry.Fields["file"] = entry.Fields["file"] with { Value = path with { Value = rename(path) } };
        }

        return copy;
    }

    private static TomlTable Load(TomlText file, StepPaths paths)
    {
        string path = paths.Resolve(file);
        var root = TomlTree.Read(new Source(Read(path, ProblemFile.MostBytes, file.At), path));
        string folder = Path.GetDirectoryName(path) ?? "";
        return WithDataFiles(root, data => Path.GetFullPath(Path.Combine(folder, data.Value)));
    }

    private static string Read(string path, int mostBytes, SourcePosition at) =>
        Path.Exists(path)
            ? TextFile.Read(path, mostBytes, at)
            : throw new ProblemException(
                at,
                $"the file '{path}' does not exist",
                "check the path, which starts from the study file's folder"
            );

    // Tables merge key by key, and are copied so that the layer stays as it was. Anything else replaces.
    private static void Merge(TomlTable below, TomlTable above)
    {
        foreach (var field in above.Fields.Values)
        {
            if (field.Value is not TomlTable table)
            {
                below.Fields[field.Key] = field;
                continue;
            }

            if (below[field.Key]?.Value is not TomlTable)
            {
                below.Fields[field.Key] = field with { Value = new TomlTable { At = table.At } };
            }

            Merge((TomlTable)below.Fields[field.Key].Value, table);
        }
    }

    private static void Remove(TomlTable root, TomlText path)
    {
        string[] keys = path.Value.Split('.');
        TomlTable? table = root;
        foreach (var (index, key) in keys.Index())
        {
            var field = table?[key]
                ?? throw new ProblemException(
                    path.At,
                    $"the problem has no '{Excerpt.Of(string.Join('.', keys[..(index + 1)]))}' to remove",
                    table is { Fields.Count: > 0 }
                        ? Spelling.Suggest(key, table.Fields.Keys)
                        : "name a section or a key, as in \"pulses.probe.max\""
                );
            if (index == keys.Length - 1)
            {
                table.Fields.Remove(key);
            }

            table = field.Value as TomlTable;
        }
    }
}
