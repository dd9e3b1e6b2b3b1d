using Costate.Api.Building;

namespace Costate;

/// <summary>
/// A detector of single shots. With c the jump operator times the root of its rate, its signal is
/// X = √η ∫ (w* c + w c†) dt plus Gaussian noise of variance ∫ |w|² dt.
/// </summary>
public sealed class Detector
{
    private readonly Formula _formula;

    internal Detector(Formula name) => _formula = name;

    /// <summary>The mean, over its states, of the probability of being read as another.</summary>
    public Scalar ReadoutError => new(Formula.Call("readout_error", _formula));

    /// <summary>The probability that a shot from one of its states is read as another, or as itself.</summary>
    public Scalar Assigned(State prepared, State read)
    {
        ArgumentNullException.ThrowIfNull(prepared);
        ArgumentNullException.ThrowIfNull(read);
        return new(Formula.Call("assigned", _formula, prepared.Formula, read.Formula));
    }

    /// <summary>The detector's name.</summary>
    public override string ToString() => _formula.ToString();
}
