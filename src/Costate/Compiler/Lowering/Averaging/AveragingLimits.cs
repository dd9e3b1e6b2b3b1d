namespace Costate.Compiler.Lowering.Averaging;

/// <summary>What an <see cref="AveragedEquation"/> leaves out.</summary>
/// <param name="Band">The most by which a drive may be detuned from an element, and about half a line's width.</param>
/// <param name="Unlikely">The probability in the whole run, for likely states, of a jump's dropped lines.</param>
internal sealed record AveragingLimits(double Band, double Unlikely);
