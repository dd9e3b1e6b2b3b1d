using Costate.Compiler.Algebra;
using Costate.Language.Definitions;
using Costate.Language.Expressions;
using Costate.Language.Graphs;

namespace Costate.Compiler.Binding;

/// <summary>Binds apply, the state after a click.</summary>
internal sealed class ClickFunctions(BindingContext context)
{
    /// <summary>Refuses a state that has no value of its own before the run, where one is needed.</summary>
    public static void RefuseLate(SymbolicState state, string use, SourcePosition? at)
    {
        if (state.LateClicks.Count > 0)
        {
            throw new ProblemException(
                at,
                $"a state with a click after t = 0 cannot be {use}",
                "give it a name in [states], and read it with expect"
            );
        }
    }

    public StateValue Apply(List<Syntax> arguments, SourcePosition? at)
    {
        var before = context.States.Bind(arguments[0], "the first argument of apply");
        var time = context.Scalars.Constant(arguments[1], "the time of apply", context.Units.Time);
        var sum = context.Expressions.Operator(arguments[2], "the third argument of apply").Sum;
        Dependence.Forbid(sum.Coefficients, Traits.Time | Traits.Late, "the operator of apply", arguments[2].Start());

        var click = new Click(before, context.Graph.One, time, sum.WithDeviceDerivatives(context.Modes.All), at);
        if (click.IsLate || before.LateClicks.Count > 0)
        {
            RequireWithinRun(click, arguments[1].Start());
            click = click with { StateBefore = context.States.Find(arguments[0]) };
        }

        return new(SymbolicState.Of(click, at));
    }

    private void RequireWithinRun(Click click, SourcePosition? at)
    {
        const double Apart = 1e-9;
        var duration = context.Units.Duration.Node;
        var previous = click.Before.LateClicks.LastOrDefault()?.Time;
        context.Requirements.Add(
            (click.Time - (previous ?? context.Graph.Zero)) / duration,
            part => part > Apart,
            at,
            previous is null ? "this click does not come after the start" : "this click does not come after the last",
            previous is null ? "use a later time, or write 0 itself" : "use a later time, or multiply the two operators"
        );
        context.Requirements.Add(
            click.Time / duration,
            part => part < 1 - Apart,
            at,
            "this click does not come before the end of the run",
            "use an earlier time, or a longer duration"
        );
        if (context.Definition.Solver.Rank is not (null or SolverEntry.FullRank))
        {
            throw new ProblemException(at, "a click after t = 0 needs whole density matrices", "remove [solver] rank");
        }
    }
}
