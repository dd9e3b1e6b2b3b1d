using System.Numerics;
using Costate.Accuracy.Solutions;

namespace Costate;

/// <summary>What one solve of a problem gives. Dictionaries keep the problem's order.</summary>
public sealed record Solution
{
    internal Solution() { }

    /// <summary>The named results.</summary>
    public IReadOnlyDictionary<string, Quantity> Results { get; internal init; } =
        new OrderedDictionary<string, Quantity>();

    /// <summary>Each term of the cost.</summary>
    public IReadOnlyDictionary<string, double> Costs { get; internal init; } = new OrderedDictionary<string, double>();

    /// <summary>The sum of <see cref="Costs"/>.</summary>
    public double Cost => Costs.Values.Sum();

    /// <summary>The estimated error of each result.</summary>
    public IReadOnlyDictionary<string, ErrorEstimate> Errors { get; internal init; } =
        new OrderedDictionary<string, ErrorEstimate>();

    /// <summary>The estimated error of each term of the cost.</summary>
    public IReadOnlyDictionary<string, ErrorEstimate> CostErrors { get; internal init; } =
        new OrderedDictionary<string, ErrorEstimate>();

    /// <summary>Where each constraint stands.</summary>
    public IReadOnlyDictionary<string, ConstraintStatus> Constraints { get; internal init; } =
        new OrderedDictionary<string, ConstraintStatus>();

    /// <summary>
    /// For an ensemble, each member's own numbers. The results and costs here are then the mean or the worst member's,
    /// and each constraint stands as in the member where it has least room.
    /// </summary>
    public EnsembleSolution? Ensemble { get; internal init; }

    /// <summary>The basis that these numbers come from.</summary>
    public BasisSummary Basis { get; internal init; } = new(0, new OrderedDictionary<string, int>(), [], []);

    /// <summary>The cost's derivatives, if they were asked for.</summary>
    public Gradient? Gradient { get; internal init; }

    /// <summary>Each named series against time, if <see cref="RunOptions.RecordSeries"/> asked for them.</summary>
    public IReadOnlyDictionary<string, TimeSeries> Series { get; internal init; } =
        new OrderedDictionary<string, TimeSeries>();

    /// <summary>
    /// The shots of each detector that the problem reads, if <see cref="RunOptions.RecordShots"/> asked for them. Of an
    /// ensemble they are those of the member whose series are shown.
    /// </summary>
    public IReadOnlyDictionary<string, DetectorShots> Detectors => Dynamics?.Detectors ?? [];

    /// <summary>The warnings of the run.</summary>
    public IReadOnlyList<Notice> Warnings { get; internal init; } = [];

    /// <summary>Its pulses and states, if anything against time was asked for.</summary>
    internal Dynamics? Dynamics { get; init; }
}

/// <summary>The derivative of the cost by everything free, in ns and rad/ns.</summary>
public sealed class Gradient
{
    internal Gradient(
        IReadOnlyDictionary<string, Quantity> parameters,
        IReadOnlyDictionary<string, PulseGradient> pulses
    )
    {
        Parameters = parameters;
        Pulses = pulses;
    }

    /// <summary>The derivative by each free parameter. Its dimension is the inverse of the parameter's.</summary>
    public IReadOnlyDictionary<string, Quantity> Parameters { get; }

    /// <summary>The derivatives by the values of each free pulse.</summary>
    public IReadOnlyDictionary<string, PulseGradient> Pulses { get; }
}

/// <summary>The derivatives of the cost by one pulse's pixels or coefficients.</summary>
public sealed class PulseGradient
{
    internal PulseGradient(IReadOnlyList<double> re, IReadOnlyList<double>? im, double timePower)
    {
        Re = re;
        Im = im;
        TimePower = timePower;
    }

    /// <summary>By the real parts.</summary>
    public IReadOnlyList<double> Re { get; }

    /// <summary>By the imaginary parts, or null for a real pulse.</summary>
    public IReadOnlyList<double>? Im { get; }

    /// <summary>The derivatives' power of time: 1 for a pulse that is a frequency.</summary>
    public double TimePower { get; }
}
