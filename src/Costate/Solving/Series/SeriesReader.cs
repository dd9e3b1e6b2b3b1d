using System.Numerics;
using Costate.Language.Graphs;
using Costate.Language.Timelines;

namespace Costate.Solving.Series;

/// <summary>One series, after the forward pass.</summary>
internal sealed class SeriesReader
{
    private Timeline? _timeline;

    public SeriesReader(Recording recording, Node series)
    {
        (Recording, Series) = (recording, series);
        Tape = recording.Tape(series);
    }

    public Recording Recording { get; }

    public Node Series { get; }

    public Tape Tape { get; }

    public Timeline Timeline => _timeline ??= new(Tape, 0, Recording.Duration);

    public IEnumerable<RecordRun> Readings => Tape.Signals.OfType<RecordRun>();

    /// <summary>The value at a time, within the segment that was last entered.</summary>
    public Complex this[double time]
    {
        get
        {
            Tape.Evaluate(time);
            return Tape[0];
        }
    }

    /// <summary>The value at a time. A window is open at its start, whatever rounding did to either time.</summary>
    public Complex At(double time)
    {
        Tape.SetProbe(time + (2 * Timeline.ResolutionOf(Recording.Duration)));
        return this[time];
    }

    /// <summary>Takes the adjoint of the value last read, and returns the adjoint of its time.</summary>
    /// <param name="bar">The adjoint.</param>
    /// <param name="asJump">Whether the adjoint states jump by it.</param>
    public double Backward(Complex bar, bool asJump)
    {
        foreach (var signal in Tape.Signals)
        {
            (signal as RecordRun)?.TakesSeeds = asJump;
        }

        Tape.Seed(0, bar);
        return Tape.Backward();
    }

    /// <summary>Refuses a derivative where the series jumps just as it is read, and the two times move apart.</summary>
    public void RefuseJumpsAt(IReadOnlyList<Edge> reads)
    {
        if (Recording.IsForGradient)
        {
            new JumpCheck(Tape, Recording.Duration, reads).Run();
        }
    }
}
