using Costate.Model;

namespace Costate.Cli.Commands;

/// <summary>The files that a problem was read from, which no run may overwrite.</summary>
internal static class InputFiles
{
    // Where the system gives up on a loop of links.
    private const int MostLinks = 40;

    /// <summary>The first input that writing <paramref name="targets"/> would replace, if any.</summary>
    public static string? FindAmong(IEnumerable<string> targets, Job job)
    {
        var comparer = OperatingSystem.IsLinux() ? StringComparer.Ordinal : StringComparer.OrdinalIgnoreCase;
        var resolved = targets.Select(target => Resolve(target)).ToHashSet(comparer);
        return job.Problem.Definition.Pulses
            .Select(pulse => pulse.Envelope is TableEnvelope { Rows: [var row, ..] } ? row.At?.File : null)
            .OfType<string>()
            .Concat(job.Problem.Definition.Attachments.Select(attachment => attachment.Path))
            .Prepend(job.Path)
            .FirstOrDefault(input => resolved.Contains(Resolve(input)));
    }

    /// <summary>The full path, with a link followed wherever in it one stands.</summary>
    private static string Resolve(string path, int linksFollowed = 0)
    {
        path = Path.TrimEndingDirectorySeparator(Path.GetFullPath(path));
        if (Path.GetDirectoryName(path) is not { } parent)
        {
            return path;
        }

        parent = Resolve(parent, linksFollowed);
        path = Path.Combine(parent, Path.GetFileName(path));
        return linksFollowed < MostLinks && new FileInfo(path).LinkTarget is { } target
            ? Resolve(Path.Combine(parent, target), linksFollowed + 1)
            : path;
    }
}
