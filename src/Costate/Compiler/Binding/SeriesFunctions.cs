using Costate.Compiler.Algebra;
using Costate.Compiler.Modes;
using Costate.Language.Expressions;
using Costate.Language.Graphs;

namespace Costate.Compiler.Binding;

/// <summary>Binds the functions that make a series from a state or a pulse, and a number from a series.</summary>
internal sealed class SeriesFunctions(BindingContext context)
{
    private readonly List<SymbolicState> _kets = [];
    private readonly HashSet<Product> _read = [];

    private Graph Graph => context.Graph;

    public ScalarValue? TryBind(string function, List<Syntax> arguments) =>
        function switch
        {
            "expect" => Expect(
                State(arguments[0]),
                context.Expressions.Operator(arguments[1], "the second argument of expect")
            ),
            "overlap" => new(
                Overlap(State(arguments[0]), Ket(arguments[1], "the second argument of overlap")),
                Dimension.Pure
            ),
            "purity" or "entropy" or "trace_distance" or "fidelity" => new SubsystemFunctions(context, this).Bind(
                function,
                arguments
            ),
            "envelope" => Envelope(arguments[0]),
            "final" or "at" or "integral" or "mean" or "peak" => Reduce(function, arguments),
            _ => null,
        };

    public ScalarValue UserFunction(StateFunctionSyntax syntax) =>
        context.Definition.Modes.FirstOrDefault(ModeBinder.HasAutomaticLevels) is { } automatic
            ? throw new ProblemException(
                null,
                $"a function of the whole density matrix needs a known basis, but '{automatic.Name}' has no levels",
                "give every mode its levels"
            )
            : new(Read(State(new NameSyntax(syntax.State)), new UserObservable(syntax.Function)), Dimension.Pure);

    /// <summary>A ket. Those that are written alike are the same object, and so are read only once.</summary>
    public SymbolicState Ket(Syntax syntax, string what)
    {
        var ket = context.Expressions.Bind(syntax) is StateValue { State: { IsKet: true } given }
            ? given
            : throw new ProblemException(
                syntax.Start(),
                $"{what} must be a ket",
                "use fock, coherent or dressed; an operator is read with expect"
            );
        if (_kets.Find(ket.IsWrittenAs) is { } known)
        {
            return known;
        }

        _kets.Add(ket);
        return ket;
    }

    public Node Overlap(int state, SymbolicState ket)
    {
        var variables = Node.VariablesBeneath(
            ket.IsDressed ? ket.Nodes.Concat(context.Dressing.Coefficients) : ket.Nodes
        );
        return Read(state, new OverlapObservable(ket))
            + Graph.Sum(variables.Select(by => Graph.Deviation(by) * Read(state, new OverlapObservable(ket, by))));
    }

    /// <summary>
    /// A reading. Until a state's click it is that of the state before, so the series jumps as any does.
    /// </summary>
    public Node Read(int state, Observable observable)
    {
        var reading = Graph.Signal(new Reading(state, observable));
        if (context.States.LastClick(state) is not { } click)
        {
            return reading;
        }

        var hasClicked = Graph.Signal(new Switch(click.Time));
        return (hasClicked * reading) + ((1 - hasClicked) * Read(click.StateBefore, observable));
    }

    private int State(Syntax name) => context.States.Find(name);

    private ScalarValue Expect(int state, OperatorValue given)
    {
        // A product and its adjoint are one reading.
        Node ReadProduct(Product product)
        {
            if (product.IsIdentity)
            {
                return Graph.One;
            }

            if (!_read.Contains(product) && _read.Contains(product.Adjoint()))
            {
                return Read(state, new ProductObservable(product.Adjoint())).Conj();
            }

            _read.Add(product);
            return Read(state, new ProductObservable(product));
        }

        var sum = Graph.Sum(
            given
                .Sum.WithDeviceDerivatives(context.Modes.All)
                .Terms.Select(term => term.Coefficient * ReadProduct(term.Product))
        );
        return new(given.Sum.Unpaired().Count == 0 ? sum.Apply(Op.Re) : sum, given.Dimension);
    }

    private ScalarValue Envelope(Syntax name)
    {
        var slot = context.Scope.Find("pulses", "pulse", name);
        var signal = (ScalarValue)context.Scope.Bind(slot, name.At);
        return context.Envelopes.GetValueOrDefault(slot.Entry.Name) ?? signal;
    }

    private ScalarValue Reduce(string function, List<Syntax> arguments)
    {
        var (series, dimension) = context.Scalars.Bind(arguments[^1], $"the argument of {function}");
        var duration = context.Units.Duration.Node;
        var time =
            function == "at" ? context.Scalars.Constant(arguments[0], "the time of at", context.Units.Time) : duration;
        context.Requirements.Add(
            time / duration,
            part => part is >= 0 and <= 1 + 1e-12,
            arguments[0].Start(),
            "this time lies outside the run",
            "use a time from 0 to the duration"
        );
        if (function == "peak")
        {
            series = Graph.Real(series, new("the argument of peak", arguments[0].Start()));
        }

        Node Of(ReductionKind kind)
        {
            if (!series.Has(Traits.Time))
            {
                return kind == ReductionKind.Integral ? series * duration : series;
            }

            return Graph.Reduction(new Reduction(kind, series, kind == ReductionKind.At ? time : null), series.IsReal);
        }

        return function switch
        {
            "integral" => new(Of(ReductionKind.Integral), dimension + context.Units.Time),
            "mean" => new(Of(ReductionKind.Integral) / duration, dimension),
            "peak" => new(Of(ReductionKind.Peak), dimension),
            _ => new(Of(ReductionKind.At), dimension),
        };
    }
}
