using Costate.Api.Building;

namespace Costate;

/// <summary>A qubit, an oscillator or a circuit. As an operator it is the mode's lowering operator.</summary>
public class Mode : Operator
{
    internal Mode(string name, ProblemBuilder owner)
        : base(Formula.Name(name, owner)) => Name = name;

    /// <summary>The number operator.</summary>
    public Operator Number => Call("n");

    /// <summary>Pauli X on levels 0 and 1.</summary>
    public Operator Sx => Call("sx");

    /// <summary>Pauli Y on levels 0 and 1.</summary>
    public Operator Sy => Call("sy");

    /// <summary>Pauli Z, |0⟩⟨0| − |1⟩⟨1|.</summary>
    public Operator Sz => Call("sz");

    internal string Name { get; }

    /// <summary>One of the mode's levels, for <see cref="Physics.Fock"/> and <see cref="Physics.Dressed"/>.</summary>
    public Level this[Scalar level] => new(this, level);

    /// <summary>The projector |k⟩⟨k|.</summary>
    public Operator Projector(Scalar k) => new(Formula.Call("proj", Formula, k.Formula));

    /// <summary>The projector on the dressed level k of this mode, whatever the other modes hold.</summary>
    public Operator DressedProjector(Scalar k) => new(Formula.Call("dressed_proj", Formula, k.Formula));

    /// <summary>The same for a level that is dressed only by some modes, which takes far less to find.</summary>
    public Operator DressedProjector(Scalar k, params Mode[] by) =>
        new(Formula.Call("dressed_proj", [Formula, k.Formula, .. by.Select(mode => mode.Formula)]));

    /// <summary>The operator |j⟩⟨k|.</summary>
    public Operator KetBra(Scalar j, Scalar k) => new(Formula.Call("ketbra", Formula, j.Formula, k.Formula));

    private protected Operator Call(string function) => new(Formula.Call(function, Formula));
}

/// <summary>A level of a mode, written <c>q[1]</c>.</summary>
public sealed class Level
{
    internal Level(Mode mode, Scalar index)
    {
        Mode = mode;
        Index = index;
    }

    internal Mode Mode { get; }

    internal Scalar Index { get; }
}
