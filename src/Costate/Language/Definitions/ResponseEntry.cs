using System.Numerics;
using Costate.Language.Expressions;

namespace Costate.Language.Definitions;

internal enum ResponseAxis
{
    /// <summary>The taps of an impulse response, at even times.</summary>
    Time,
    Frequency,

    /// <summary>Frequencies counted from the carrier.</summary>
    Offset,
}

/// <summary>A control line as measured, with the signs of instruments: a delay τ multiplies by exp(−iωτ).</summary>
/// <param name="File">The file that it was read from.</param>
/// <param name="Axis">What <paramref name="Places"/> are.</param>
/// <param name="Places">Rising, in ns or rad/ns.</param>
/// <param name="Values">Pure numbers.</param>
/// <param name="HasUnits">False for a dimensionless problem.</param>
/// <param name="HasImaginaryPart">Whether the file has a column for one, even of zeros.</param>
internal sealed record ResponseEntry(
    Attachment File,
    ResponseAxis Axis,
    double[] Places,
    Complex[] Values,
    bool HasUnits,
    bool HasImaginaryPart
)
{
    /// <summary>The frequency at which the line is scaled to a gain of 1. Its delay is then removed too.</summary>
    public Syntax? Reference { get; init; }

    /// <summary>The S-parameter that was chosen from the file, if one was.</summary>
    public string? Ports { get; init; }
}
