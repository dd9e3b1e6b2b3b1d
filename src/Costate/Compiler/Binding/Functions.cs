using Costate.Compiler.Algebra;
using Costate.Compiler.Lowering;
using Costate.Language.Expressions;
using Costate.Language.Graphs;
using Costate.Numerics.Faults;

namespace Costate.Compiler.Binding;

/// <summary>Checks the arguments of a call, and hands it to the class that binds that function.</summary>
internal sealed class Functions(BindingContext context)
{
    // Each function's arguments, as its error message shows them. Those before "..." repeat.
    private static readonly (string Arguments, string Names)[] Forms =
    [
        ("x", "sin cos tan atan exp log log10 sqrt tanh erf erfc abs arg re im conj relu final integral mean peak"),
        ("x", "sinc sign floor"),
        ("x, y", "mod"),
        ("x, y, ...", "min max"),
        ("t0, t1", "window"),
        ("mode", "n sx sy sz energy charge phi cosphi sinphi"),
        ("mode, level", "proj"),
        ("mode, level, [mode, ...]", "dressed_proj"),
        ("mode, name", "op"),
        ("operator", "lowering density"),
        ("mode, row, column", "ketbra"),
        ("mode=...", "fock coherent thermal dressed"),
        ("weight, state, ...", "mix"),
        ("temperature", "gibbs"),
        ("", "steady"),
        ("frequency, temperature", "nbar"),
        ("ket", "frequency"),
        ("ket, its target, ...", "gate_fidelity"),
        ("ket, ...", "gate_leakage"),
        ("state, operator", "expect"),
        ("state, ket", "overlap"),
        ("state, [mode, ...]", "purity entropy"),
        ("state, mixture, [mode, ...]", "trace_distance fidelity"),
        ("state, time, operator", "apply"),
        ("pulse", "envelope"),
        ("time, x", "at"),
        ("detector", "readout_error"),
        ("detector, state, state it is read as", "assigned"),
    ];

    private readonly StateFunctions _states = new(context);
    private readonly MixtureFunctions _mixtures = new(context);
    private readonly Dictionary<SymbolicState, Node> _frequencies = [];
    private GateFunctions? _gates;

    public static IEnumerable<string> Names => Forms.SelectMany(form => form.Names.Split(' '));

    public SeriesFunctions Series { get; } = new(context);

    public OperatorFunctions Operators { get; } = new(context);

    private GateFunctions Gates => _gates ??= new(context, Series);

    private Graph Graph => context.Graph;

    public Value Bind(CallSyntax call)
    {
        string form = Array.Find(Forms, form => form.Names.Split(' ').Contains(call.Function)).Arguments
            ?? throw new ProblemException(
                call.At,
                $"unknown function '{call.Function}'",
                Spelling.Suggest(call.Function, Names)
            );
        bool named = form == "mode=...";
        if (!Fits(call, form))
        {
            throw new ProblemException(
                call.At,
                $"wrong arguments for '{call.Function}'",
                $"write {call.Function}({form})"
            );
        }

        var arguments = call.Arguments.Select(argument => argument.Value).ToList();
        return call.Function switch
        {
            _ when named => _states.Bind(call),
            _ when form.StartsWith("mode", StringComparison.Ordinal) => Operators.OfMode(call, arguments),
            "lowering" => Operators.Lowering(arguments[0], call.At),
            "frequency" => Frequency(arguments[0], call.At),
            "apply" => new ClickFunctions(context).Apply(arguments, call.At),
            "gate_fidelity" => Gates.Fidelity(arguments),
            "gate_leakage" => Gates.Leakage(arguments),
            "readout_error" => context.Detectors.ReadoutError(arguments[0]),
            "assigned" => context.Detectors.Assigned(arguments),
            _ => _mixtures.TryBind(call, arguments)
                ?? Series.TryBind(call.Function, arguments)
                ?? new ElementaryFunctions(context, Operators).Bind(call, arguments),
        };
    }

    /// <summary>Whether a call has the arguments that a form shows.</summary>
    private static bool Fits(CallSyntax call, string form)
    {
        if (form == "mode=...")
        {
            return call.Arguments.All(argument => argument.Name is not null);
        }

        if (call.Arguments.Any(argument => argument.Name is not null))
        {
            return false;
        }

        int count = call.Arguments.Count;
        int shown = form.Split(',', StringSplitOptions.RemoveEmptyEntries).Length;
        if (form.EndsWith("[mode, ...]", StringComparison.Ordinal))
        {
            return count >= shown - 2;
        }

        if (!form.EndsWith("...", StringComparison.Ordinal))
        {
            return count == shown;
        }

        // Numbers repeat one by one, and other arguments as a whole group.
        int group = shown - 1;
        return count >= group && (form[0] == 'x' || count % group == 0);
    }

    private ScalarValue Frequency(Syntax syntax, SourcePosition? at)
    {
        var ket = Series.Ket(syntax, "the argument of frequency");
        if (ket.Terms.Any(term => !term.Applied.IsIdentity || term.Factors.Any(factor => factor.Amplitude is not null)))
        {
            throw new ProblemException(
                syntax.Start(),
                "the argument of frequency must be made of dressed or Fock states",
                "write, for example, frequency(dressed(q=1))"
            );
        }

        if (!_frequencies.TryGetValue(ket, out var node))
        {
            var energy = new KetEnergy(ket, context.Dressing.Bind(at), context.Modes.All, context.Initial);
            _frequencies[ket] = node = energy.Inputs.Any()
                ? Graph.Computed(energy)
                : Graph.Constant(energy.Compute(context.Initial).Value);
        }

        return new(node, context.Units.Frequency);
    }
}
