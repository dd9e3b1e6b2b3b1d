using Costate.Algebra;
using Costate.Expressions;
using Costate.Expressions.Graphs;
using Costate.Model;

namespace Costate.Binding;

/// <summary>Binds parameters, modes and jumps.</summary>
internal sealed class DeviceBinder(Context context)
{
    private readonly Dictionary<string, (int Index, double Min, double Max, Dimension Dimension)> _free = [];

    /// <summary>The free parameters in the problem's order, once every use has settled their dimensions.</summary>
    public List<FreeParameter> FreeParameters() =>
    [
        .. from entry in context.Definition.Parameters
           where entry.Free
           let free = _free[entry.Name]
           select new FreeParameter(entry.Name, free.Index, free.Min, free.Max, free.Dimension.Settle()),
    ];

    public Value Parameter(ParameterEntry entry)
    {
        string what = $"the parameter '{entry.Name}'";
        var (value, at) = (context.Scalar(entry.Value, what), Context.StartOf(entry.Value));
        Context.Forbid(value.Node, Traits.State | Traits.Late, what, at);
        if (!value.Node.Has(Traits.Time))
        {
            new Requirement(value.Node, _ => true, at, $"{what} is not finite", "look for a division by zero, or a root or logarithm of a negative number").Check(context.Initial);
        }

        if (entry is { Free: false, Min: null, Max: null })
        {
            return value;
        }

        Context.Forbid(value.Node, Traits.Time, what, at);
        double start = Arithmetic.RealPart(context.Initial[value.Node], new(entry.Free ? $"the free parameter '{entry.Name}'" : what, at));
        double Bound(Syntax? syntax, double none) => syntax is null ? none : context.Fixed(syntax, $"a bound of '{entry.Name}'", value.Dimension);
        double min = Bound(entry.Min, double.NegativeInfinity), max = Bound(entry.Max, double.PositiveInfinity);
        if (min > max || start < min - (1e-12 * Math.Abs(min)) || start > max + (1e-12 * Math.Abs(max)))
        {
            throw new ProblemException(at, min > max ? $"the min of '{entry.Name}' is above its max" : $"{what} lies outside its bounds", "move the value or the bounds");
        }

        if (!entry.Free)
        {
            return value;
        }

        _free[entry.Name] = (context.Variables.Count, min, max, value.Dimension);
        return value with { Node = context.NewVariable(Math.Clamp(start, min, max)), Factors = value.Factors & Factors.Hertz };
    }

    /// <summary>Fills in the mode, and returns its lowering operator.</summary>
    public Value Mode(ModeEntry entry, int index)
    {
        bool transmon = entry.Kind == ModeKind.Transmon;
        if (transmon ? entry.Ec is null || entry.Ej is null : (entry.Ec ?? entry.Ej ?? entry.OffsetCharge) is not null)
        {
            throw transmon
                ? new ProblemException(entry.At, $"the transmon '{entry.Name}' needs ec and ej", "add both, as in ec = \"250 MHz\", ej = \"15 GHz\"")
                : new ProblemException(entry.At, $"ec, ej and offset_charge belong to a transmon, and '{entry.Name}' is not one", "remove them, or set kind = \"transmon\"");
        }

        int? levels = entry.Levels is null ? null : context.Whole(entry.Levels, "the number of levels", 1, Functions.MostLevels);
        if (entry.Kind == ModeKind.Qubit && (levels ??= 2) != 2)
        {
            throw new ProblemException(entry.Levels!.At, "a qubit has two levels", "remove levels, or use an oscillator or a transmon");
        }

        var device = !transmon ? null : new TransmonDevice(
            context.Positive(entry.Ec!, "a transmon's ec", context.Frequency),
            context.Positive(entry.Ej!, "a transmon's ej", context.Frequency),
            entry.OffsetCharge is null ? context.Graph.Zero : context.Constant(entry.OffsetCharge, "a transmon's offset_charge", Dimension.Pure));
        if (device is not null)
        {
            context.Require(device.Ej / device.Ec, ratio => ratio <= 1e6, entry.At, "ej is more than a million times ec, which is the limit", "check their units");
        }

        context.Modes[index] = new(entry.Name, levels, device, entry.Kind == ModeKind.Qubit, entry.At);
        return new OperatorValue(new OperatorSum([new(context.Graph.One, new([new(index, LetterKind.Lower)]))]), Dimension.Pure, entry.At);
    }

    public BoundJump Jump(JumpEntry entry)
    {
        string what = $"the rate of '{entry.Name}'";
        var jump = Generating(entry.Operator, $"the operator of '{entry.Name}'");
        var at = Context.StartOf(entry.Rate) ?? entry.At;
        var rate = context.Scalar(entry.Rate, what);
        Context.Match(rate.Dimension, context.Frequency - (2 * jump.Dimension), what, at);
        Context.Forbid(rate.Node, Traits.State | Traits.Late, what, at);
        if (jump.Sum.Terms.Count > 0 && jump.Sum.Terms.All(term => term.Product.IsIdentity))
        {
            throw new ProblemException(Context.StartOf(entry.Operator), $"the operator of '{entry.Name}' is a number, which causes no jumps", "name a mode's operator");
        }

        return new(entry.Name, jump.Sum, context.Graph.Real(rate.Node, new(what, at)), at);
    }

    /// <summary>An operator of the master equation.</summary>
    public OperatorValue Generating(Syntax syntax, string what)
    {
        var given = context.Expressions.Operator(syntax, what);
        foreach (var (sum, at) in given.Summands)
        {
            foreach (var coefficient in sum.Coefficients)
            {
                Context.Forbid(coefficient, Traits.State | Traits.Late, what, at);
            }
        }

        return given;
    }
}
