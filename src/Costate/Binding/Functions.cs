using System.Numerics;
using Costate.Algebra;
using Costate.Diagnostics;
using Costate.Expressions;
using Costate.Expressions.Graphs;

namespace Costate.Binding;

/// <summary>Binds calls: the scalar functions and a mode's operators itself, and the rest through its helpers.</summary>
internal sealed class Functions(Context context)
{
    public const int MostLevels = 100_000_000;

    private static readonly Dictionary<string, Op> OfPureNumbers = new()
    {
        ["sin"] = Op.Sin,
        ["cos"] = Op.Cos,
        ["tan"] = Op.Tan,
        ["atan"] = Op.Atan,
        ["exp"] = Op.Exp,
        ["log"] = Op.Log,
        ["log10"] = Op.Log,
        ["tanh"] = Op.Tanh,
        ["erf"] = Op.Erf,
        ["erfc"] = Op.Erfc,
    };

    // Each function's arguments, as its error message shows them.
    private static readonly (string Arguments, string Names)[] Forms =
    [
        ("x", "sin cos tan atan exp log log10 sqrt tanh erf erfc abs re im conj relu final integral mean peak"),
        ("x, y, ...", "min max"),
        ("t0, t1", "window"),
        ("mode", "n sx sy sz energy charge cosphi sinphi"),
        ("mode, level", "proj"),
        ("mode, row, column", "ketbra"),
        ("mode=...", "fock coherent thermal dressed"),
        ("state, operator", "expect"),
        ("state, ket", "overlap"),
        ("state", "purity"),
        ("pulse", "envelope"),
        ("time, x", "at"),
    ];

    private readonly StateFunctions _states = new(context);

    public static IEnumerable<string> Names => Forms.SelectMany(form => form.Names.Split(' '));

    public SeriesFunctions Series { get; } = new(context);

    private Graph Graph => context.Graph;

    public static int ModeOf(Context context, Slot slot) => context.Definition.Modes.Select(mode => mode.Name).ToList().IndexOf(slot.Entry.Name);

    /// <summary>A level of a mode, which must exist.</summary>
    public static int Level(Context context, int mode, Syntax syntax)
    {
        int level = context.Whole(syntax, "a level", 0, MostLevels);
        context.LevelsNamed[mode] = Math.Max(context.LevelsNamed[mode], level + 1);
        return context.Modes[mode] is { Levels: int levels } given && level >= levels
            ? throw new ProblemException(
                syntax.At,
                FormattableString.Invariant($"level {level} does not exist: '{given.Name}' has {levels} levels, counted from 0"),
                given.IsQubit ? "use level 0 or 1" : "raise its levels")
            : level;
    }

    public Value Bind(CallSyntax call)
    {
        string form = Array.Find(Forms, form => form.Names.Split(' ').Contains(call.Function)).Arguments
            ?? throw new ProblemException(call.At, $"unknown function '{call.Function}'", Spelling.Suggest(call.Function, Names));
        bool named = form == "mode=...";
        int wanted = form.Split(',').Length;
        if (call.Arguments.Any(argument => argument.Name is null == named)
            || (!named && (form.EndsWith("...", StringComparison.Ordinal) ? call.Arguments.Count < 2 : call.Arguments.Count != wanted)))
        {
            throw new ProblemException(call.At, $"wrong arguments for '{call.Function}'", $"write {call.Function}({form})");
        }

        var arguments = call.Arguments.Select(argument => argument.Value).ToList();
        return named ? _states.Bind(call)
            : form.StartsWith("mode", StringComparison.Ordinal) ? ModeOperator(call, arguments)
            : Series.TryBind(call.Function, arguments) ?? Scalar(call, arguments);
    }

    private ScalarValue Scalar(CallSyntax call, List<Syntax> arguments)
    {
        string name = call.Function, what = $"the argument of {name}";
        if (name == "window")
        {
            return new(Switch.Window(context.Constant(arguments[0], what, context.Time), context.Constant(arguments[1], what, context.Time)), Dimension.Pure);
        }

        var dimension = OfPureNumbers.ContainsKey(name) ? Dimension.Pure : Dimension.Any();
        var nodes = arguments.ConvertAll(argument => context.Scalar(argument, what, dimension));
        var real = nodes.Select(node => Graph.Real(node, new(what, call.At)));
        var x = nodes[0];
        var node = name switch
        {
            "sqrt" => x.Apply(Op.Sqrt),
            "abs" => x.Apply(Op.Abs),
            "re" => x.Apply(Op.Re),
            "im" => x.Apply(Op.Im),
            "conj" => x.Conj(),
            "relu" => Graph.Max(real.First(), Graph.Zero),
            "max" => real.Aggregate(Graph.Max),
            "min" => -real.Select(each => -each).Aggregate(Graph.Max),
            "log10" => 1 / Math.Log(10) * x.Apply(Op.Log),
            "erf" or "erfc" => real.First().Apply(OfPureNumbers[name]),
            _ => x.Apply(OfPureNumbers[name]),
        };
        return new(node, name == "sqrt" ? 0.5 * dimension : dimension);
    }

    private OperatorValue ModeOperator(CallSyntax call, List<Syntax> arguments)
    {
        var slot = context.Scope.Find("modes", "mode", arguments[0]);
        context.Scope.Bind(slot, call.At);
        int mode = ModeOf(context, slot);
        Term Letters(Complex factor, params Letter[] letters) => new(Graph.Constant(factor), new(letters));
        Term KetBra(Complex factor, int row, int column) => Letters(factor, new Letter(mode, LetterKind.KetBra, row, column));
        Term OfTransmon(LetterKind kind) => context.Modes[mode].Device is not null ? Letters(1, new Letter(mode, kind)) : throw new ProblemException(
            call.At, $"{call.Function} needs a transmon, and '{slot.Entry.Name}' is not one", "set its kind to \"transmon\", or use n and the ladder operators");

        if (call.Function == "sz")
        {
            context.SzUses.TryAdd(mode, call.At);
        }

        if (call.Function is "sx" or "sy" or "sz")
        {
            Level(context, mode, new NumberSyntax(1) { At = call.At });
        }

        Term[] terms = call.Function switch
        {
            "n" => [Letters(1, new(mode, LetterKind.Raise), new(mode, LetterKind.Lower))],
            "proj" or "ketbra" => [KetBra(1, Level(context, mode, arguments[1]), Level(context, mode, arguments[^1]))],
            "sx" => [KetBra(1, 0, 1), KetBra(1, 1, 0)],
            "sy" => [KetBra(-Complex.ImaginaryOne, 0, 1), KetBra(Complex.ImaginaryOne, 1, 0)],
            "sz" => [KetBra(1, 0, 0), KetBra(-1, 1, 1)],
            _ => [OfTransmon(Enum.Parse<LetterKind>(call.Function, ignoreCase: true))],
        };
        return new(new OperatorSum(terms), call.Function == "energy" ? context.Frequency : Dimension.Pure, call.At);
    }
}
