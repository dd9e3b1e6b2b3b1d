namespace Costate.Cli.Worker;

/// <summary>Gives a command the working directory and the environment that Python has at its call.</summary>
internal sealed class ProcessSettings
{
    private readonly object _gate = new();
    private string? _directory;
    private int _users;

    public int With(Request request, Func<int> command, CancellationToken cancellation)
    {
        if (request.Directory is not { } directory)
        {
            return command();
        }

        Enter(directory, cancellation);
        try
        {
            SetEnvironment(request.Environment!);
            return command();
        }
        finally
        {
            lock (_gate)
            {
                // Python's directory may be removed later, which Windows refuses while it is in use.
                if (--_users == 0)
                {
                    Directory.SetCurrentDirectory(AppContext.BaseDirectory);
                }

                Monitor.PulseAll(_gate);
            }
        }
    }

    private static void SetEnvironment(Dictionary<string, string> wanted)
    {
        foreach (string name in Environment.GetEnvironmentVariables().Keys.Cast<string>().Union(wanted.Keys))
        {
            Environment.SetEnvironmentVariable(name, wanted.GetValueOrDefault(name));
        }
    }

    /// <summary>A process has one directory, so a call waits for those that use another.</summary>
    private void Enter(string directory, CancellationToken cancellation)
    {
        lock (_gate)
        {
            while (_users > 0 && directory != _directory)
            {
                Monitor.Wait(_gate, TimeSpan.FromMilliseconds(100));
                cancellation.ThrowIfCancellationRequested();
            }

            Directory.SetCurrentDirectory(directory);
            (_directory, _users) = (directory, _users + 1);
        }
    }
}
