using System.Numerics;
using Costate.Compiler.Algebra;
using Costate.Compiler.Lowering;
using Costate.Language.Graphs;

namespace Costate.Representations.MeanFields;

/// <summary>Which modes a displacement can serve, and where it starts.</summary>
internal static class Displaceable
{
    /// <summary>
    /// The automatic oscillators of which the dynamics and a state's readings are polynomials. A projector, or the
    /// overlap with a ket, is dense in a displaced frame, and then the plain basis is the better one. A dressed
    /// projector that is only read is the exception, since it is what a readout is judged by.
    /// </summary>
    public static List<int> Modes(BoundProblem problem, MasterEquation equation, int state)
    {
        var observables = problem
            .Readings()
            .Where(reading => reading.State == state)
            .Select(reading => reading.Observable)
            .ToList();
        if (
            observables.Count == 0
            || observables.Exists(observable => observable is { Target: not null } or UserObservable)
            || problem.States[state].State.Clicks.Any()
        )
        {
            return [];
        }

        var products = equation
            .Hamiltonian.Select(term => term.Product)
            .Concat(equation.Jumps.SelectMany(jump => jump.Operator.Terms.Select(term => term.Product)))
            .Concat(
                observables
                    .OfType<ProductObservable>()
                    .Select(observable => observable.Product)
                    .Where(product => product.Factors is not [{ Inner: DressedProjector }])
            )
            .ToList();
        return products.Exists(product => product.IsGlobal)
            ? []
            :
            [
                .. Enumerable
                    .Range(0, problem.Modes.Count)
                    .Where(mode => problem.Modes[mode] is { Levels: null, Device: null })
                    .Except(
                        products
                            .SelectMany(product => product.Factors)
                            .Where(factor => !factor.IsLadder)
                            .Select(factor => factor.Mode)
                    ),
            ];
    }

    /// <summary>
    /// Each mode's field at t = 0: the mean amplitude if the state is made of coherent states there, and otherwise 0.
    /// </summary>
    public static Dictionary<int, Complex> Origin(SymbolicState state, IEnumerable<int> modes, Valuation values) =>
        modes.ToDictionary(
            mode => mode,
            mode =>
                state.Components.Select(part => Origin(part, mode, values)).Distinct().ToList() is [var common]
                    ? common
                    : 0
        );

    private static Complex Origin(SymbolicState state, int mode, Valuation values)
    {
        if (
            state.IsDressed
            || state.Terms.Any(term =>
                term.FactorOf(mode).Level > 0 || term.Applied.Factors.Any(factor => factor.Mode == mode)
            )
        )
        {
            return Complex.Zero;
        }

        var parts = state
            .Terms.Select(term =>
                (
                    Weight: Math.Pow(values[term.Coefficient].Magnitude, 2),
                    Amplitude: term.FactorOf(mode).Amplitude is { } beta ? values[beta] : 0
                )
            )
            .ToList();
        return parts.Aggregate(Complex.Zero, (sum, part) => sum + (part.Weight * part.Amplitude))
            / Math.Max(parts.Sum(part => part.Weight), double.Epsilon);
    }
}
