using System.Diagnostics;
using System.Runtime.InteropServices;
using Costate.IO;

namespace Costate.Cli;

/// <summary>
/// Turns Ctrl-C and SIGTERM into a request to stop, and ends the process if the command does not heed it.
/// </summary>
internal static class Interruption
{
    /// <summary>How long work may take to heed a request to stop.</summary>
    public static readonly TimeSpan Grace = TimeSpan.FromSeconds(1);

    // GNU timeout sends each signal twice, to the process and to its group. No hand presses a key again so soon.
    private static readonly TimeSpan SamePress = TimeSpan.FromMilliseconds(100);

    private static readonly TimeSpan Poll = TimeSpan.FromMilliseconds(20);

    // Both last as long as the process, because a signal may come while it is on its way out.
    private static readonly CancellationTokenSource Request = new();
    private static readonly List<PosixSignalRegistration> Registrations = [];

    private static long FirstPress;

    public static CancellationToken Token => Request.Token;

    public static void Listen()
    {
        Registrations.Add(PosixSignalRegistration.Create(PosixSignal.SIGINT, Handle));
        Registrations.Add(PosixSignalRegistration.Create(PosixSignal.SIGTERM, Handle));
    }

    /// <summary>
    /// Ends the process soon after a request, even amid work that never looks at the token. Nothing is lost: a search
    /// saves itself when the token is cancelled, and every write is waited for.
    /// </summary>
    public static void Enforce()
    {
        var watcher = new Thread(() =>
        {
            Thread.Sleep(Grace);
            while (!PendingWrites.IsIdleFor(Grace))
            {
                Thread.Sleep(Poll);
            }

            Console.Error.WriteLine("interrupted");
            Environment.Exit(ExitCode.Interrupted);
        });
        watcher.IsBackground = true;
        Token.Register(watcher.Start);
    }

    private static void Handle(PosixSignalContext context)
    {
        context.Cancel = context.Signal != PosixSignal.SIGINT || !IsSecondPress();
        if (context.Cancel)
        {
            Request.Cancel();
        }
    }

    private static bool IsSecondPress()
    {
        long first = Interlocked.CompareExchange(ref FirstPress, Stopwatch.GetTimestamp(), 0);
        return first != 0 && Stopwatch.GetElapsedTime(first) > SamePress;
    }
}
