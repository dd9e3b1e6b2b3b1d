using System.Numerics;
using Costate.Compiler.Algebra;
using Costate.Language.Graphs;
using Costate.Solving.Detectors;

namespace Costate.Solving.Series;

/// <summary>
/// One reading of one state: when it is wanted, what the forward pass found, and what the cost makes of it.
/// </summary>
internal sealed class Record(Reading reading)
{
    public Reading Reading { get; } = reading;

    /// <summary>The values at single times. The plan fills in the times, and the forward pass the values.</summary>
    public Dictionary<double, Complex> Points { get; } = [];

    /// <summary>The same for derivatives by time, where a free variable moves the time.</summary>
    public Dictionary<double, Complex> Rates { get; } = [];

    /// <summary>Whether it is wanted at all times.</summary>
    public bool IsContinuous { get; set; }

    public (Curves Set, int Index)? Curve { get; set; }

    /// <summary>What the solve left, if this is the reading of an <see cref="EmissionObservable"/>.</summary>
    public Emission? Emission { get; set; }

    /// <summary>The cost's derivative by the value at single times: the jumps of the adjoint state.</summary>
    public Dictionary<double, Complex> Seeds { get; } = [];
}

/// <summary>A record on a tape.</summary>
internal sealed class RecordRun(Record record) : SignalRun
{
    public Record Record { get; } = record;

    /// <summary>
    /// Whether an adjoint that arrives is a jump at that time. If not, it is a density, left in <see cref="Density"/>.
    /// </summary>
    public bool TakesSeeds { get; set; }

    public Complex Density { get; set; }

    public override Complex Value(double time) =>
        Record.Points.TryGetValue(time, out var value)
            ? value
            : Record.Curve!.Value.Set.At(Record.Curve.Value.Index, time, time).Value;

    public override double Backward(double time, Complex bar)
    {
        if (TakesSeeds)
        {
            Record.Seeds[time] = Record.Seeds.GetValueOrDefault(time) + bar;
        }
        else
        {
            Density = bar;
        }

        // A reading belongs to the step that ends at its time.
        var rate =
            Record.Rates.TryGetValue(time, out var known) ? known
            : Record.Curve is var (set, index) ? set.At(index, time, 0).Rate
            : 0;
        return (Complex.Conjugate(bar) * rate).Real;
    }
}
