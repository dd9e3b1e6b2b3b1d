using Costate.Kernels;

namespace Costate.Adjoint;

/// <summary>How far apart checkpoints may be: in ∫(fastest decay) dt, and in time.</summary>
internal readonly record struct Spacing(double Decay, double Time)
{
    /// <summary>Errors grow by e³ to e⁶ between two checkpoints, far less than the tolerance leaves room for.</summary>
    public static readonly Spacing Usual = new(3, double.PositiveInfinity);
}

/// <summary>
/// The times at which a state integrated in reverse is restored, and as many of those states as there is room for.
/// Their number follows the decay, not the steps. The forward pass drops every second state when it runs out of
/// room, and the backward pass solves the missing ones again on Griewank's binomial schedule.
/// </summary>
internal sealed class Checkpoints(IBackend backend, Spacing spacing, long capacity) : IDisposable
{
    /// <summary>The start, the end, and two between them.</summary>
    public const int Fewest = 4;

    private readonly List<(int Index, IHermitian State)> _kept = [];
    private IBackend _backend = backend;
    private double _decay;
    private int _stride = 1;

    public List<double> Times { get; } = [];

    public IHermitian First => _kept[0].State;

    /// <summary>Takes the start or the end of the run.</summary>
    public void Keep(double time, IHermitian state)
    {
        Times.Add(time);
        Store(Times.Count - 1, state);
    }

    /// <summary>Takes the end of a step, and how much the fastest decay did during it.</summary>
    public void Offer(double time, IHermitian state, double decay)
    {
        _decay += decay;
        if (_decay < spacing.Decay && Math.Abs(time - Times[^1]) < spacing.Time)
        {
            return;
        }

        int index = Times.Count;
        Times.Add(time);
        _decay = 0;
        if (index % _stride == 0 && _kept.Count + 1 >= capacity)
        {
            _stride *= 2;
            Drop(kept => kept % _stride != 0);
        }

        if (index % _stride == 0)
        {
            Store(index, state);
        }
    }

    /// <summary>The state at a checkpoint, until the next call. Later ones are forgotten.</summary>
    /// <param name="index">Its place in <see cref="Times"/>.</param>
    /// <param name="again">Solves what is missing.</param>
    public IHermitian Recall(int index, Lazy<ForwardPass> again)
    {
        while (_kept[^1].Index > index)
        {
            _kept[^1].State.Dispose();
            _kept.RemoveAt(_kept.Count - 1);
        }

        if (_kept[^1].Index == index)
        {
            return _kept[^1].State;
        }

        var pass = again.Value;
        _backend.Combine(new([new(1, _kept[^1].State)], null, pass.State));
        for (int from = _kept[^1].Index, to; from < index; from = to)
        {
            to = from + Advance(index - from, capacity - _kept.Count);
            pass.Run(Times[from], Times[to]);
            if (to < index)
            {
                Store(to, pass.State);
            }
        }

        return pass.State;
    }

    /// <summary>Hands every state to another back end.</summary>
    public void MoveTo(IBackend other)
    {
        _backend = other;
        for (int k = 0; k < _kept.Count; k++)
        {
            using var own = _kept[k].State;
            _kept[k] = (_kept[k].Index, other.Import(own));
            _kept[k].State.Shelve();
        }
    }

    public void Dispose() => Drop(_ => true);

    /// <summary>
    /// How far to go before the next state is stored. With c stored states, the first included, and r solves of each
    /// interval, C(c + r, c) states can be visited in reverse; this leaves no more than that on either side.
    /// </summary>
    internal static int Advance(int intervals, long free)
    {
        if (free <= 0 || free >= intervals - 1)
        {
            return free <= 0 ? intervals : 1;
        }

        double c = free + 1, fewerByTwo = 0, fewerByOne = 0, reach = 1;
        int r = 0;
        while (reach < intervals + 1)
        {
            r++;
            (fewerByTwo, fewerByOne, reach) = (fewerByOne, reach, reach * (c + r) / r);
        }

        return (int)Math.Clamp(Math.Round(Math.Max(fewerByTwo, intervals + 1 - (reach - fewerByOne))), 1, intervals);
    }

    private void Store(int index, IHermitian state)
    {
        _kept.Add((index, _backend.NewMatrix()));
        _backend.Combine(new([new(1, state)], null, _kept[^1].State));
        _kept[^1].State.Shelve();
    }

    private void Drop(Func<int, bool> unwanted)
    {
        _kept.FindAll(kept => unwanted(kept.Index)).ForEach(kept => kept.State.Dispose());
        _kept.RemoveAll(kept => unwanted(kept.Index));
    }
}
