using Costate.Compiler.Algebra;
using Costate.Language.Expressions;
using Costate.Language.Graphs;

namespace Costate.Compiler.Binding;

/// <summary>Binds purity, entropy, trace_distance and fidelity, of a whole state or of some of its modes.</summary>
internal sealed class SubsystemFunctions(BindingContext context, SeriesFunctions series)
{
    public ScalarValue Bind(string function, List<Syntax> arguments)
    {
        int state = context.States.Find(arguments[0]);
        var figure = function switch
        {
            "purity" => StateFigure.Purity,
            "entropy" => StateFigure.Entropy,
            "trace_distance" => StateFigure.TraceDistance,
            _ => StateFigure.Fidelity,
        };
        if (figure is StateFigure.Purity or StateFigure.Entropy)
        {
            var modes = Modes(arguments[1..]);
            bool isWholePurity = figure == StateFigure.Purity && modes == Modes([]);
            Observable observable = isWholePurity ? new PurityObservable() : new SubsystemObservable(figure, modes);
            return new(series.Read(state, observable), Dimension.Pure);
        }

        var target = context.States.Bind(arguments[1], $"the second argument of {function}");
        ClickFunctions.RefuseLate(target, "a target", arguments[1].Start());
        var compared = new SubsystemObservable(figure, Modes(arguments[2..]), target);
        var changes = FreeParameters()
            .Select(by => context.Graph.Deviation(by) * series.Read(state, compared with { By = by }));
        return new(series.Read(state, compared) + context.Graph.Sum(changes), Dimension.Pure);
    }

    // Any of them may change a target, as the rates of jumps do a steady state.
    private List<Node> FreeParameters() =>
        Node.VariablesBeneath(context.Scope.BoundIn("parameters").OfType<ScalarValue>().Select(value => value.Node));

    /// <summary>A bit for each mode that is named, or for every mode if none is.</summary>
    private UInt128 Modes(List<Syntax> names)
    {
        UInt128 modes = 0;
        foreach (var name in names)
        {
            var bit = UInt128.One << context.Modes.Find((name as NameSyntax)?.Name, name.Start());
            modes |=
                (modes & bit) == 0
                    ? bit
                    : throw new ProblemException(name.Start(), "this mode is named twice", "name each mode once");
        }

        return names.Count > 0 ? modes : (UInt128.One << context.Definition.Modes.Count) - 1;
    }
}
