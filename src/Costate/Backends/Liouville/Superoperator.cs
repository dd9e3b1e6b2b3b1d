using System.Numerics;
using System.Runtime.CompilerServices;
using Costate.Numerics.LinearAlgebra;
using Costate.Numerics.SparseSolvers;

namespace Costate.Backends.Liouville;

/// <summary>
/// The number z = c[Rate]·c[Left]·conj(c[Right])·exp(i·Frequency·t), where c are the coefficients' envelopes and an
/// index of −1 stands for 1.
/// </summary>
internal readonly record struct Monomial(int Rate, int Left, int Right, double Frequency);

/// <summary>The entries from Start to End, which are weighed by Re(conj(Axis)·z).</summary>
internal sealed record SuperoperatorPart(Monomial Weight, Complex Axis, int Start, int End);

/// <summary>
/// A generator as a sum of real sparse matrices with weights, which act on the N² real coordinates of a Hermitian ρ:
/// ρᵢᵢ at i·N + i, and for i &lt; k, √2 Re ρᵢₖ at i·N + k and √2 Im ρᵢₖ at k·N + i. These are orthonormal, so the dual
/// map is the transpose. All solves of a basis share it.
/// </summary>
internal sealed class Superoperator
{
    // An entry's row, column and value, its place in a front, and the neighbours of the tree.
    private const int BytesOfAnEntry = 64;

    private readonly List<(Monomial Weight, Complex Axis, List<long> Places, List<double> Values)> _parts = [];
    private readonly int _dimension;

    public Superoperator(Generator generator, IReadOnlyList<CoefficientForm> forms)
    {
        (Generator, Forms, _dimension) = (generator, forms, generator.Dimension);
        _parts.Add((new(-1, -1, -1, 0), 1, [], []));
        var identity = SparseMatrix.Identity(_dimension).Elements;
        foreach (var (coefficient, frequency, elements) in generator.Drift.SelectMany(ByFrequency))
        {
            Add(new(-1, coefficient, -1, frequency), 1, elements, identity);
        }

        foreach (var (rate, terms) in generator.Jumps)
        {
            var pieces = terms.SelectMany(ByFrequency).ToList();
            foreach (var (index, left) in pieces.Index())
            {
                Add(new(rate, left.Coefficient, left.Coefficient, 0), 0.5, left.Elements, left.Elements);
                foreach (var right in pieces.Take(index))
                {
                    double beat = left.Frequency - right.Frequency;
                    var weight = new Monomial(rate, left.Coefficient, right.Coefficient, Rounded(beat));
                    Add(weight, 1, left.Elements, right.Elements);
                }
            }
        }

        // What never changes is summed first, so that its rounding does not change either.
        var (places, values) = (new List<long>(), new List<double>());
        foreach (var part in _parts.OrderBy(part => Varies(part.Weight)))
        {
            int start = places.Count;
            Merge([.. part.Places], [.. part.Values], places, values);
            Parts.Add(new(part.Weight, part.Axis, start, places.Count));
        }

        _parts.Clear();
        Rows = [.. places.Select(place => (int)(place / Size))];
        Columns = [.. places.Select(place => (int)(place % Size))];
        Values = [.. values];
        FrontTree = new(Size, Rows, Columns);
    }

    public Generator Generator { get; }
    public IReadOnlyList<CoefficientForm> Forms { get; }
    public List<SuperoperatorPart> Parts { get; } = [];
    public int[] Rows { get; }
    public int[] Columns { get; }
    public double[] Values { get; }
    public FrontTree FrontTree { get; }

    public int Size => _dimension * _dimension;

    /// <summary>At most what a generator's superoperator takes while it is built.</summary>
    public static double BytesFor(Generator generator)
    {
        static double Count(IEnumerable<GeneratorTerm> terms) => terms.Sum(term => (double)term.Matrix.Elements.Length);
        double products =
            (Count(generator.Drift) * generator.Dimension)
            + generator.Jumps.Sum(jump => Math.Pow(Count(jump.Terms), 2));
        return 4 * products * BytesOfAnEntry;
    }

    /// <summary>The largest frequency in a generator that may be nothing but rounding.</summary>
    public static double Rounding(Generator generator) => 1e-14 * generator.Energies.Max(Math.Abs);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Merge(long[] places, double[] values, List<long> mergedPlaces, List<double> mergedValues)
    {
        Array.Sort(places, values);
        double sum = 0;
        for (int k = 0; k < places.Length; k++)
        {
            sum += values[k];
            if (sum != 0 && (k + 1 == places.Length || places[k + 1] != places[k]))
            {
                mergedPlaces.Add(places[k]);
                mergedValues.Add(sum);
                sum = 0;
            }
        }
    }

    private double Rounded(double frequency) => Math.Abs(frequency) <= Rounding(Generator) ? 0 : frequency;

    private IEnumerable<CoefficientForm> FormsOf(Monomial weight) =>
        new[] { weight.Rate, weight.Left, weight.Right }.Select(k => k < 0 ? new(0, 1, 1, false) : Forms[k]);

    private bool Varies(Monomial weight) => weight.Frequency != 0 || FormsOf(weight).Any(form => form.Varies);

    /// <summary>A term's elements, by the frequency at which they turn together with its coefficient.</summary>
    private List<(int Coefficient, double Frequency, Element[] Elements)> ByFrequency(GeneratorTerm term)
    {
        var (energies, rounding) = (Generator.Energies, Rounding(Generator));
        var groups = new List<(double Frequency, List<Element> Elements)>();
        foreach (var element in term.Matrix.Elements)
        {
            double frequency = energies[element.Row] - energies[element.Column] + Forms[term.Coefficient].Frequency;
            int same = groups.FindIndex(group => Math.Abs(group.Frequency - frequency) <= rounding);
            if (same < 0)
            {
                groups.Add((Rounded(frequency), []));
            }

            groups[same < 0 ? ^1 : same].Elements.Add(element);
        }

        return groups.ConvertAll(group => (term.Coefficient, group.Frequency, group.Elements.ToArray()));
    }

    /// <summary>Adds the map from ρ to factor·z·AρB† and its Hermitian conjugate.</summary>
    private void Add(Monomial weight, double factor, Element[] left, Element[] right)
    {
        var forms = FormsOf(weight).ToArray();
        static Complex? Conjugate(Complex? number) => number is { } known ? Complex.Conjugate(known) : null;
        if (weight.Frequency == 0 && forms[0].Constant * forms[1].Constant * Conjugate(forms[2].Constant) is { } value)
        {
            AddEntries(0, factor * value, left, right);
            return;
        }

        var axis =
            weight.Frequency != 0 ? null
            : weight.Left == weight.Right ? Complex.One
            : forms[1].Axis * Conjugate(forms[2].Axis);
        foreach (var each in axis is { } only ? [only] : new[] { Complex.One, Complex.ImaginaryOne })
        {
            _parts.Add((weight, each, [], []));
            AddEntries(_parts.Count - 1, factor * each, left, right);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddEntries(int part, Complex factor, Element[] left, Element[] right)
    {
        var (_, _, places, values) = _parts[part];
        void Put(int row, int column, double value)
        {
            if (value != 0)
            {
                places.Add(((long)row * Size) + column);
                values.Add(value);
            }
        }

        foreach (var (i, k, a) in left)
        {
            foreach (var (j, l, b) in right)
            {
                // Element (i, j) gains v·ρₖₗ. Each has a coordinate for its real part and one for ± its imaginary part.
                double scale =
                    i == j && k == l ? 2
                    : i == j || k == l ? Math.Sqrt(2)
                    : 1;
                var v = scale * (factor * (a * Complex.Conjugate(b)));
                var (row, otherRow, rowSign) = Coordinates(i, j);
                var (column, otherColumn, columnSign) = Coordinates(k, l);
                Put(row, column, v.Real);
                Put(row, otherColumn, -columnSign * v.Imaginary);
                Put(otherRow, column, rowSign * v.Imaginary);
                Put(otherRow, otherColumn, rowSign * columnSign * v.Real);
            }
        }
    }

    /// <summary>Where an element's real and imaginary parts are, and the latter's sign: 0 on the diagonal.</summary>
    public (int Real, int Imaginary, int Sign) Coordinates(int row, int column)
    {
        var (low, high) = (Math.Min(row, column), Math.Max(row, column));
        return ((low * _dimension) + high, (high * _dimension) + low, Math.Sign(column - row));
    }
}
