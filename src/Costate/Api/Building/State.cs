using Costate.Api.Building;
using Costate.Language.Expressions;

namespace Costate;

/// <summary>A named initial state, evolved over the run. Its members are series in time.</summary>
public sealed class State
{
    private readonly string _name;
    private readonly Formula _formula;

    internal State(string name, ProblemBuilder owner)
    {
        _name = name;
        _formula = Formula.Name(name, owner);
    }

    /// <summary>The purity Tr[ρ²].</summary>
    public Scalar Purity => new(Formula.Call("purity", _formula));

    internal Formula Formula => _formula;

    /// <summary>The expectation value Tr[O ρ].</summary>
    public Scalar Expect(Operator observable) => new(Formula.Call("expect", _formula, observable.Formula));

    /// <summary>The population ⟨ψ|ρ|ψ⟩.</summary>
    public Scalar Overlap(Ket ket) => new(Formula.Call("overlap", _formula, ket.Formula));

    /// <summary>A function of the whole density matrix, written in C#.</summary>
    public Scalar Evaluate(StateFunction function)
    {
        ArgumentNullException.ThrowIfNull(function);
        return new(_formula with { Syntax = new StateFunctionSyntax(function, _name) });
    }

    /// <summary>The state's name.</summary>
    public override string ToString() => _name;
}
