using System.Numerics;
using Costate.Accuracy.SteadyBranches;
using Costate.Compiler.Algebra;
using Costate.Language.Graphs;
using Costate.Representations.MeanFields;
using Costate.Solving;

namespace Costate.Accuracy;

/// <summary>The levels that automatic modes need just to hold a problem's operators, kets and steady state.</summary>
internal sealed class LeastLevels
{
    private const int OfOscillator = 3;
    private const int OfTransmon = 4;
    private const int BeyondThoseNamed = 2;
    private const double MostLevels = 1e8;

    // A coherent or thermal state is held up to this many times the width of its distribution of quanta.
    private const double WidthsHeld = 4;

    private readonly int[] _levels;
    private readonly IReadOnlyList<int> _oscillators;
    private readonly Valuation _values;

    private LeastLevels(Approximation model, Valuation values)
    {
        _levels = [.. model.Truncation.Levels];
        _oscillators = model.Truncation.Capped;
        _values = values;
    }

    /// <summary>A model's levels, raised where they are too few for a problem or one member of it.</summary>
    public static int[] Of(
        SolveContext member,
        Approximation model,
        List<int> automatic,
        IReadOnlyList<double> variables
    )
    {
        var problem = member.Problem;
        var values = problem.At(variables);
        var least = new LeastLevels(model, values);
        var observables = Observables(member);

        least.HoldNamedLevels(problem, automatic);
        foreach (var product in Products(member, observables))
        {
            least.HoldOperator(product);
        }

        foreach (var (initial, displaced) in problem.States.Zip(model.Displaced))
        {
            least.HoldState(initial.State, Displaceable.Origin(initial.State, displaced, values));
        }

        foreach (var target in observables.Select(observable => observable.Target).OfType<SymbolicState>().Distinct())
        {
            least.HoldState(target, origin: []);
        }

        return SteadyLevels.Of(member, model.Truncation with { Levels = least._levels }, variables);
    }

    private static List<Observable> Observables(SolveContext member)
    {
        var read = member.Outputs.Nodes(withResults: true).Concat(member.Problem.Series.Select(series => series.Node));
        var readings = Node.AllBeneath(read).Select(node => node.Payload).OfType<Reading>();
        return [.. readings.Select(reading => reading.Observable)];
    }

    private static List<Product> Products(SolveContext member, List<Observable> observables)
    {
        var equation = member.Compiled.Equation;
        return
        [
            .. equation.Hamiltonian.Select(term => term.Product),
            .. equation.Jumps.SelectMany(jump => jump.Operator.Terms).Select(term => term.Product),
            .. member.Problem.States.SelectMany(state => state.State.Clicks).SelectMany(ProductsOf),
            .. observables.OfType<ProductObservable>().Select(observable => observable.Product),
        ];
    }

    private static IEnumerable<Product> ProductsOf(Click click) => click.Operator.Terms.Select(term => term.Product);

    private void HoldNamedLevels(BoundProblem problem, List<int> automatic)
    {
        foreach (int mode in automatic)
        {
            int least = problem.Modes[mode].Device is null ? OfOscillator : OfTransmon;
            int named = problem.LevelsNamed[mode] + BeyondThoseNamed;
            _levels[mode] = Math.Max(_levels[mode], Math.Max(least, named));
        }
    }

    private void HoldOperator(Product product)
    {
        var factors = product.Of(_oscillators.Contains).Factors;
        int raised = factors.Count(factor => factor.Kind == OperatorKind.Raise);
        int lowered = factors.Count(factor => factor.Kind == OperatorKind.Lower);
        HoldQuanta(factors.Select(factor => factor.Mode), Math.Max(raised, lowered));
    }

    /// <summary>Holds a state in a frame that displaces each mode by its origin.</summary>
    private void HoldState(SymbolicState state, Dictionary<int, Complex> origin)
    {
        double CoherentQuanta(KetFactor factor)
        {
            Complex amplitude = factor.Amplitude is null ? 0 : _values[factor.Amplitude];
            return Math.Pow((amplitude - origin.GetValueOrDefault(factor.Mode)).Magnitude, 2);
        }

        int Raised(Product product) => product.Factors.Count(factor => factor.Kind == OperatorKind.Raise);
        int added = state.Clicks.Sum(click => ProductsOf(click).Select(Raised).DefaultIfEmpty().Max());
        var clicked = state
            .Clicks.SelectMany(ProductsOf)
            .SelectMany(product => product.Factors)
            .Select(factor => factor.Mode);
        foreach (var component in state.Components)
        {
            var thermal = component.Thermal.Where(factor => _oscillators.Contains(factor.Mode)).ToList();
            double thermalQuanta = thermal.Sum(factor => _values.Real(factor.Mean));
            foreach (var term in component.Terms)
            {
                var factors = _oscillators.Select(term.Reach).ToList();
                var excited = factors.Where(factor => factor.Level > 0 || CoherentQuanta(factor) > 0);
                var modes = excited.Select(factor => factor.Mode).Concat(thermal.Select(factor => factor.Mode));
                double coherent = factors.Sum(CoherentQuanta);
                double tail = WidthsHeld * (Math.Sqrt(coherent) + thermalQuanta);
                HoldQuanta(modes.Concat(clicked), factors.Sum(factor => factor.Level) + added + coherent + tail + 1);
            }
        }
    }

    private void HoldQuanta(IEnumerable<int> modes, double quanta)
    {
        foreach (int mode in modes.Intersect(_oscillators))
        {
            _levels[mode] = (int)Math.Clamp(Math.Ceiling(quanta) + 1, _levels[mode], MostLevels);
        }
    }
}
