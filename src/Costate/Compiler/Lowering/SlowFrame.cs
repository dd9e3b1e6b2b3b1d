using System.Numerics.Tensors;
using Costate.Backends;
using Costate.Backends.Liouville;

namespace Costate.Compiler.Lowering;

/// <summary>
/// Finds energies F in whose interaction picture a generator does not turn, so that an implicit step can be long.
/// Without carriers F = 0 would do. With them, each element (i, k) whose coefficient turns as exp(iωt) asks for
/// Fᵢ − Fₖ + ω = 0, and the elements of one jump only for a common value. Demands that contradict earlier ones are
/// passed over, and leave a phase. The freedom that remains gives the longest-lived states their own energies, which
/// stills the coherences that nothing drives.
/// </summary>
internal sealed class SlowFrame
{
    // The weights are ratios of small whole numbers.
    private const double Zero = 1e-9;

    // Each unknown as a sum of those that are still free, and last a constant. A jump's frequency follows the energies.
    private readonly double[][] _unknowns;
    private readonly double[] _demand;

    private SlowFrame(int count)
    {
        _demand = new double[count + 1];
        _unknowns = [.. Enumerable.Range(0, count).Select(_ => new double[count + 1])];
        for (int unknown = 0; unknown < count; unknown++)
        {
            _unknowns[unknown][unknown] = 1;
        }
    }

    /// <param name="generator">The generator, in the interaction picture of its constant diagonal.</param>
    /// <param name="forms">Its coefficients.</param>
    /// <param name="sizes">The largest magnitude of each.</param>
    public static double[] Of(Generator generator, IReadOnlyList<CoefficientForm> forms, double[] sizes)
    {
        var (energies, states) = (generator.Energies, generator.Dimension);
        var frame = new SlowFrame(states + generator.Jumps.Count);
        var couplings =
            from term in generator.Drift
            let frequency = forms[term.Coefficient].Frequency
            from element in term.Matrix.Elements
            where element.Row > element.Column
            orderby Math.Abs(energies[element.Row] - energies[element.Column] + frequency)
            select new Demand(element.Row, element.Column, -1, frequency);
        var jumps =
            from jump in generator.Jumps.Index()
            from term in jump.Item.Terms
            from element in term.Matrix.Elements
            select new Demand(element.Row, element.Column, states + jump.Index, forms[term.Coefficient].Frequency);

        double[] decays = Decays(generator, sizes);
        var own = Enumerable
            .Range(0, states)
            .OrderBy(state => decays[state])
            .Select(state => new Demand(state, -1, -1, -energies[state]));
        foreach (var demand in couplings.Concat(jumps).Concat(own))
        {
            frame.Meet(demand);
        }

        return [.. frame._unknowns.Take(states).Select(unknown => unknown[^1])];
    }

    private static double[] Decays(Generator generator, double[] sizes)
    {
        var decays = new double[generator.Dimension];
        foreach (var (rate, terms) in generator.Jumps)
        {
            foreach (var (coefficient, matrix) in terms)
            {
                foreach (var (_, column, value) in matrix.Elements)
                {
                    decays[column] += sizes[rate] * Math.Pow(sizes[coefficient] * value.Magnitude, 2);
                }
            }
        }

        return decays;
    }

    /// <summary>Uses up one free unknown, if the demand holds one.</summary>
    private void Meet(Demand demand)
    {
        _unknowns[demand.Plus].CopyTo(_demand, 0);
        foreach (int other in (ReadOnlySpan<int>)[demand.Minus, demand.AlsoMinus])
        {
            if (other >= 0)
            {
                TensorPrimitives.Subtract(_demand, _unknowns[other], _demand);
            }
        }

        _demand[^1] += demand.Constant;
        int free = Array.FindLastIndex(_demand, _demand.Length - 2, weight => Math.Abs(weight) > Zero);
        foreach (double[] unknown in free < 0 ? [] : _unknowns)
        {
            if (unknown[free] != 0)
            {
                TensorPrimitives.MultiplyAdd(_demand, -unknown[free] / _demand[free], unknown, unknown);
                unknown[free] = 0;
            }
        }
    }

    /// <summary>That one unknown, less up to two others, plus a constant be zero. −1 stands for none.</summary>
    private sealed record Demand(int Plus, int Minus, int AlsoMinus, double Constant);
}
