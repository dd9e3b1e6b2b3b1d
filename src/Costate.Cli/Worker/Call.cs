using System.Diagnostics;
using System.Diagnostics.CodeAnalysis;
using System.Globalization;
using System.Text;
using System.Text.Json;
using Costate.Cli.Evolutions;

namespace Costate.Cli.Worker;

/// <summary>One call from Python: a command of the tool, or an evolution.</summary>
[SuppressMessage("Design", "CA1001", Justification = "They hold no handle, and a late request may still use them.")]
internal sealed class Call(Request request, Channel channel)
{
    private const int Crashed = 1;

    // A solve runs no further ahead of Python, whose callbacks may be slow, so its states do not pile up.
    private const int MostBatchesAhead = 2;

    private readonly CancellationTokenSource _stop = new();
    private readonly SemaphoreSlim _room = new(MostBatchesAhead);
    private long _stoppedAt;

    public bool HasIgnoredStop =>
        Volatile.Read(ref _stoppedAt) is > 0 and var time && Stopwatch.GetElapsedTime(time) > Interruption.Grace;

    public void Stop()
    {
        Interlocked.CompareExchange(ref _stoppedAt, Stopwatch.GetTimestamp(), 0);

        // A search saves itself within this, which must not hold up the other calls' messages.
        _ = _stop.CancelAsync();
    }

    public void Taken() => _room.Release();

    /// <returns>The last reply.</returns>
    public Reply Run(ProcessSettings settings)
    {
        using var output = new StringWriter(CultureInfo.InvariantCulture) { NewLine = "\n" };
        using var log = new LineWriter(line => channel.Send(new(request.Call) { Line = line }));
        var host = new Host(output, TextWriter.Synchronized(log))
        {
            Cancellation = _stop.Token,
            OnProgress = (share, line) => channel.Send(new(request.Call) { Line = line, Share = share }),
        };
        int Work() =>
            request.Evolution is { } evolution
                ? Evolve(evolution, output)
                : settings.With(request, () => App.Run(request.Arguments!, host), _stop.Token);
        try
        {
            int code = App.ExitCodeOf(Work, host);
            return new(request.Call) { Code = code, Output = output.ToString() };
        }
        catch (Exception fault)
        {
            // A fault of the program ends this call, and not those of other threads.
            host.Tell(fault.ToString());
            return new(request.Call) { Code = Crashed, Output = "" };
        }
    }

    private int Evolve(EvolutionJson json, StringWriter output)
    {
        var summary = new EvolutionSolve(json.Read(request.Arrays), _stop.Token).Run(batch =>
        {
            _room.Wait(_stop.Token);
            channel.Send(new(request.Call) { Readings = batch.Count }, [batch.Expectations, .. batch.States]);
        });
        output.Write(JsonSerializer.Serialize(summary, Channel.Json));
        return ExitCode.Done;
    }

    private sealed class LineWriter(Action<string> send) : TextWriter(CultureInfo.InvariantCulture)
    {
        private readonly StringBuilder _line = new();

        public override Encoding Encoding => Encoding.UTF8;

        public override void Write(char value)
        {
            if (value == '\n')
            {
                send(_line.ToString().TrimEnd('\r'));
                _line.Clear();
            }
            else
            {
                _line.Append(value);
            }
        }
    }
}
