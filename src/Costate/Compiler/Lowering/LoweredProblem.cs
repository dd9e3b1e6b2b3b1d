using System.Globalization;
using System.Numerics;
using Costate.Compiler.Algebra;
using Costate.Compiler.Lowering.Averaging;
using Costate.Compiler.SteadyStates;
using Costate.Language.Graphs;
using Costate.Numerics.LinearAlgebra;

namespace Costate.Compiler.Lowering;

/// <summary>
/// A problem in one basis at one point of its free variables. Its parts are lowered when first asked for.
/// </summary>
internal sealed class LoweredProblem(
    BoundProblem problem,
    MasterEquation equation,
    Truncation truncation,
    Matrices matrices,
    Valuation values
)
{
    /// <summary>The most of a ket that explicit levels may cut off.</summary>
    public const double MostLoss = 0.01;

    public static readonly IReadOnlyDictionary<int, Complex> NoOrigin = new Dictionary<int, Complex>();

    private readonly Dictionary<string, LoweredSystem> _systems = [];
    private readonly Dictionary<string, BasisBoundary> _boundaries = [];
    private readonly Dictionary<SymbolicState, LoweredState> _overlaps = [];
    private MatrixState? _steady;
    private LoweredSystem? _averaged;

    public BoundProblem Problem { get; } = problem;
    public MasterEquation Equation { get; } = equation;
    public Truncation Truncation { get; } = truncation;
    public Matrices Matrices { get; } = matrices;
    public Valuation Values { get; } = values;
    public KetBuilder Kets { get; } = new(equation, matrices, values);
    public Allowance Allowance { get; init; } = Allowance.Unlimited;

    /// <summary>Plain bases that hold a whole field, in which dressed levels are found.</summary>
    public MatricesCache WideBases { get; init; } = new(problem.Modes, kept: 1);
    public Basis Basis => Matrices.Basis;
    public double Duration => Values.Real(Problem.Duration);

    /// <summary>Whether its systems are in a <see cref="SlowFrame"/>.</summary>
    public bool IsSlow { get; private init; }

    /// <summary>The same problem as an implicit method needs it, with no mode displaced.</summary>
    public LoweredProblem InSlowFrame() =>
        new(Problem, Equation, Truncation, Matrices, Values) { IsSlow = true, WideBases = WideBases };

    /// <summary>Takes over the systems of the same problem in the same basis, frame and point.</summary>
    public void Adopt(LoweredProblem same)
    {
        foreach (var (key, system) in same._systems)
        {
            _systems.TryAdd(key, system);
        }
    }

    /// <summary>The master equation with the given modes displaced.</summary>
    public LoweredSystem System(IReadOnlyList<int> displaced)
    {
        if (displaced.Count == 0 && (_averaged ??= Averaged()) is { } averaged)
        {
            return averaged;
        }

        string key = string.Join(',', displaced);
        if (!_systems.TryGetValue(key, out var system))
        {
            var inFrame = displaced.Count == 0 ? Equation : new Displacement(Problem.Graph, displaced).Of(Equation);
            system = new(inFrame.WithoutJumpConstants(), Matrices, Values, IsSlow ? Duration : null);
            _systems[key] = system;
        }

        return system;
    }

    /// <summary>What the basis cuts off that equation.</summary>
    public BasisBoundary Boundary(IReadOnlyList<int> displaced)
    {
        string key = string.Join(',', displaced);
        return _boundaries.GetValueOrDefault(key) ?? (_boundaries[key] = new(this, displaced));
    }

    /// <summary>
    /// The energy of a mode's level 1 above its level 0 on the Hamiltonian's diagonal, with the others in level 0.
    /// </summary>
    public double Splitting(int mode, IReadOnlyList<int> displaced)
    {
        int excited = Basis.IndexOf([.. Problem.Modes.Select((_, other) => other == mode ? 1 : 0)]);
        var energies = System(displaced).Generator.Energies;
        return excited < 0
            ? double.PositiveInfinity
            : energies[excited] - energies[Basis.IndexOf(new int[Problem.Modes.Count])];
    }

    public LoweredState State(SymbolicState state, IReadOnlyDictionary<int, Complex> origin) =>
        state.Preparation switch
        {
            Mix mix => MixedStates.Of(mix, part => State(part, origin), Values),
            Click { IsLate: true } click => State(click.Before, origin),
            Click click => new ClickMap(click, Matrices, Values).After(State(click.Before, origin)),
            Gibbs gibbs => Kept(gibbs, [gibbs.Temperature], () =>
                MixedStates.Of(gibbs, Kets.Dressed, Values, state.At)
            ),
            Steady steady => Kept(steady, [], () => _steady ??= SteadyState.Of(this, state.At)),
            Density density => Kept(density, density.Operator.Coefficients, () =>
                MixedStates.Of(density, Matrices, Values, state.At)
            ),
            _ => OfKet(state, origin),
        };

    private LoweredSystem? Averaged()
    {
        if (
            Truncation is not { Averaging: { } limits, Rank: not null }
            || AveragedEquation.LowestCarrier(Problem, Equation, Values) is null
            || !Kets.Dressed.CanDiagonalise
        )
        {
            return null;
        }

        var known = Matrices.Averaged;
        return new(known.GetValueOrDefault(limits) ?? (known[limits] = new(this, limits)), Values);
    }

    // These take a diagonalisation or more, so the evaluations of a search share them unless something free changes
    // them.
    private LoweredState Kept(Preparation preparation, IEnumerable<Node> inputs, Func<LoweredState> find)
    {
        var state = Matrices.Prepared.GetValueOrDefault(preparation) ?? find();
        if (!state.Variables.Any() && !inputs.Any(node => node.Has(Traits.Free)))
        {
            Matrices.Prepared[preparation] = state;
        }

        return state;
    }

    private KetMixture OfKet(SymbolicState state, IReadOnlyDictionary<int, Complex> origin)
    {
        var ket = Kets.Build(state, origin);
        if (ket.Loss > MostLoss)
        {
            var cut = state
                .Components.SelectMany(part => part.Terms)
                .SelectMany(term => term.Factors)
                .Where(factor => factor.Amplitude is not null)
                .Select(factor => Problem.Modes[factor.Mode].Name)
                .Distinct();
            throw new ProblemException(
                state.At,
                string.Create(
                    CultureInfo.InvariantCulture,
                    $"{100 * ket.Loss:g3}% of this ket lies beyond the levels of '{string.Join("' or '", cut)}'; "
                        + $"at most 1% may"
                ),
                "raise levels, or remove it so that the basis is chosen automatically"
            );
        }

        var lowered = KetMixture.Pure(ket.Amplitudes);
        foreach (var factor in state.Thermal)
        {
            lowered = MixedStates.WithThermalMode(lowered, factor, Basis, Values);
        }

        return lowered;
    }

    /// <summary>The ket that an overlap reads.</summary>
    public LoweredState Target(OverlapObservable overlap) => Target(overlap.Ket);

    /// <summary>A state with which a reading compares.</summary>
    public LoweredState Target(SymbolicState state)
    {
        if (!_overlaps.TryGetValue(state, out var target))
        {
            _overlaps[state] = target = State(state, NoOrigin);
        }

        return target;
    }

    /// <summary>An observable as a sum of fixed matrices, or null if it is not linear in the state.</summary>
    public List<(Node Coefficient, SparseMatrix Matrix)>? Linear(Observable observable, IReadOnlyList<int> displaced)
    {
        switch (observable)
        {
            case ProductObservable { Product: var product }:
                return
                [
                    .. new Displacement(Problem.Graph, displaced)
                        .Of(product)
                        .Terms.Select(term => (term.Coefficient, Matrices.Of(term.Product))),
                ];
            case OverlapObservable { By: var by } overlap:
                var projector = Target(overlap);
                return
                [
                    (
                        Problem.Graph.One,
                        by is null ? projector.Matrix : projector.Tangents.GetValueOrDefault(by) ?? new(Basis.Count, [])
                    ),
                ];
            case EdgeObservable:
                var edge = Enumerable
                    .Range(0, Basis.Count)
                    .Where(index => displaced.Any(mode => Basis.IsAtEdge(index, mode)));
                return [(Problem.Graph.One, new(Basis.Count, edge.Select(index => new Element(index, index, 1))))];
            default:
                return null;
        }
    }
}
