using Costate.Backends;
using Costate.Compiler.Lowering;

namespace Costate.Cli.Evolutions;

/// <summary>How fast an evolution's generator can change a state, at any time of the run.</summary>
internal sealed class GeneratorBounds
{
    public GeneratorBounds(Evolution evolution, EvolutionGenerator built)
    {
        double[] largest = [.. evolution.Functions.Select(function => function.Largest)];
        double Size(int? function) => function is { } index ? largest[index] : 1;
        double Norm(GeneratorTerm term) =>
            Size(built.Factors[term.Coefficient].Plain)
            * Size(built.Factors[term.Coefficient].Conjugated)
            * term.Matrix.NormBound;

        Sensitivities = new double[largest.Length];
        void Count(GeneratorTerm term, double weight)
        {
            var (plain, conjugated) = built.Factors[term.Coefficient];
            foreach (var (own, other) in new[] { (plain, conjugated), (conjugated, plain) })
            {
                if (own is { } index)
                {
                    Sensitivities[index] += weight * Size(other) * term.Matrix.NormBound;
                }
            }
        }

        var (energies, drift, jumps, _) = built.Generator;
        double detuning = 0;
        foreach (var term in drift)
        {
            var range = FrequencyRange.Of(term, energies);
            detuning = Math.Max(detuning, Math.Max(range.Highest, -range.Lowest));
            Count(term, evolution.Form == StateForm.Hermitian ? 2 : 1);
        }

        foreach (var jump in jumps)
        {
            double norm = jump.Terms.Sum(Norm);
            Decay += norm * norm;
            foreach (var term in jump.Terms)
            {
                Count(term, 2 * norm);
            }
        }

        Rate = drift.Sum(Norm) + detuning;
    }

    /// <summary>A bound on ‖Σ L†L‖.</summary>
    public double Decay { get; }

    /// <summary>A bound on the drift, with the fastest phase of the interaction picture.</summary>
    public double Rate { get; }

    /// <summary>For each function, a bound on the norm of the generator's derivative by it.</summary>
    public double[] Sensitivities { get; }
}
