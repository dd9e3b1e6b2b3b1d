namespace Costate.Kernels;

/// <summary>
/// A Lindbladian Lρ = Gρ + ρG† + Σ rate·JρJ†, where G and each J are sums of fixed matrices with coefficients that
/// change in time. It acts in the interaction picture of <paramref name="Energies"/>: element (i, k) of every matrix
/// carries the phase exp(i(Eᵢ − Eₖ)t).
/// </summary>
/// <param name="Energies">The diagonal that was taken out of the Hamiltonian.</param>
/// <param name="Drift">The terms of G.</param>
/// <param name="Jumps">The jump operators.</param>
/// <param name="Sensitive">For each coefficient, whether the derivative by it is wanted.</param>
internal sealed record Generator(
    double[] Energies, IReadOnlyList<GeneratorTerm> Drift, IReadOnlyList<GeneratorJump> Jumps, bool[] Sensitive)
{
    public int Dimension => Energies.Length;

    public int CoefficientCount => Sensitive.Length;
}

/// <summary>A matrix, and the index of its coefficient.</summary>
internal sealed record GeneratorTerm(int Coefficient, SparseMatrix Matrix);

/// <summary>A jump operator's terms, and the index of its rate among the coefficients.</summary>
internal sealed record GeneratorJump(int Rate, IReadOnlyList<GeneratorTerm> Terms);
