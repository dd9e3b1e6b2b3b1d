using Costate.Compiler.Algebra;
using Costate.Language.Definitions;
using Costate.Language.Expressions;
using static Costate.Language.Expressions.SyntaxBuilder;

namespace Costate.Optimizing.Stages;

/// <summary>
/// Writes a detector's probabilities as the overlap of two Gaussians plus the populations of the wrong levels. Both
/// converge in a basis that holds only the main branch of each state. docs/detectors.md has the formulas.
/// </summary>
/// <param name="problem">The true problem.</param>
/// <param name="detector">One of its detectors.</param>
/// <param name="mainLevels">The level in which each state mostly ends; null to count the overlap alone.</param>
internal sealed class DetectorStandIn(BoundProblem problem, BoundDetector detector, int[]? mainLevels)
{
    // The signal saturates with the level, so a level between two main ones is mostly read as the higher. The share
    // that is not is taken as this power of how far down it lies.
    private const int PowerOfDescent = 4;

    private static readonly Syntax Time = Name("t");

    private JumpEntry Jump => problem.Definition.Jumps[detector.Jump];

    private IEnumerable<int> States => Enumerable.Range(0, detector.States.Count);

    /// <summary>A definition with a stand-in wherever it reads a detector.</summary>
    public static Definition Replace(Definition definition, BoundProblem problem, Dictionary<string, int[]> mainLevels)
    {
        Syntax? Replacement(Syntax syntax) =>
            syntax is CallSyntax { Function: "readout_error" or "assigned" } call
            && call.Arguments.Select(argument => (argument.Value as NameSyntax)?.Name).ToList()
                is [{ } name, .. var states]
            && problem.Detectors.FirstOrDefault(each => each.Entry.Name == name) is { } read
                ? new DetectorStandIn(problem, read, mainLevels.GetValueOrDefault(name)).Of(states)
                : null;
        FormulaEntry Replaced(FormulaEntry entry) => entry with { Value = entry.Value.Replace(Replacement) };

        return definition with
        {
            Series = [.. definition.Series.Select(Replaced)],
            Results = [.. definition.Results.Select(each => each with { Value = each.Value.Replace(Replacement) })],
            Costs = [.. definition.Costs.Select(Replaced)],
            Constraints =
            [
                .. definition.Constraints.Select(each =>
                    each with
                    {
                        Smaller = each.Smaller.Replace(Replacement),
                        Larger = each.Larger.Replace(Replacement),
                    }
                ),
            ],
        };
    }

    private static Syntax Squared(Syntax value) => Power(Call("abs", value), 2);

    /// <summary>The readout error without states, and with two the probability that one is read as the other.</summary>
    private Syntax Of(List<string?> states)
    {
        Syntax Misread(int from) => Sum(States.Where(to => to != from).Select(to => ReadAs(from, to)));
        int[] places = [.. states.Select(name => States.First(place => detector.States[place].Name == name))];
        return places switch
        {
            [var from, var to] when from != to => ReadAs(from, to),
            [var from, _] => Difference(Number(1), Misread(from)),
            _ => Quotient(Sum(States.Select(Misread)), Number(detector.States.Count)),
        };
    }

    private Syntax ReadAs(int from, int to)
    {
        var difference = Difference(Field(Math.Max(from, to)), Field(Math.Min(from, to)));
        var overlap = Quotient(Call("erfc", Quotient(Snr(difference), Number(2))), Number(2));
        return mainLevels is null
            ? overlap
            : Sum(overlap, Product(ShareThatCounts(difference), WrongLevels(mainLevels, from, to)));
    }

    private Syntax Field(int state) => Call("expect", Name(detector.States[state].Name), Jump.Operator);

    private Syntax Snr(Syntax difference)
    {
        Syntax Integral(params Syntax[] factors) => Call("integral", Product(factors));
        var twiceEfficiency = Product(Number(2), detector.Entry.Efficiency);
        if (detector.Entry.Weights is not { } weights)
        {
            return Call("sqrt", Product(twiceEfficiency, Integral(Jump.Rate, Squared(difference))));
        }

        // Two states are read on one quadrature, and more on both.
        var signal = Integral(Call("sqrt", Jump.Rate), Call("conj", weights), difference);
        var read = detector.States.Count == 2 ? Call("re", signal) : signal;
        return Call("sqrt", Quotient(Product(twiceEfficiency, Squared(read)), Integral(Squared(weights))));
    }

    /// <summary>
    /// A change of level spoils a shot only if it comes before the middle of the signal. In a mixed state it may
    /// always have been there.
    /// </summary>
    private Syntax ShareThatCounts(Syntax difference)
    {
        var signal = Call("abs", Product(detector.Entry.Weights ?? difference, difference));
        return detector.States.Any(state => state.Label is null)
            ? Number(1)
            : Quotient(Call("integral", Product(Time, signal)), Product(Name("duration"), Call("integral", signal)));
    }

    /// <summary>One state's final population in the levels that are read as another.</summary>
    private Syntax WrongLevels(int[] main, int from, int to)
    {
        var mode = Name(problem.Modes[detector.QubitModes[0]].Name);
        Syntax Population(int level) =>
            Call("final", Call("expect", Name(detector.States[from].Name), Call("dressed_proj", mode, Number(level))));
        IEnumerable<int> Above(int level, int upTo) => Enumerable.Range(level + 1, upTo - level);
        int MainBelow(int level) => main.Where(other => other < level).Append(-1).Max();

        // Rounding can take a difference from 1 below zero, and a cost often takes a logarithm.
        int below = MainBelow(main[to]);
        if (main[to] == main.Max())
        {
            return Call("abs", Difference(Number(1), Sum(Above(-1, below).Select(Population))));
        }

        Syntax Partly(int level)
        {
            double descent = (double)(main[from] - level) / (main[from] - main[to]);
            return Product(Number(Math.Pow(descent, PowerOfDescent)), Population(level));
        }

        var between = MainBelow(main[from]) == main[to] ? Above(main[to], main[from] - 1) : [];
        return Sum([.. Above(below, main[to]).Select(Population), .. between.Select(Partly)]);
    }
}
