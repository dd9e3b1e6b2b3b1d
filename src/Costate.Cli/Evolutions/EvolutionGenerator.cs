using System.Numerics;
using Costate.Backends;
using Costate.Numerics.LinearAlgebra;

namespace Costate.Cli.Evolutions;

/// <summary>A coefficient: one function times the conjugate of another. One that is absent counts as 1.</summary>
internal readonly record struct Factor(int? Plain, int? Conjugated)
{
    public bool IsConstant => this == default;

    public Factor Conjugate => new(Conjugated, Plain);
}

/// <summary>The generator of an evolution, and what each of its coefficients is.</summary>
internal sealed class EvolutionGenerator
{
    private readonly List<Factor> _factors = [];

    /// <param name="evolution">The equation.</param>
    /// <param name="rotating">Whether the constant energies go into the interaction picture.</param>
    public EvolutionGenerator(Evolution evolution, bool rotating)
    {
        var jumps = evolution.Jumps.Select(Gathered).Where(jump => jump.Count > 0).ToList();
        List<Part> drift =
        [
            .. evolution.Hamiltonian.Select(term => Part.Of(term) with { Weight = -Complex.ImaginaryOne }),
            .. Pairs(jumps, -0.5, (left, right) => left.Adjoint().Times(right)),
        ];
        if (evolution.Form == StateForm.Stacked)
        {
            drift = [.. Stacked(drift, jumps, evolution.Levels), .. evolution.Superoperators.Select(Part.Of)];
            jumps = [];
        }

        var energies = new double[evolution.Rows];
        drift = Gathered(drift);
        if (rotating)
        {
            drift = drift.ConvertAll(part => part.Factor.IsConstant ? WithoutEnergies(part, energies) : part);
        }

        var terms = drift.Where(part => !part.Matrix.IsZero).Select(Register).ToList();
        var registered = jumps.ConvertAll(jump => new GeneratorJump(
            Register(default(Factor)),
            jump.ConvertAll(Register)
        ));
        Generator = new(energies, terms, registered, new bool[_factors.Count]);
    }

    public Generator Generator { get; }

    public IReadOnlyList<Factor> Factors => _factors;

    /// <summary>The most elements that the generator of a stacked evolution can have.</summary>
    public static double StackedElements(Evolution evolution)
    {
        static double Count(IEnumerable<Term> terms) => terms.Sum(term => (double)term.Matrix.Elements.Length);
        double drift = Count(evolution.Hamiltonian) + evolution.Jumps.Sum(Count);
        return (2 * drift * evolution.Levels)
            + evolution.Jumps.Sum(jump => Math.Pow(Count(jump), 2))
            + Count(evolution.Superoperators);
    }

    /// <summary>For each pair of one jump's terms, a product in which the left one's function is conjugated.</summary>
    private static IEnumerable<Part> Pairs(
        List<List<Part>> jumps,
        double weight,
        Func<SparseMatrix, SparseMatrix, SparseMatrix> product
    ) =>
        from jump in jumps
        from left in jump
        from right in jump
        select new Part(new(right.Factor.Plain, left.Factor.Plain), product(left.Matrix, right.Matrix), weight);

    /// <summary>With columns stacked, AρB† is (conj(B) ⊗ A)ρ.</summary>
    private static IEnumerable<Part> Stacked(List<Part> drift, List<List<Part>> jumps, int levels)
    {
        var one = SparseMatrix.Identity(levels);
        SparseMatrix Sandwich(SparseMatrix b, SparseMatrix a) =>
            new(
                levels * levels,
                from outer in b.Elements
                from inner in a.Elements
                select new Element(
                    (outer.Row * levels) + inner.Row,
                    (outer.Column * levels) + inner.Column,
                    Complex.Conjugate(outer.Value) * inner.Value
                )
            );

        return
        [
            .. drift.Select(part => part with { Matrix = Sandwich(one, part.Matrix) }),
            .. drift.Select(part => new Part(
                part.Factor.Conjugate,
                Sandwich(part.Matrix, one),
                Complex.Conjugate(part.Weight)
            )),
            .. Pairs(jumps, 1, Sandwich),
        ];
    }

    private static Part WithoutEnergies(Part constant, double[] energies)
    {
        var elements = constant.Matrix.Elements.ToArray();
        foreach (ref var element in elements.AsSpan())
        {
            if (element.Row == element.Column)
            {
                energies[element.Row] = -element.Value.Imaginary;
                element = element with { Value = element.Value.Real };
            }
        }

        return constant with
        {
            Matrix = new(energies.Length, elements),
        };
    }

    private static List<Part> Gathered(IEnumerable<Term> terms) => Gathered(terms.Select(Part.Of));

    private static List<Part> Gathered(IEnumerable<Part> parts) =>
        [
            .. from part in parts
            where !part.Matrix.IsZero
            group (part.Weight, part.Matrix) by part.Factor into same
            let sum = SparseMatrix.Sum(same.First().Matrix.Dimension, same)
            where !sum.IsZero
            select new Part(same.Key, sum, 1),
        ];

    private GeneratorTerm Register(Part part) => new(Register(part.Factor), part.Matrix);

    private int Register(Factor factor)
    {
        _factors.Add(factor);
        return _factors.Count - 1;
    }

    private sealed record Part(Factor Factor, SparseMatrix Matrix, Complex Weight)
    {
        public static Part Of(Term term) => new(new(term.Function, null), term.Matrix, 1);
    }
}
