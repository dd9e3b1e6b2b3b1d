using System.Numerics;
using Costate.Backends;
using Costate.Language.Graphs;

namespace Costate.Compiler.Lowering;

/// <summary>An element of G from a state of the basis to one beyond it: the sum of coefficient times value.</summary>
internal sealed record Coupling(int Inner, int Outer, (int Coefficient, Complex Value)[] Terms);

/// <summary>The paths by which one jump leaves a state: each of strength |coefficient|·size.</summary>
/// <param name="State">The state.</param>
/// <param name="Rate">The place of the jump's rate among the coefficients.</param>
/// <param name="Paths">The paths.</param>
internal sealed record JumpPaths(int State, int Rate, (int Coefficient, double Size)[] Paths);

/// <summary>Where the basis cuts off some modes that grow together.</summary>
/// <param name="Modes">The modes.</param>
/// <param name="Couplings">What G takes beyond them.</param>
/// <param name="Escapes">What the jumps take beyond them, from states of the basis.</param>
/// <param name="Returns">The jumps that lower them, from the outer states of the couplings.</param>
internal sealed record Boundary(
    IReadOnlyList<int> Modes,
    Coupling[] Couplings,
    JumpPaths[] Escapes,
    JumpPaths[] Returns
);

/// <summary>The parts of a master equation that an automatic basis leaves out, found in a wider one.</summary>
internal sealed class BasisBoundary
{
    // Above its well a circuit's levels come in pairs, and a term may couple a level to either of the next.
    private const int LeastDeviceLevels = 2;

    private readonly Truncation _truncation;
    private readonly Generator _generator;
    private readonly IReadOnlyList<int[]> _states;

    // For each state of the wider basis, its index in the problem's own, or -1.
    private readonly int[] _inner;

    public BasisBoundary(LoweredProblem lowered, IReadOnlyList<int> displaced)
    {
        var (problem, wider) = (lowered.Problem, Wider(lowered));
        var matrices = new Matrices(problem.Modes, Basis.Of(wider), lowered.Values);
        var system = new LoweredProblem(problem, lowered.Equation, wider, matrices, lowered.Values).System(displaced);

        (_truncation, _generator, _states) = (lowered.Truncation, system.Generator, matrices.Basis.States);
        _inner = [.. _states.Select(levels => lowered.Basis.IndexOf(levels))];
        Coefficients = system.Coefficients;
        Boundaries = _truncation.Axes(problem.Modes).ConvertAll(Of);
    }

    public IReadOnlyList<Node> Coefficients { get; }
    public IReadOnlyList<Boundary> Boundaries { get; }

    /// <summary>Outer states are numbered below this.</summary>
    public int OuterCount => _states.Count;

    private static Truncation Wider(LoweredProblem lowered)
    {
        var (own, modes) = (lowered.Truncation, lowered.Problem.Modes);
        int[] reach = lowered.Equation.Reach(modes.Count, own.Capped);
        double moreBudget = own.Capped.Select(mode => reach[mode] * own.Share(mode)).DefaultIfEmpty().Max();
        int Added(int mode) =>
            modes[mode].Levels is not null ? 0
            : own.Capped.Contains(mode) ? (int)Math.Ceiling((moreBudget / own.Share(mode)) - 1e-9)
            : Math.Max(LeastDeviceLevels, reach[mode]);

        return new([.. own.Levels.Select((count, mode) => count + Added(mode))], own.Capped);
    }

    private Boundary Of(List<int> modes)
    {
        bool[] isBeyond = [.. _states.Select(levels => _truncation.IsExceeded(levels, modes))];
        bool Leaves(int to, int from) => isBeyond[to] && _inner[from] >= 0;

        var byElement = new OrderedDictionary<(int To, int From), List<(int, Complex)>>();
        foreach (var (coefficient, matrix) in _generator.Drift)
        {
            foreach (var (row, column, value) in matrix.Elements)
            {
                if (Leaves(row, column))
                {
                    byElement.TryAdd((row, column), []);
                    byElement[(row, column)].Add((coefficient, value));
                }
            }
        }

        var reached = byElement.Keys.Select(element => element.To).ToHashSet();
        int Quanta(int state) => modes.Sum(mode => _states[state][mode]);
        return new(
            modes,
            [.. byElement.Select(pair => new Coupling(_inner[pair.Key.From], pair.Key.To, [.. pair.Value]))],
            [.. Jumps(Leaves).Select(jump => jump with { State = _inner[jump.State] })],
            [.. Jumps((to, from) => reached.Contains(from) && Quanta(to) < Quanta(from))]
        );
    }

    private IEnumerable<JumpPaths> Jumps(Func<int, int, bool> counts) =>
        from jump in _generator.Jumps
        from term in jump.Terms
        from element in term.Matrix.Where(each => counts(each.Row, each.Column)).Elements
        group (term.Coefficient, element.Value.Magnitude) by (State: element.Column, jump.Rate) into paths
        select new JumpPaths(paths.Key.State, paths.Key.Rate, [.. paths]);
}
