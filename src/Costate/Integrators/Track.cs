using Costate.Kernels;

namespace Costate.Integrators;

/// <summary>One matrix of a Runge-Kutta stepper, with the derivatives of its stages.</summary>
internal sealed class Track(bool dual, IHermitian value, int slots)
{
    public bool Dual { get; } = dual;

    public IHermitian Value { get; set; } = value;

    public IHermitian[] Borrowed { get; } = new IHermitian[slots + 1];

    public Span<IHermitian> Slopes => Borrowed.AsSpan(..^1);

    /// <summary>The end of the step being tried; once it is accepted, its start.</summary>
    public ref IHermitian Other => ref Borrowed[^1];

    /// <summary>Whether the stage at hand starts from a source.</summary>
    public bool HasSource { get; set; }
}
