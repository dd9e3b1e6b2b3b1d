using Costate.Compiler.Algebra;
using Costate.Compiler.Lowering;
using Costate.Language.Graphs;

namespace Costate.Compiler.Binding;

/// <summary>
/// Keeps jumps from causing transitions that no cold bath causes. A coupling V mixes the bare states by the generator
/// A = V / ΔE, and a jump L that is carried along becomes L + [A, L]. Carried by the counter-rotating couplings, a loss
/// only lowers the energy. Carried by the others too, dephasing changes no level.
/// </summary>
/// <remarks>
/// The result is still a polynomial of the ladder operators, so it needs no diagonalisation and can be displaced.
/// </remarks>
internal sealed class JumpDressing(BindingContext context)
{
    // Each of so many transitions of an anharmonic mode has its own detuning.
    private const int Transitions = 3;

    // Keeps 0/0 away where both a coupling and its detuning are zero.
    private const double Tiny = 1e-100;

    private readonly Dictionary<(Product, int, int), Node> _elements = [];

    private Graph Graph => context.Graph;

    private IReadOnlyList<Term> Terms => context.Dressing.Bind(null).Hamiltonian.Terms;

    private IEnumerable<(int First, int Second)> CoupledModes =>
        Terms.Select(ModesOf).Where(modes => modes.Count == 2).Select(modes => (modes[0], modes[1])).Distinct();

    public BoundJump Of(BoundJump jump)
    {
        var (definition, terms) = (context.Definition, jump.Operator.Terms);
        bool isCold = !definition.RotatingWave && (definition.RotatingWaveSearch || definition.HasColdJumps);
        bool keepsLevels = definition.RotatingWaveSearch && terms.All(term => IsDiagonal(term.Product));

        // What is written through the dressed levels is dressed already.
        if (!(isCold || keepsLevels) || terms.Any(term => term.Product.IsGlobal))
        {
            return jump;
        }

        var raising = new OperatorSum([
            .. isCold ? CoupledModes.Select(pair => CounterRotating(pair.First, pair.Second)) : [],
            .. keepsLevels ? CoupledModes.SelectMany(pair => Exchanging(pair.First, pair.Second)) : [],
        ]);
        var generator = raising.Adjoint().Terms.Concat(raising.Scaled(-Graph.One).Terms);
        var admixture =
            from mixing in generator
            from term in terms
            from part in Commutator(mixing.Product, term.Product).Terms
            select part with
            {
                Coefficient = mixing.Coefficient * term.Coefficient * part.Coefficient,
            };
        return jump with { Admixture = new(admixture) };
    }

    private static List<int> ModesOf(Term term) => [.. term.Product.Factors.Select(factor => factor.Mode).Distinct()];

    private static bool IsDiagonal(Product product) =>
        product
            .Factors.GroupBy(factor => factor.Mode)
            .All(ofMode => !Matrices.IsSpread(ofMode) && ofMode.Sum(factor => factor.Change) == 0);

    private static ElementaryOperator Raise(int mode) => new(mode, OperatorKind.Raise);

    /// <summary>V / ΔE. It falls to zero at a resonance, where the modes do share their quanta.</summary>
    private Node Mixing(Node coupling, Node detuning)
    {
        var (near, far) = (4 * (coupling * coupling.Conj()).Apply(Op.Re), detuning * detuning);
        return coupling * detuning * far / ((far * far) + (near * near) + Graph.Constant(Tiny));
    }

    private Term CounterRotating(int first, int second) =>
        new(
            Mixing(Coupling((first, 1, 0), (second, 1, 0)), Gap(first, 0) + Gap(second, 0)),
            new([Raise(first), Raise(second)])
        );

    /// <summary>The terms by which the less harmonic of two modes takes a quantum from the other.</summary>
    private IEnumerable<Term> Exchanging(int first, int second)
    {
        var (mode, other) = Anharmonicity(first) >= Anharmonicity(second) ? (first, second) : (second, first);
        Term Up(int level, ElementaryOperator raise) =>
            new(
                Mixing(Coupling((mode, level + 1, level), (other, 0, 1)), Gap(mode, level) - Gap(other, 0)),
                new([raise, new(other, OperatorKind.Lower)])
            );

        // A projector would keep an oscillator from being displaced.
        return context.Modes[mode] is { Levels: null, Device: null } || Anharmonicity(mode) == 0
            ? [Up(0, Raise(mode))]
            : Enumerable
                .Range(0, Math.Min(Transitions, (context.Modes[mode].Levels ?? int.MaxValue) - 1))
                .Select(level => Up(level, new(mode, OperatorKind.KetBra, level + 1, level)));
    }

    /// <summary>Relative to the first transition, and 0 within rounding.</summary>
    private double Anharmonicity(int mode)
    {
        var (first, second) = (context.Initial.Real(Gap(mode, 0)), context.Initial.Real(Gap(mode, 1)));
        return context.Modes[mode].Levels <= 2 ? double.PositiveInfinity
            : Math.Abs(second - first) <= 1e-12 * Math.Abs(first) ? 0
            : Math.Abs((second - first) / first);
    }

    /// <summary>The bare energy from a level to the next.</summary>
    private Node Gap(int mode, int level) =>
        Graph
            .Sum(
                from term in Terms
                where ModesOf(term) is [var only] && only == mode
                select term.Coefficient
                    * (Element(term, (mode, level + 1, level + 1)) - Element(term, (mode, level, level)))
            )
            .Apply(Op.Re);

    private Node Coupling((int Mode, int Row, int Column) first, (int Mode, int Row, int Column) second) =>
        Graph.Sum(
            from term in Terms
            where ModesOf(term).ToHashSet().SetEquals([first.Mode, second.Mode])
            select term.Coefficient * Element(term, first) * Element(term, second)
        );

    private Node Element(Term term, (int Mode, int Row, int Column) place)
    {
        var key = (Product: term.Product.Of(mode => mode == place.Mode), place.Row, place.Column);
        return _elements.GetValueOrDefault(key)
            ?? (
                _elements[key] = ModeElement.Of(
                    context.Modes[place.Mode],
                    key.Product,
                    key.Row,
                    key.Column,
                    context.Initial
                )
            );
    }

    /// <summary>[XY, FGR] = (XF[Y, G] + [X, F]GY)R, where X and F act on one mode, and Y and G on another.</summary>
    private OperatorSum Commutator(Product pair, Product product)
    {
        var (x, y) = (pair.Factors[0], pair.Factors[1]);
        var (f, g) = (product.Of(mode => mode == x.Mode), product.Of(mode => mode == y.Mode));
        var sum = new OperatorSum([
            .. Sum(new([x])).Times(Sum(f)).Times(Commutator(y, g)).Terms,
            .. Commutator(x, f).Times(Sum(g)).Times(Sum(new([y]))).Terms,
        ]);
        return sum.Times(Sum(product.Of(mode => mode != x.Mode && mode != y.Mode)));
    }

    private OperatorSum Commutator(ElementaryOperator x, Product f)
    {
        if (!x.IsLadder || context.Modes[x.Mode].IsQubit || !f.Factors.All(factor => factor.IsLadder))
        {
            var (left, right) = (Sum(new([x])), Sum(f));
            return new([.. left.Times(right).Terms, .. right.Times(left).Scaled(-Graph.One).Terms]);
        }

        return new(f.WithoutEach(x.Adjoint()).Select(rest => new Term(Graph.Constant(-x.Change), rest)));
    }

    private OperatorSum Sum(Product product) => new([new(Graph.One, product)]);
}
