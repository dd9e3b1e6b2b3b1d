using System.Numerics;
using System.Runtime.CompilerServices;
using Costate.Compiler.Algebra;
using Costate.Compiler.Lowering;
using Costate.Compiler.SteadyStates;
using Costate.Language.Graphs;
using Costate.Numerics.Faults;
using Costate.Solving;
using static System.FormattableString;

namespace Costate.Accuracy.SteadyBranches;

/// <summary>
/// The levels that automatic oscillators need for a steady state. Any leak has infinite time to fill a bright branch,
/// of which a small basis shows no sign, so the first basis holds every fixed point of the classical equations.
/// </summary>
internal static class SteadyLevels
{
    // A point is held up to this many times the width of its distribution of quanta.
    private const double WidthsHeld = 4;

    // Likewise for the path between two of them.
    private const double WidthsOfPath = 2;

    // A fainter point lies within any basis.
    private const double LeastQuanta = 0.25;

    // An oscillator with more explicit levels than the first is a field too. The rest is cut to the second in all.
    private const int MostQuantumLevels = 4;
    private const int MostRestStates = 9;

    // A run asks several times at each point.
    private static readonly ConditionalWeakTable<CompiledProblem, Found> Last = [];

    /// <summary>Raises the levels of a truncation to hold a problem's steady state, if it uses one.</summary>
    public static int[] Of(SolveContext member, Truncation truncation, IReadOnlyList<double> variables)
    {
        int[] levels = [.. truncation.Levels];
        var fields = UsesSteadyState(member.Problem) ? Fields(member.Compiled) : [];
        if (!fields.Intersect(truncation.Capped).Any())
        {
            return levels;
        }

        if (!Last.TryGetValue(member.Compiled, out var found) || !found.Variables.SequenceEqual(variables))
        {
            var rest = Rest(member.Compiled, truncation, fields, member.Problem.At(variables));
            found = new([.. variables], Points(new(fields, rest)));
            Last.AddOrUpdate(member.Compiled, found);
        }

        // What explicit levels cut off is not part of the model.
        var modes = member.Problem.Modes;
        var points = found.Points.FindAll(point =>
            !fields.Zip(point.Quanta).Any(each => each.Second >= modes[each.First].Levels)
        );
        foreach (var (quanta, widths) in points)
        {
            var automatic = fields.Zip(quanta).Where(each => truncation.Capped.Contains(each.First));
            Hold(levels, [.. automatic.Where(each => each.Second > LeastQuanta)], widths);
        }

        if (!levels.SequenceEqual(truncation.Levels))
        {
            RefuseBeyondMemory(member, truncation with { Levels = levels }, points.Max(point => point.Quanta.Sum()));
        }

        return levels;
    }

    private static List<Point> Points(ClassicalEquations equations)
    {
        static double[] Quanta(Complex[] fields) => Array.ConvertAll(fields, field => Math.Pow(field.Magnitude, 2));

        var points = new List<Point>();
        foreach (int? branch in equations.Rest.Branches)
        {
            var (held, saddles) = new FixedPoints(equations, branch).Search();
            points.AddRange(held.Select(point => new Point(Quanta(point), WidthsHeld)));
            if (held.Count > 1)
            {
                var paths = new SwitchingPaths(equations, branch, held.Max(ClassicalEquations.Norm));
                points.AddRange(
                    saddles.SelectMany(paths.Farthest).Select(point => new Point(Quanta(point), WidthsOfPath))
                );
            }
        }

        return points;
    }

    private static bool UsesSteadyState(BoundProblem problem) =>
        problem
            .States.Select(state => state.State)
            .Concat(problem.Readings().Select(each => each.Observable.Target).OfType<SymbolicState>())
            .SelectMany(state => state.Components)
            .Any(state => state.Preparation is Steady);

    /// <summary>The oscillators of which the equation is a polynomial.</summary>
    private static List<int> Fields(CompiledProblem compiled)
    {
        var (modes, equation) = (compiled.Problem.Modes, compiled.Equation);
        var others = equation
            .Hamiltonian.Select(term => term.Product)
            .Concat(equation.Jumps.SelectMany(jump => jump.Operator.Terms).Select(term => term.Product))
            .SelectMany(product => product.Factors)
            .Where(factor => !factor.IsLadder)
            .Select(factor => factor.Mode)
            .ToHashSet();
        bool IsField(int mode) =>
            modes[mode] is { Device: null, Levels: null or > MostQuantumLevels } && !others.Contains(mode);
        return others.Contains(ElementaryOperator.EveryMode)
            ? []
            : [.. Enumerable.Range(0, modes.Count).Where(IsField)];
    }

    private static LoweredProblem Rest(
        CompiledProblem compiled,
        Truncation truncation,
        List<int> fields,
        Valuation values
    )
    {
        int[] levels =
        [
            .. truncation.Levels.Select((count, mode) => fields.Contains(mode) ? 1 : Math.Min(count, MostRestStates)),
        ];
        while (new Truncation(levels, []).Dimension > MostRestStates)
        {
            levels[Array.LastIndexOf(levels, levels.Max())]--;
        }

        return compiled.Lower(new(levels, []), values);
    }

    /// <summary>Holds coherent states of several modes together, within the budget that they share.</summary>
    private static void Hold(int[] levels, List<(int Mode, double Quanta)> point, double widths)
    {
        double Alone(double quanta) => quanta + (widths * Math.Sqrt(quanta)) + 1;

        // The mean and the variance of the budget that they would use, if each had the levels that it needs alone.
        double mean = point.Sum(each => each.Quanta / Alone(each.Quanta));
        double variance = point.Sum(each => each.Quanta / Math.Pow(Alone(each.Quanta), 2));
        double factor = Math.Max(1, mean + (widths * Math.Sqrt(variance)));
        foreach (var (mode, quanta) in point)
        {
            levels[mode] = Math.Max(levels[mode], (int)Math.Ceiling(factor * Alone(quanta)) + 1);
        }
    }

    private static void RefuseBeyondMemory(SolveContext member, Truncation truncation, double quanta)
    {
        var memory = member.Resources.Memory;
        if (SteadyState.LeastBytes(truncation.Dimension) > memory.Bytes)
        {
            throw new NumericalException(
                Invariant($"the steady state may reach {quanta:g3} quanta, as the classical equations show, ")
                    + "and a basis that holds them is beyond the memory limit",
                $"{memory.Remedy}, start from coherent(...), or set levels to take a basis literally"
            )
            {
                Kind = FaultKind.OutOfMemory,
            };
        }
    }

    private sealed record Point(double[] Quanta, double Widths);

    private sealed record Found(double[] Variables, List<Point> Points);
}
