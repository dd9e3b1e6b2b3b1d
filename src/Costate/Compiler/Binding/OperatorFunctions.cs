using System.Numerics;
using Costate.Compiler.Algebra;
using Costate.Compiler.Modes;
using Costate.Language.Expressions;
using Costate.Language.Graphs;
using Costate.Numerics.Faults;

namespace Costate.Compiler.Binding;

/// <summary>
/// Binds the functions that give operators: a mode's own, the dressed ones, and scalar functions of operators.
/// </summary>
internal sealed class OperatorFunctions(BindingContext context)
{
    private Graph Graph => context.Graph;

    public OperatorValue OfMode(CallSyntax call, List<Syntax> arguments)
    {
        int mode = context.Modes.Find(arguments[0]);
        var bound = context.Modes[mode];
        Term TermOf(Complex scale, params ElementaryOperator[] factors) => new(Graph.Constant(scale), new(factors));
        Term KetBra(Complex scale, int row, int column) =>
            TermOf(scale, new ElementaryOperator(mode, OperatorKind.KetBra, row, column));
        int Level(Syntax syntax) => context.Modes.Level(mode, syntax);

        if (call.Function == "op")
        {
            return Tabulated(mode, arguments[1], call.At);
        }

        if (call.Function == "sz")
        {
            context.Modes.SzUses.TryAdd(mode, call.At);
        }

        if (call.Function is "sx" or "sy" or "sz")
        {
            Level(new NumberSyntax(1) { At = call.At });
        }

        Term[] terms = (call.Function, bound.Device) switch
        {
            ("n", _) => [TermOf(1, new(mode, OperatorKind.Raise), new(mode, OperatorKind.Lower))],
            ("proj" or "ketbra", _) => [KetBra(1, Level(arguments[1]), Level(arguments[^1]))],
            ("dressed_proj", _) =>
            [
                TermOf(
                    1,
                    ElementaryOperator.Of(
                        ElementaryOperator.EveryMode,
                        new DressedProjector(
                            Dressing(call.At).Among(mode, [.. arguments.Skip(2).Select(context.Modes.Find)]),
                            mode,
                            Level(arguments[1]),
                            call.At
                        )
                    )
                ),
            ],
            ("sx", _) => [KetBra(1, 0, 1), KetBra(1, 1, 0)],
            ("sy", _) => [KetBra(-Complex.ImaginaryOne, 0, 1), KetBra(Complex.ImaginaryOne, 1, 0)],
            ("sz", _) => [KetBra(1, 0, 0), KetBra(-1, 1, 1)],
            ("energy", TabulatedDevice { Energies: { } energies }) =>
            [
                TermOf(1, ElementaryOperator.Of(mode, energies)),
            ],
            (_, TabulatedDevice) => throw new ProblemException(
                call.At,
                $"the matrix mode '{bound.Name}' has no {call.Function}",
                call.Function == "energy"
                    ? "add energies to the mode"
                    : $"name a file under its operators, and write op({bound.Name}, NAME)"
            ),
            ("phi", not CircuitDevice { HasPhi: true }) => throw new ProblemException(
                call.At,
                $"phi needs a fluxonium, and '{bound.Name}' is not one",
                "a transmon's phase is periodic, so use cosphi and sinphi; for an oscillator use the ladder operators"
            ),
            (_, null) => throw new ProblemException(
                call.At,
                $"{call.Function} needs a transmon or a fluxonium, and '{bound.Name}' is not one",
                "set its kind to \"transmon\", or use n and the ladder operators"
            ),
            _ => [TermOf(1, new ElementaryOperator(mode, Enum.Parse<OperatorKind>(call.Function, ignoreCase: true)))],
        };
        return new(
            new OperatorSum(terms),
            call.Function == "energy" ? context.Units.Frequency : Dimension.Pure,
            call.At
        );
    }

    /// <summary>It is linear, so coefficients stay outside and may depend on time.</summary>
    public OperatorValue Lowering(Syntax argument, SourcePosition? at)
    {
        var (given, dressing) = (context.Expressions.Operator(argument, "the argument of lowering"), Dressing(at));
        var terms = given
            .Sum.Terms.Where(term => !term.Product.IsIdentity)
            .Select(term =>
                term with
                {
                    Product = new([
                        ElementaryOperator.Of(
                            ElementaryOperator.EveryMode,
                            new DressedLowering(dressing, term.Product, at)
                        ),
                    ]),
                }
            );
        return new(new OperatorSum(terms), given.Dimension, at);
    }

    /// <summary>A scalar function of an operator, which is applied to its eigenvalues.</summary>
    public OperatorValue Function(
        string name,
        Op function,
        OperatorValue given,
        SourcePosition? at,
        double exponent = 0
    )
    {
        var (argument, what) = (given.Sum, $"an operator inside {name}");
        var dimension =
            function switch
            {
                Op.Sqrt => 0.5,
                Op.Power => exponent,
                Op.Sign => 0,
                _ => 1,
            } * given.Dimension;
        bool needsReal = function is Op.Erf or Op.Erfc or Op.Max or Op.Sign or Op.Floor;

        // A parameter of zero leaves a multiple of the identity, which belongs to no mode.
        if (argument.Terms.All(term => term.Product.IsIdentity))
        {
            var x = Graph.Sum(argument.Coefficients);
            x = needsReal ? Graph.Real(x, new(what, at)) : x;
            var value = function switch
            {
                Op.Power => Graph.Power(x, Graph.Constant(exponent)),
                Op.Max => Graph.Max(x, Graph.Zero),
                _ => x.Apply(function),
            };
            if (!value.Has(Traits.Time | Traits.Late))
            {
                const string Fix = "shift the operator, as in log(n(a) + 1)";
                context.Requirements.Add(value, _ => true, at, $"{name} of this operator is not finite", Fix);
            }

            return new(new OperatorSum([new(value, Product.Identity)]), dimension, at);
        }

        var modes = argument.Terms.SelectMany(term => term.Product.Factors).Select(factor => factor.Mode).Distinct();
        if (modes.ToList() is not [not ElementaryOperator.EveryMode and var mode])
        {
            throw new ProblemException(
                at,
                $"{what} must act on exactly one mode",
                "take the function of each mode by itself, as in exp(i * pi * n(a)) * exp(i * pi * n(b))"
            );
        }

        foreach (var coefficient in argument.Coefficients)
        {
            if (coefficient.Has(Traits.Time) && !coefficient.Has(Traits.State | Traits.Late))
            {
                throw new ProblemException(
                    at,
                    $"{what} must not depend on time",
                    "take time out of it, as in cos(X + f) = cos(X) * cos(f) - sin(X) * sin(f)"
                );
            }

            Dependence.Forbid(coefficient, Traits.State | Traits.Late, what, at);
            context.Requirements.AddFinite(coefficient, what, at);
        }

        var result = ElementaryOperator.Of(mode, new FunctionOf(function, exponent, argument, at));
        if (needsReal && !result.Inner!.IsHermitian)
        {
            throw new ProblemException(at, $"{what} must be Hermitian", "write it as X + X'");
        }

        context.Modes.NoteVariables(mode, result.Variables(other => context.Modes[other]));
        int widest = argument.Terms.Max(term => Math.Abs(term.Product.Factors.Sum(factor => factor.Change)));
        context.Modes.NoteStride(mode, Math.Max(2, widest));
        return new(new OperatorSum([new(Graph.One, new([result]))]), dimension, at);
    }

    private Dressing Dressing(SourcePosition? at)
    {
        var dressing = context.Dressing.Bind(at);
        context.Modes.NoteVariables(0, dressing.Variables);
        return dressing;
    }

    private OperatorValue Tabulated(int mode, Syntax name, SourcePosition? at)
    {
        var device =
            context.Modes[mode].Device as TabulatedDevice
            ?? throw new ProblemException(
                at,
                $"op needs a matrix mode, and '{context.Modes[mode].Name}' is not one",
                "set its kind to \"matrix\", and name files under its operators"
            );
        string key = (name as NameSyntax)?.Name ?? "";
        return device.Operators.TryGetValue(key, out var found)
            ? new(
                new OperatorSum([new(Graph.One, new([ElementaryOperator.Of(mode, found.Operator)]))]),
                Dimension.Of(found.TimePower),
                at
            )
            : throw new ProblemException(
                name.At,
                $"this is not one of the operators of '{context.Modes[mode].Name}'",
                Spelling.Suggest(key, device.Operators.Keys)
            );
    }
}
