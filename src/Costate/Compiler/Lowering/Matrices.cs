using System.Numerics;
using Costate.Compiler.Algebra;
using Costate.Compiler.Lowering.Averaging;
using Costate.Language.Graphs;
using Costate.Numerics.LinearAlgebra;

namespace Costate.Compiler.Lowering;

/// <summary>
/// The matrices of symbolic products in one basis. Factors multiply within each mode before anything is projected.
/// </summary>
internal sealed class Matrices(IReadOnlyList<BoundMode> modes, Basis basis, Valuation values)
{
    private readonly Dictionary<(Product, int?), SparseMatrix> _products = [];
    private readonly ModeMatrices[] _ofModes =
    [
        .. modes.Select((mode, index) => new ModeMatrices(mode, basis.Levels[index], values)),
    ];
    private readonly double[] _variables = Variables(modes, values);
    private readonly Dictionary<string, DressedOperators> _dressed = [];
    private DressedStates? _fixedLevels;

    public Basis Basis { get; } = basis;

    public IReadOnlyList<BoundMode> Modes => modes;

    /// <summary>States that no free variable changes, and that are costly to find.</summary>
    public Dictionary<Preparation, LoweredState> Prepared { get; } = [];

    /// <summary>The averaged equation within each set of limits. No free variable changes it.</summary>
    public Dictionary<AveragingLimits, AveragedEquation> Averaged { get; } = [];

    /// <summary>Whether the matrices still hold at other values of the free variables.</summary>
    public bool HoldAt(Valuation other) => _variables.SequenceEqual(Variables(modes, other));

    /// <summary>Whether a mode's part of a product changes its level by more than one amount.</summary>
    public static bool IsSpread(IEnumerable<ElementaryOperator> factors) => factors.Any(factor => factor.IsSpread);

    /// <summary>The dressed states at a point. They are found once, unless something free changes them.</summary>
    public DressedStates Levels(MasterEquation equation, Valuation point)
    {
        var levels = _fixedLevels ?? new(equation, this, point);
        _fixedLevels ??= levels.Variables.Any() ? null : levels;
        return levels;
    }

    public DressedOperators Dressed(Dressing dressing) =>
        _dressed.GetValueOrDefault(dressing.Key) ?? (_dressed[dressing.Key] = new(dressing, this, values));

    /// <param name="product">The operator.</param>
    /// <param name="change">
    /// If given, keeps only elements that raise the modes that <see cref="IsSpread"/> by this much in all.
    /// </param>
    public SparseMatrix Of(Product product, int? change = null)
    {
        lock (_products)
        {
            if (!_products.TryGetValue((product, change), out var matrix))
            {
                matrix = Build(product, change);
                _products[(product, change)] = matrix;
            }

            return matrix;
        }
    }

    /// <summary>A product's derivative by a free variable.</summary>
    public SparseMatrix Derivative(Product product, Node variable) =>
        SparseMatrix.Sum(
            Basis.Count,
            product.Derivatives(variable, mode => modes[mode]).Select(each => (Complex.One, Of(each)))
        );

    private static double[] Variables(IReadOnlyList<BoundMode> modes, Valuation values) =>
        [.. modes.SelectMany(mode => mode.Variables).Select(values.Real)];

    private SparseMatrix Build(Product product, int? change)
    {
        if (!product.IsGlobal)
        {
            return Project(product, change);
        }

        return change is null
            ? Global(product.Factors[0])
            : Of(product).Where(e => Basis.States[e.Row].Sum() - Basis.States[e.Column].Sum() == change);
    }

    private SparseMatrix Global(ElementaryOperator factor) =>
        factor switch
        {
            { Dagger: true } => Of(new([factor.Adjoint()])).Adjoint(),
            { Inner: Chain(var left, var right), By: { } by } => SparseMatrix.Sum(
                Basis.Count,
                [(1, Derivative(left, by).Times(Of(right))), (1, Of(left).Times(Derivative(right, by)))]
            ),
            { Inner: Chain(var left, var right) } => Of(left).Times(Of(right)),
            { Inner: DressedProjector projector } => Dressed(projector.Dressing).Projector(projector, factor.By),
            { Inner: DressedLowering lowering } => Dressed(lowering.Dressing).Lowering(lowering, factor.By),
            _ => throw new ArgumentOutOfRangeException(nameof(factor)),
        };

    private SparseMatrix Project(Product product, int? change)
    {
        var parts = product
            .Factors.GroupBy(factor => factor.Mode)
            .Select(ofMode => new ModePart(ofMode.Key, IsSpread(ofMode), _ofModes[ofMode.Key].Of([.. ofMode])))
            .ToArray();
        var elements = new List<Element>();
        var state = new int[modes.Count];

        void Expand(int row, int place, Complex value, int raised)
        {
            if (place == parts.Length)
            {
                int column = (change ?? raised) == raised ? Basis.IndexOf(state) : -1;
                if (column >= 0)
                {
                    elements.Add(new(row, column, value));
                }

                return;
            }

            var part = parts[place];
            int level = Basis.States[row][part.Mode];
            for (int e = part.Starts[level]; e < part.Starts[level + 1]; e++)
            {
                var element = part.Matrix.Elements[e];
                state[part.Mode] = element.Column;
                Expand(row, place + 1, value * element.Value, raised + (part.Spread ? level - element.Column : 0));
            }
        }

        for (int row = 0; row < Basis.Count; row++)
        {
            Basis.States[row].CopyTo(state, 0);
            Expand(row, 0, 1, 0);
        }

        return new(Basis.Count, elements);
    }

    private sealed record ModePart(int Mode, bool Spread, SparseMatrix Matrix)
    {
        public int[] Starts { get; } = Matrix.RowStarts();
    }
}
