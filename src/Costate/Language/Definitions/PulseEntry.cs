using System.Numerics;
using Costate.Language.Expressions;
using Costate.Numerics;

namespace Costate.Language.Definitions;

/// <summary>
/// A <c>[pulses.NAME]</c> table. Settings that were not written are null, so that idle ones can be refused.
/// </summary>
internal sealed record PulseEntry(string Name, Envelope Envelope) : Entry(Name)
{
    public PulseBasis? Basis { get; init; }
    public Syntax? Step { get; init; }
    public int? Harmonics { get; init; }
    public Syntax? Carrier { get; init; }
    public Syntax? Filter { get; init; }
    public ResponseEntry? Response { get; init; }
    public Syntax? Ramp { get; init; }
    public Syntax? Max { get; init; }
    public Syntax? Start { get; init; }
    public Syntax? Stop { get; init; }
    public bool? Real { get; init; }
    public bool? Free { get; init; }

    /// <summary>Whether <see cref="Envelope"/> no longer is what <see cref="Definition.SourceText"/> says.</summary>
    public bool Edited { get; init; }
}

internal abstract record Envelope
{
    public SourcePosition? At { get; init; }
}

/// <summary>A function of time, which is used as written or only starts the values of a basis.</summary>
internal abstract record FunctionEnvelope : Envelope;

/// <summary>An expression in t.</summary>
internal sealed record FormulaEnvelope(Syntax Value) : FunctionEnvelope;

/// <summary>Polynomials on pieces of time, from a file in that unit. The function is already in rad/ns.</summary>
internal sealed record PolynomialEnvelope(Attachment File, PiecewisePolynomial Function, Unit? Unit) : FunctionEnvelope;

/// <summary>One value for each pixel, or each coefficient of a spline or Fourier series.</summary>
internal sealed record ListEnvelope(IReadOnlyList<Syntax> Values) : Envelope;

/// <summary>The rows of a pulse file, already in ns and rad/ns.</summary>
/// <param name="Rows">One for each pixel.</param>
/// <param name="TimesHaveUnit">False in a dimensionless problem.</param>
/// <param name="ValueTimePower">-1 for a frequency, 0 for a dimensionless pulse.</param>
internal sealed record TableEnvelope(IReadOnlyList<PixelRow> Rows, bool TimesHaveUnit, int ValueTimePower) : Envelope;

internal readonly record struct PixelRow(double Time, Complex Value, SourcePosition? At = null);
