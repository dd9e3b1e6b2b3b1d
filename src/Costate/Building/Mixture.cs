using Costate.Building;

namespace Costate;

/// <summary>A mixed initial state, from <see cref="Physics.Thermal"/>.</summary>
public sealed class Mixture
{
    internal Mixture(Formula formula) => Formula = formula;

    internal Formula Formula { get; }

    /// <summary>The product of states of different modes.</summary>
    public static Mixture operator *(Mixture left, Mixture right) => new(left.Formula.Join('*', right.Formula));

    /// <summary>The product with a ket of other modes.</summary>
    public static Mixture operator *(Mixture left, Ket right) => new(left.Formula.Join('*', right.Formula));

    /// <summary>The product with a ket of other modes.</summary>
    public static Mixture operator *(Ket left, Mixture right) => new(left.Formula.Join('*', right.Formula));

    /// <summary>The expression as a problem file writes it.</summary>
    public override string ToString() => Formula.ToString();
}
