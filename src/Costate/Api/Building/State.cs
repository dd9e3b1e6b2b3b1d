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

    /// <summary>The purity of the state reduced to some modes.</summary>
    public Scalar PurityOf(params Mode[] modes) => Figure("purity", [], modes);

    /// <summary>Von Neumann's entropy in nats, of the state reduced to some modes, or else of the whole.</summary>
    public Scalar Entropy(params Mode[] modes) => Figure("entropy", [], modes);

    /// <summary>½‖ρ − σ‖₁, with both states reduced to any modes that are given.</summary>
    public Scalar TraceDistance(Mixture target, params Mode[] modes) =>
        Figure("trace_distance", [target.Formula], modes);

    /// <summary>Uhlmann's fidelity squared, with both states reduced to any modes that are given.</summary>
    public Scalar Fidelity(Mixture target, params Mode[] modes) => Figure("fidelity", [target.Formula], modes);

    /// <summary>The state after a click, AρA† at that time and normalised, to be declared as a state.</summary>
    public Mixture Apply(Scalar time, Operator click) =>
        new(Formula.Call("apply", _formula, time.Formula, click.Formula));

    /// <summary>A function of the whole density matrix, written in C#.</summary>
    public Scalar Evaluate(StateFunction function)
    {
        ArgumentNullException.ThrowIfNull(function);
        return new(_formula with { Syntax = new StateFunctionSyntax(function, _name) });
    }

    /// <summary>The state's name.</summary>
    public override string ToString() => _name;

    private Scalar Figure(string function, Formula[] targets, Mode[] modes) =>
        new(Formula.Call(function, [_formula, .. targets, .. modes.Select(mode => mode.Formula)]));
}
