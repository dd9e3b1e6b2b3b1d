using System.Numerics;
using System.Runtime.CompilerServices;

namespace Costate.Numerics.LinearAlgebra;

internal readonly record struct Element(int Row, int Column, Complex Value);

/// <summary>An immutable square matrix, as its nonzero elements in row-major order.</summary>
internal sealed class SparseMatrix
{
    public SparseMatrix(int dimension, IEnumerable<Element> elements)
    {
        Dimension = dimension;
        Elements = Merge(dimension, [.. elements]);
        foreach (var (row, column, _) in Elements)
        {
            Bandwidth = Math.Max(Bandwidth, Math.Abs(column - row));
        }
    }

    private SparseMatrix(Element[] inOrder, int dimension, int bandwidth) =>
        (Elements, Dimension, Bandwidth) = (inOrder, dimension, bandwidth);

    public int Dimension { get; }

    public Element[] Elements { get; }

    public double Bytes => (double)Elements.Length * Unsafe.SizeOf<Element>();

    public bool IsZero => Elements.Length == 0;

    public bool IsIdentity =>
        Elements.Length == Dimension && Array.TrueForAll(Elements, e => e.Row == e.Column && e.Value == 1);

    /// <summary>How far from the diagonal there are elements.</summary>
    public int Bandwidth { get; }

    /// <summary>The largest sum of magnitudes in a row or column: a bound on the spectral norm.</summary>
    public double NormBound
    {
        get
        {
            var sums = new double[2 * Dimension];
            foreach (var (row, column, value) in Elements)
            {
                double size = value.Magnitude;
                sums[row] += size;
                sums[Dimension + column] += size;
            }

            return sums.Max();
        }
    }

    public static SparseMatrix Identity(int dimension) =>
        new(dimension, Enumerable.Range(0, dimension).Select(i => new Element(i, i, 1)));

    /// <summary>
    /// |ket⟩⟨bra| on some rows and columns, in rising order. It can be as large as ρ, so no element is held twice.
    /// </summary>
    public static SparseMatrix Outer(Complex[] ket, List<int> rows, Complex[] bra, List<int> columns)
    {
        var elements = new Element[(long)rows.Count * columns.Count];
        long next = 0;
        foreach (int row in rows)
        {
            foreach (int column in columns)
            {
                elements[next++] = new(row, column, ket[row] * Complex.Conjugate(bra[column]));
            }
        }

        int bandwidth = next == 0 ? 0 : Math.Max(rows[^1] - columns[0], columns[^1] - rows[0]);
        return new(elements, ket.Length, bandwidth);
    }

    public static SparseMatrix Sum(int dimension, IEnumerable<(Complex Factor, SparseMatrix Matrix)> terms) =>
        new(
            dimension,
            terms.SelectMany(term => term.Matrix.Elements.Select(e => e with { Value = term.Factor * e.Value }))
        );

    public SparseMatrix Adjoint() =>
        new(Dimension, Elements.Select(e => new Element(e.Column, e.Row, Complex.Conjugate(e.Value))));

    public SparseMatrix Where(Func<Element, bool> keep) => new(Dimension, Elements.Where(keep));

    /// <summary>Each element times a factor of its row and column.</summary>
    public SparseMatrix Scaled(Func<int, int, Complex> factor) =>
        new(Dimension, Elements.Select(e => e with { Value = factor(e.Row, e.Column) * e.Value }));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public SparseMatrix Times(SparseMatrix right)
    {
        int[] starts = right.RowStarts();
        var (product, columns) = (new List<Element>(), new List<int>());
        var (row, isUsed) = (new Complex[Dimension], new bool[Dimension]);
        for (int e = 0; e < Elements.Length; e++)
        {
            var left = Elements[e];
            foreach (var (_, column, value) in right.Elements.AsSpan(starts[left.Column]..starts[left.Column + 1]))
            {
                row[column] += left.Value * value;
                if (!isUsed[column])
                {
                    isUsed[column] = true;
                    columns.Add(column);
                }
            }

            if (e + 1 == Elements.Length || Elements[e + 1].Row != left.Row)
            {
                columns.Sort();
                foreach (int column in columns)
                {
                    product.Add(new(left.Row, column, row[column]));
                    (row[column], isUsed[column]) = (default, false);
                }

                columns.Clear();
            }
        }

        return new(Dimension, product);
    }

    /// <summary>Where each row begins in <see cref="Elements"/>, and where the last one ends.</summary>
    public int[] RowStarts()
    {
        var starts = new int[Dimension + 1];
        foreach (var element in Elements)
        {
            starts[element.Row + 1]++;
        }

        for (int row = 0; row < Dimension; row++)
        {
            starts[row + 1] += starts[row];
        }

        return starts;
    }

    /// <summary>The elements of each row.</summary>
    public Element[][] Rows()
    {
        int[] starts = RowStarts();
        return [.. Enumerable.Range(0, Dimension).Select(row => Elements[starts[row]..starts[row + 1]])];
    }

    private static bool Precedes(in Element a, in Element b) =>
        a.Row < b.Row || (a.Row == b.Row && a.Column < b.Column);

    private static bool AreMerged(Element[] elements)
    {
        for (int e = 0; e < elements.Length; e++)
        {
            bool isInOrder = e == 0 || Precedes(elements[e - 1], elements[e]);
            if (elements[e].Value == Complex.Zero || !isInOrder)
            {
                return false;
            }
        }

        return true;
    }

    private static Element[] Merge(int dimension, Element[] elements)
    {
        if (AreMerged(elements))
        {
            return elements;
        }

        var keys = new long[elements.Length];
        var order = new int[elements.Length];
        for (int e = 0; e < keys.Length; e++)
        {
            keys[e] = ((long)elements[e].Row * dimension) + elements[e].Column;
            order[e] = e;
        }

        Array.Sort(keys, order);
        var merged = new List<Element>(elements.Length);
        for (int e = 0; e < keys.Length; )
        {
            int first = e;
            var sum = Complex.Zero;
            for (; e < keys.Length && keys[e] == keys[first]; e++)
            {
                sum += elements[order[e]].Value;
            }

            if (sum != Complex.Zero)
            {
                merged.Add(elements[order[first]] with { Value = sum });
            }
        }

        return [.. merged];
    }
}
