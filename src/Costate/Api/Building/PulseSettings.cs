namespace Costate;

/// <summary>A <c>[pulses.NAME]</c> table, apart from its envelope. A setting left null takes its default.</summary>
public sealed record PulseSettings
{
    /// <summary>What the optimiser varies. Without a basis the envelope is used as written.</summary>
    public PulseBasis? Basis { get; init; }

    /// <summary>The length of a pixel, or the distance between a spline's knots.</summary>
    public Scalar? Step { get; init; }

    /// <summary>The number of harmonics in a Fourier basis.</summary>
    public int? Harmonics { get; init; }

    /// <summary>The carrier's frequency.</summary>
    public Scalar? Carrier { get; init; }

    /// <summary>The −3 dB bandwidth of a Gaussian filter on the envelope.</summary>
    public Scalar? Filter { get; init; }

    /// <summary>
    /// A CSV or Touchstone file with the control line's measured impulse or frequency response. It is read at once.
    /// </summary>
    public string? ResponseFile { get; init; }

    /// <summary>The S-parameter to take from that file; S21 by default.</summary>
    public string? ResponsePorts { get; init; }

    /// <summary>The frequency at which that response is scaled to a gain of 1. Its delay is then removed too.</summary>
    public Scalar? ResponseReference { get; init; }

    /// <summary>The time over which the pulse rises from zero, and falls back to it.</summary>
    public Scalar? Ramp { get; init; }

    /// <summary>The largest |Ω| that enters the control line.</summary>
    public Scalar? Max { get; init; }

    /// <summary>When the pulse begins.</summary>
    public Scalar? Start { get; init; }

    /// <summary>When the pulse ends.</summary>
    public Scalar? Stop { get; init; }

    /// <summary>Whether the basis' values are real; they are complex by default.</summary>
    public bool? Real { get; init; }

    /// <summary>Whether the optimiser may change the basis' values, as it does by default.</summary>
    public bool? Free { get; init; }
}
