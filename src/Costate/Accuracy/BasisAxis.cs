using Costate.Compiler.Algebra;
using Costate.Representations.Observables;
using Costate.Solving;

namespace Costate.Accuracy;

/// <summary>Modes that grow together, and the errors that their truncation puts in the figures.</summary>
/// <param name="run">The run.</param>
/// <param name="index">Its place among the truncation's axes.</param>
/// <param name="modes">The modes.</param>
internal sealed class BasisAxis(RunContext run, int index, List<int> modes)
{
    private double _settledEdge;
    private double[]? _errors;

    public List<int> Modes { get; } = modes;

    /// <summary>
    /// Whether they are oscillators whose equations of motion are linear. Their ladder is then the same at every
    /// height, so no resonance lies beyond the basis that the basis does not show.
    /// </summary>
    public bool IsHarmonic { get; } = run.Members.All(member => AreHarmonic(member, modes));

    /// <summary>Whether its edge holds only the noise of time steps that cannot be shortened.</summary>
    public bool IsAtLimitOfSteps { get; set; }

    public double EdgeWeight(Evaluation evaluation) => Modes.Max(mode => evaluation.EdgeWeights[mode]);

    /// <inheritdoc cref="DiscardedWeight"/>
    public double Discarded(Evaluation evaluation) => evaluation.DiscardedWeights.ElementAtOrDefault(index);

    /// <inheritdoc cref="EdgeOccupation.Spread"/>
    public double Spread(Evaluation evaluation) =>
        EdgeOccupation.Spread(evaluation.EdgeWeights, evaluation.Approximation.Truncation.Levels, Modes);

    public void Settle(Evaluation evaluation, double[] errors) =>
        (_settledEdge, _errors) = (EdgeWeight(evaluation), errors);

    /// <summary>The errors rise with the weight at the edge, if the growth of other axes has added to it.</summary>
    public double[] ErrorsIn(Evaluation evaluation)
    {
        double rise = Math.Max(1, EdgeWeight(evaluation) / Math.Max(_settledEdge, BasisSizes.EmptyEdge));
        return Array.ConvertAll(_errors ?? [], error => rise * error);
    }

    private static bool AreHarmonic(SolveContext member, List<int> modes)
    {
        bool IsOfDegree(Product product, int most) =>
            product.Of(modes.Contains).Factors is var own && own.Count <= most && own.All(factor => factor.IsLadder);

        var equation = member.Compiled.Equation;
        return modes.TrueForAll(mode => member.Problem.Modes[mode].Device is null)
            && equation.Hamiltonian.All(term => IsOfDegree(term.Product, 2))
            && equation.Jumps.SelectMany(jump => jump.Operator.Terms).All(term => IsOfDegree(term.Product, 1));
    }
}
