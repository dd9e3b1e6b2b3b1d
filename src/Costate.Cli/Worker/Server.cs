using System.Collections.Concurrent;
using Costate.IO;

namespace Costate.Cli.Worker;

/// <summary>Serves the calls of one Python process, each on a thread of its own.</summary>
internal sealed class Server(Channel channel)
{
    // A call that leaves more than this behind gives it back to the system.
    private const long MostIdleBytes = 64_000_000;

    private static readonly TimeSpan Poll = TimeSpan.FromMilliseconds(20);

    private readonly ConcurrentDictionary<int, Call> _calls = [];
    private readonly ProcessSettings _settings = new();

    /// <summary>Returns when Python has gone or a signal has come, and the calls have saved their work.</summary>
    public void Serve(CancellationToken signal)
    {
        var reading = Task.Factory.StartNew(Read, TaskCreationOptions.LongRunning);
        while (!reading.IsCompleted && !signal.IsCancellationRequested && !IsStuck())
        {
            _ = Task.WaitAny([reading], Interruption.Grace / 4);
        }

        foreach (var call in _calls.Values)
        {
            call.Stop();
        }

        while (!_calls.IsEmpty && !IsStuck())
        {
            Thread.Sleep(Poll);
        }

        if (reading.IsFaulted)
        {
            reading.GetAwaiter().GetResult();
        }
    }

    /// <summary>
    /// Whether all that runs is work that has not heeded a request to stop. Only the end of the process ends that,
    /// and Python then starts another.
    /// </summary>
    private bool IsStuck() =>
        _calls.Values is { Count: > 0 } calls
        && calls.All(call => call.HasIgnoredStop)
        && PendingWrites.IsIdleFor(Interruption.Grace);

    private void Read()
    {
        while (channel.Receive() is { } request)
        {
            if (request.Stop && _calls.TryGetValue(request.Call, out var running))
            {
                running.Stop();
            }
            else if (request.Stop)
            {
                // Ctrl-C may have come before the call was sent, and Python waits for its end.
                channel.Send(new(request.Call) { Code = ExitCode.Interrupted });
            }
            else if (request.Taken)
            {
                _calls.GetValueOrDefault(request.Call)?.Taken();
            }
            else
            {
                var call = _calls[request.Call] = new(request, channel);
                new Thread(() => Run(request, call), maxStackSize: 8 << 20) { IsBackground = true }.Start();
            }
        }
    }

    private void Run(Request request, Call call)
    {
        channel.Send(new(request.Call));

        // The default budget of memory is a share of what the last collection found free.
        GC.Collect(0);
        channel.Send(call.Run(_settings));
        _calls.TryRemove(request.Call, out _);
        if (_calls.IsEmpty && GC.GetTotalMemory(forceFullCollection: false) > MostIdleBytes)
        {
            GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
        }
    }
}
