using System.Numerics;

namespace Costate.Kernels.Cpu;

/// <summary>An operator that acts from both sides at once, and the index of the rate that scales it.</summary>
internal sealed unsafe class Sandwich<T>(int rate, IReadOnlyList<GeneratorTerm> terms, TriangleLayout layout, Halo halo, Arena arena)
    where T : unmanaged, IFloatingPointIeee754<T>
{
    public int Rate { get; } = rate;

    public BlockedOperator<T> Operator { get; } = new(terms, layout, arena);

    public int* Reach { get; } = arena.Copy([.. halo.Reach(terms)]);
}

/// <summary>A generator or its dual, cut into pieces.</summary>
internal sealed class BlockedGenerator<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    /// <summary>The coefficient after the generator's own is always 1.</summary>
    public BlockedGenerator(Generator generator, bool dual, bool kraus, TriangleLayout layout, Halo halo, Arena arena)
    {
        List<GeneratorTerm> Turn(IReadOnlyList<GeneratorTerm> terms) =>
            [.. terms.Select(term => dual ? term with { Matrix = term.Matrix.Adjoint() } : term)];

        Sandwich<T> NewSandwich(int rate, List<GeneratorTerm> terms)
        {
            halo.CoverSandwich(terms);
            return new(rate, terms, layout, halo, arena);
        }

        var drift = Turn(generator.Drift);
        halo.CoverDrift(drift);
        Drift = new(drift, layout, arena, diagonalApart: true);
        Jumps = [.. generator.Jumps.Select(jump => NewSandwich(jump.Rate, Turn(jump.Terms)))];
        int one = generator.CoefficientCount;
        Kraus = kraus ? NewSandwich(one, [.. drift, new(one, SparseMatrix.Identity(generator.Dimension))]) : null;
    }

    public BlockedOperator<T> Drift { get; }

    public Sandwich<T>[] Jumps { get; }

    /// <summary>1 + factor·G, if it was asked for.</summary>
    public Sandwich<T>? Kraus { get; }
}
