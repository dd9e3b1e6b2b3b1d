using System.Numerics;
using Costate.Algebra;
using Costate.Expressions.Graphs;
using Costate.Kernels;

namespace Costate.Lowering;

/// <summary>
/// The matrices of symbolic products in one basis. Letters multiply within each mode before anything is projected:
/// in the mode's own levels if the user set them, and otherwise with room to spare, so that the product is exact.
/// </summary>
internal sealed class Matrices(IReadOnlyList<BoundMode> modes, Basis basis, Valuation values)
{
    private const int SpareTransmonLevels = 8;

    private readonly Dictionary<(Product, int?), SparseMatrix> _products = [];
    private readonly Dictionary<int, TransmonSpectrum> _spectra = [];
    private readonly double[] _devices = Devices(modes, values);

    public Basis Basis { get; } = basis;

    /// <summary>Whether the matrices still hold at other values of the free variables.</summary>
    public bool HoldAt(Valuation other) => _devices.SequenceEqual(Devices(modes, other));

    /// <summary>Whether a mode's part of a product changes its level by more than one amount.</summary>
    public static bool IsSpread(IEnumerable<Letter> word) => word.Any(letter => letter.Kind > LetterKind.Energy);

    /// <param name="product">The operator.</param>
    /// <param name="change">If given, keeps only elements that raise the modes that <see cref="IsSpread"/> by this much in all.</param>
    public SparseMatrix Of(Product product, int? change = null)
    {
        lock (_products)
        {
            if (!_products.TryGetValue((product, change), out var matrix))
            {
                _products[(product, change)] = matrix = Project(product, change);
            }

            return matrix;
        }
    }

    private static double[] Devices(IReadOnlyList<BoundMode> modes, Valuation values) =>
        [.. modes.SelectMany(mode => mode.Device?.Free ?? []).Select(parameter => values.Real(parameter.Node))];

    private SparseMatrix Project(Product product, int? change)
    {
        var factors = product.Letters.GroupBy(letter => letter.Mode)
            .Select(word => new Factor(word.Key, IsSpread(word), Word([.. word]))).ToArray();
        var elements = new List<Element>();
        var state = new int[modes.Count];

        void Expand(int row, int place, Complex value, int raised)
        {
            if (place == factors.Length)
            {
                if ((change ?? raised) == raised && Basis.IndexOf(state) is >= 0 and var column)
                {
                    elements.Add(new(row, column, value));
                }

                return;
            }

            var factor = factors[place];
            int level = Basis.States[row][factor.Mode];
            for (int e = factor.Starts[level]; e < factor.Starts[level + 1]; e++)
            {
                var element = factor.Matrix.Elements[e];
                state[factor.Mode] = element.Column;
                Expand(row, place + 1, value * element.Value, raised + (factor.Spread ? level - element.Column : 0));
            }
        }

        for (int row = 0; row < Basis.Count; row++)
        {
            Basis.States[row].CopyTo(state, 0);
            Expand(row, 0, 1, 0);
        }

        return new(Basis.Count, elements);
    }

    private SparseMatrix Word(Letter[] letters)
    {
        int mode = letters[0].Mode;
        int size = modes[mode].Levels is not null ? Basis.Levels[mode]
            : modes[mode].Device is not null ? Basis.Levels[mode] + SpareTransmonLevels
            : Math.Max(Basis.Levels[mode], letters.Max(letter => Math.Max(letter.Row, letter.Column) + 1)) + letters.Length;
        return letters.Select(letter => Single(letter, size)).Aggregate((left, right) => left.Times(right));
    }

    private SparseMatrix Single(Letter letter, int size)
    {
        if (letter.DependsOnDevice && !_spectra.ContainsKey(letter.Mode))
        {
            var device = modes[letter.Mode].Device!;
            _spectra[letter.Mode] = new(values.Real(device.Ec), values.Real(device.Ej), values.Real(device.OffsetCharge), size);
        }

        return letter.Kind switch
        {
            LetterKind.Lower => new(size, Enumerable.Range(1, size - 1).Select(k => new Element(k - 1, k, Math.Sqrt(k)))),
            LetterKind.Raise => Single(letter.Adjoint(), size).Adjoint(),
            LetterKind.KetBra => new(size, Math.Max(letter.Row, letter.Column) < size ? [new(letter.Row, letter.Column, 1)] : []),
            _ => _spectra[letter.Mode].Matrix(letter.Kind, letter.By),
        };
    }

    private sealed record Factor(int Mode, bool Spread, SparseMatrix Matrix)
    {
        public int[] Starts { get; } = Matrix.RowStarts();
    }
}
