using Costate.Compiler.Algebra;
using Costate.Language.Expressions;

namespace Costate.Compiler.Binding;

/// <summary>Numbers the initial states: first those of [states], then those that expressions add.</summary>
internal sealed class StateTable(BindingContext context)
{
    private readonly List<BoundState> _added = [];

    public IReadOnlyList<BoundState> Added => _added;

    /// <returns>The state's number.</returns>
    public int Add(BoundState state)
    {
        _added.Add(state);
        return context.Definition.States.Count + _added.Count - 1;
    }

    /// <summary>A state that is written out, or named. A name means the state, even if a mode has it too.</summary>
    public SymbolicState Bind(Syntax syntax, string what)
    {
        var value =
            syntax is NameSyntax
                ? context.Scope.Bind(context.Scope.Find("states", "state", syntax), syntax.At)
                : context.Expressions.Bind(syntax);
        return (value as StateValue)?.State
            ?? throw new ProblemException(
                syntax.Start(),
                $"{what} must be a state, but is {value.Kind}",
                "use a name from [states], or fock, thermal or mix; density(...) makes a state of an operator"
            );
    }

    /// <summary>The click during the run that made a state, if one did.</summary>
    public Click? LastClick(int state) =>
        context.Definition.States.ElementAtOrDefault(state) is { } entry
            ? Bind(new NameSyntax(entry.Name), entry.Name).LateClicks.LastOrDefault()
            : null;

    /// <summary>The number of the state that an argument names.</summary>
    public int Find(Syntax name)
    {
        var entry = context.Scope.Find("states", "state", name).Entry;
        return context.Definition.States.Index().First(state => state.Item.Name == entry.Name).Index;
    }
}
