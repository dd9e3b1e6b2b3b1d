using System.Diagnostics;
using System.Numerics;
using System.Runtime.InteropServices;
using Costate.Integration;
using Costate.Integration.Passes;
using Costate.Integration.Steppers;

namespace Costate.Cli.Evolutions;

/// <summary>The readings at some successive times, as bytes of complex numbers.</summary>
/// <param name="Count">The number of times.</param>
/// <param name="Expectations">For each time, each observable's value.</param>
/// <param name="States">The state at each of those times that has asked for it.</param>
internal sealed record Batch(int Count, byte[] Expectations, IReadOnlyList<ReadOnlyMemory<byte>> States);

/// <summary>Reads an evolution at its times, and hands on the readings in batches.</summary>
internal sealed class EvolutionReader(
    Evolution evolution,
    IEvolutionStates states,
    Rescaling rescaling,
    Action<Batch> send
) : IStepObserver, IDisposable
{
    public const int ComplexBytes = 2 * sizeof(double);

    private const int BatchBytes = 4_000_000;

    // Often enough for a progress bar.
    private static readonly TimeSpan BatchTime = TimeSpan.FromMilliseconds(100);

    private readonly Stopwatch _sinceSent = Stopwatch.StartNew();
    private readonly Complex[] _values = new Complex[evolution.Observables.Count];
    private readonly List<byte> _expectations = [];
    private readonly List<ReadOnlyMemory<byte>> _states = [];
    private IState? _between;
    private int _read;
    private int _sent;
    private long _bytes;

    public void Observe(double from, double to, IStepper stepper)
    {
        while (_read < evolution.Times.Length && evolution.Times[_read] <= to)
        {
            double time = evolution.Times[_read];
            if (time < to)
            {
                stepper.Interpolate((time - from) / (to - from), _between ??= states.Space.NewState());
            }

            Read(time < to ? _between! : stepper[0], time);
            if (_read == evolution.Times.Length || _bytes > BatchBytes || _sinceSent.Elapsed > BatchTime)
            {
                Send();
            }
        }
    }

    public void Dispose() => _between?.Dispose();

    private void Read(IState state, double time)
    {
        bool keep = _read++ >= evolution.Settings.FirstState;
        byte[] columns = keep ? new byte[ComplexBytes * evolution.Rows * evolution.Columns] : [];
        states.Read(state, rescaling.Scale, time, _values, MemoryMarshal.Cast<byte, Complex>(columns.AsSpan()));
        _expectations.AddRange(MemoryMarshal.AsBytes(_values.AsSpan()));
        _bytes += columns.Length + (ComplexBytes * _values.Length);
        if (keep)
        {
            _states.Add(columns);
        }
    }

    private void Send()
    {
        send(new(_read - _sent, [.. _expectations], [.. _states]));
        _expectations.Clear();
        _states.Clear();
        (_sent, _bytes) = (_read, 0);
        _sinceSent.Restart();
    }
}
