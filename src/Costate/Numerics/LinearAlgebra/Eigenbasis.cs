using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace Costate.Numerics.LinearAlgebra;

/// <summary>Eigenvector k belongs to value k, and has one amplitude for each of the states.</summary>
internal sealed record EigenBlock(int[] States, double[] Values, Complex[][] Vectors);

/// <summary>
/// The eigenvectors of a Hermitian matrix, found block by block as they are needed. Eigenvector k of a block
/// takes the number of that block's k-th state, so matrices keep their blocks in either basis.
/// </summary>
internal sealed class Eigenbasis
{
    // Elements below this share of the largest are rounding error.
    private const double Rounding = 1e-14;

    private readonly int[] _roots;
    private readonly int[] _places;
    private readonly Dictionary<int, Lazy<EigenBlock>> _blocks;
    private readonly Lazy<SparseMatrix> _vectors;
    private double[]? _values;

    /// <param name="matrix">The matrix.</param>
    /// <param name="changes">
    /// How it may change. Their elements join blocks too, so that perturbations stay within each.
    /// </param>
    public Eigenbasis(SparseMatrix matrix, IEnumerable<SparseMatrix> changes)
    {
        _roots = [.. Enumerable.Range(0, matrix.Dimension)];
        foreach (var (row, column, _) in changes.Prepend(matrix).SelectMany(each => each.Elements))
        {
            _roots[Root(row)] = Root(column);
        }

        _roots = [.. Enumerable.Range(0, Dimension).Select(Root)];
        _places = new int[Dimension];
        int[] starts = matrix.RowStarts();
        _blocks = [];
        foreach (var group in Enumerable.Range(0, Dimension).GroupBy(state => _roots[state]))
        {
            int[] states = [.. group];
            for (int place = 0; place < states.Length; place++)
            {
                _places[states[place]] = place;
            }

            _blocks[group.Key] = new(() => Solve(matrix, starts, states));
        }

        _vectors = new(VectorsAsColumns);
    }

    public int Dimension => _roots.Length;

    /// <summary>Every eigenvalue, by its eigenvector's number.</summary>
    public double[] Values =>
        _values ??= [.. Enumerable.Range(0, Dimension).Select(state => BlockOf(state).Values[_places[state]])];

    /// <summary>Every eigenvector, as a column.</summary>
    public SparseMatrix Vectors => _vectors.Value;

    /// <summary>Eigenvalues closer than this count as equal.</summary>
    public double Degenerate => 1e-11 * Values.Max(Math.Abs);

    public int LargestBlock => _places.Max() + 1;

    public int SizeOfBlock(int state) => _roots.Count(_roots[state]);

    public EigenBlock BlockOf(int state) => _blocks[_roots[state]].Value;

    /// <summary>Where a state stands in its block.</summary>
    public int PlaceOf(int state) => _places[state];

    public static SparseMatrix Pruned(SparseMatrix matrix, double share = Rounding)
    {
        static double Size(Element e) => Math.Max(Math.Abs(e.Value.Real), Math.Abs(e.Value.Imaginary));
        double floor = matrix.IsZero ? 0 : share * matrix.Elements.Max(Size);
        return matrix.Where(e => !(Size(e) <= floor));
    }

    public SparseMatrix Into(SparseMatrix matrix)
    {
        List<Element> elements = [];
        foreach (var part in matrix.Elements.GroupBy(e => (Bras: _roots[e.Row], Kets: _roots[e.Column])))
        {
            Element[] local = [.. part.Select(e => new Element(_places[e.Row], _places[e.Column], e.Value))];
            AddBetween(BlockOf(part.Key.Bras), local, BlockOf(part.Key.Kets), elements);
        }

        return Pruned(new(Dimension, elements));
    }

    public SparseMatrix OutOf(SparseMatrix matrix) =>
        Pruned(_vectors.Value.Times(matrix).Times(_vectors.Value.Adjoint()));

    /// <summary>
    /// The columns of a matrix of the eigenbasis that keeps to the blocks, as vectors over their blocks' states.
    /// </summary>
    public Complex[][] Rotated(SparseMatrix matrix)
    {
        var columns = Enumerable.Range(0, Dimension).Select(k => new Complex[BlockOf(k).States.Length]).ToArray();
        foreach (var (row, column, value) in matrix.Elements)
        {
            KetAlgebra.AddScaled(columns[column], value, BlockOf(row).Vectors[_places[row]]);
        }

        return columns;
    }

    /// <summary>The matrix with these eigenvectors and other eigenvalues.</summary>
    public SparseMatrix With(IEnumerable<Complex> values) =>
        OutOf(new(Dimension, values.Select((value, k) => new Element(k, k, value))));

    /// <summary>The change of f(A) for a change of A, by the Daleckii-Krein formula.</summary>
    /// <param name="change">The change of A.</param>
    /// <param name="x">The eigenvalues of A.</param>
    /// <param name="f">Those of f(A).</param>
    /// <param name="slope">The derivative of f at each.</param>
    public SparseMatrix ChangeOf(SparseMatrix change, Complex[] x, Complex[] f, Func<int, Complex> slope)
    {
        // Closer than this, the difference quotient is worse than the derivative.
        double close = 1e-9 * x.Max(each => each.Magnitude);
        return OutOf(
            Into(change).Scaled((j, k) => (x[j] - x[k]).Magnitude > close ? (f[j] - f[k]) / (x[j] - x[k]) : slope(j))
        );
    }

    /// <summary>Adds the elements between the eigenvectors of two blocks, given those between their states.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void AddBetween(EigenBlock bras, Element[] matrix, EigenBlock kets, List<Element> elements)
    {
        // A circuit's vectors are real, and their products are then quicker.
        var realBras = Array.TrueForAll(bras.Vectors, IsReal) ? Array.ConvertAll(bras.Vectors, RealParts) : null;
        foreach (var (column, ket) in kets.States.Zip(kets.Vectors))
        {
            var product = new Complex[bras.States.Length];
            foreach (var (row, place, value) in matrix)
            {
                product[row] += value * ket[place];
            }

            double[]? real = realBras is not null && IsReal(product) ? RealParts(product) : null;
            for (int k = 0; k < product.Length; k++)
            {
                var element = real is not null
                    ? TensorPrimitives.Dot<double>(realBras![k], real)
                    : KetAlgebra.Dot(bras.Vectors[k], product);
                elements.Add(new(bras.States[k], column, element));
            }
        }
    }

    private static bool IsReal(Complex[] vector) => Array.TrueForAll(vector, amplitude => amplitude.Imaginary == 0);

    private static double[] RealParts(Complex[] vector) => Array.ConvertAll(vector, amplitude => amplitude.Real);

    private SparseMatrix VectorsAsColumns()
    {
        var elements =
            from row in Enumerable.Range(0, Dimension)
            let block = BlockOf(row)
            from column in block.States
            select new Element(row, column, block.Vectors[_places[column]][_places[row]]);
        return Pruned(new(Dimension, elements));
    }

    private int Root(int state)
    {
        while (_roots[state] != state)
        {
            _roots[state] = _roots[_roots[state]];
            state = _roots[state];
        }

        return state;
    }

    private EigenBlock Solve(SparseMatrix matrix, int[] starts, int[] states)
    {
        var dense = new Complex[states.Length, states.Length];
        foreach (int state in states)
        {
            foreach (var (row, column, value) in matrix.Elements.AsSpan(starts[state]..starts[state + 1]))
            {
                dense[_places[row], _places[column]] = value;
            }
        }

        if (states.Length == 1)
        {
            Complex[] only = [1];
            return new(states, [dense[0, 0].Real], [only]);
        }

        var (values, vectors) = Eigenproblem.Hermitian(dense);
        return new(states, values, vectors);
    }
}
