namespace Costate.Files;

/// <summary>Keeps other runs out of a folder. The system lifts the lock when the process ends, however it ends.</summary>
internal sealed class FolderLock : IDisposable
{
    public const string FileName = ".lock";
    public const string Elsewhere = "give --out another folder";

    // A process that has just been killed may hold its lock a moment longer.
    private const int Attempts = 10;
    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(30);

    private readonly List<string> _made = [];
    private FileStream? _held;

    private FolderLock()
    {
    }

    /// <summary>Makes the folder if need be. If nothing is put into it, disposing removes it again.</summary>
    public static FolderLock Take(string folder)
    {
        var taken = new FolderLock();
        string path = Path.Combine(folder, FileName);
        try
        {
            for (var missing = new DirectoryInfo(folder); missing is { Exists: false }; missing = missing.Parent)
            {
                taken._made.Add(File.Exists(Path.TrimEndingDirectorySeparator(missing.FullName)) ? throw new IOException($"'{missing.FullName}' is a file") : missing.FullName);
            }

            Directory.CreateDirectory(folder);
            taken._held = Open(path) ?? throw new ProblemException(null, $"another run is using '{folder}'", $"wait for it to end, or {Elsewhere}");
            return taken;
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException or ArgumentException)
        {
            taken.Dispose();
            string reason = folder.Length == 0 ? "its name is empty" : File.Exists(folder) ? "it is a file" : fault.Message;
            throw new ProblemException(null, $"cannot write to the folder '{folder}': {reason}", Elsewhere);
        }
    }

    /// <summary>Whether a folder holds anything but a lock, and what a killed process left half written.</summary>
    public static bool HoldsFiles(string folder) => Directory.EnumerateFileSystemEntries(folder).Any(path => Path.GetFileName(path) != FileName && !TextFile.IsTemporary(path));

    public void Dispose()
    {
        _held?.Dispose();
        try
        {
            _made.ForEach(Directory.Delete);
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException)
        {
            // It is in use.
        }
    }

    private static FileStream? Open(string path)
    {
        for (int attempt = 0; attempt < Attempts; attempt++)
        {
            try
            {
                return new(path, FileMode.OpenOrCreate, FileAccess.Write, FileShare.None, bufferSize: 0, FileOptions.DeleteOnClose);
            }
            catch (IOException fault) when (IsHeld(fault))
            {
                Thread.Sleep(Pause);
            }
        }

        return null;
    }

    // A sharing violation, or on Unix EWOULDBLOCK.
    private static bool IsHeld(IOException fault) => OperatingSystem.IsWindows() ? (fault.HResult & 0xffff) == 32 : fault.HResult == (OperatingSystem.IsLinux() ? 11 : 35);
}
