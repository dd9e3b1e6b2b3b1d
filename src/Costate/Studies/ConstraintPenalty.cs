using Costate.Algebra;
using Costate.Control;
using Costate.Expressions.Graphs;
using Costate.Optimizers;
using Costate.Series;

namespace Costate.Studies;

/// <summary>
/// A problem's constraints as an augmented Lagrangian. A bound on a peak or a max becomes one smooth constraint for
/// each time or operand, so each gets its own multiplier and no weight is tuned by hand.
/// </summary>
internal sealed class ConstraintPenalty : IPenalty
{
    private const int MostTimes = 512;
    private const int TimesOfAConvergedPeak = 64;

    // The first penalty, in units of the cost: 10% over a bound costs 1%. A stiffer one makes line searches bounce.
    private const double FirstPenalty = 2;

    private readonly List<Node> _nodes = [];
    private readonly List<double> _margins = [];
    private readonly AugmentedLagrangian _lagrangian;
    private double[] _offsets;

    /// <param name="session">The problem, or one member of it.</param>
    /// <param name="start">Its figures at the start.</param>
    /// <param name="costScale">The size of the cost there.</param>
    /// <param name="share">Its share of the guard.</param>
    public ConstraintPenalty(Session session, double[] start, double costScale, double share)
    {
        var (problem, figures) = (session.Problem, session.Figures);
        var values = problem.At(problem.Start);
        var shares = new List<double>();
        foreach (var (index, constraint) in problem.Constraints.Index())
        {
            double bound = Math.Abs(figures.Bound(index, start)), excess = Math.Abs(figures.Excess(index, start));

            // A fidelity of at least 0.999 is an error of at most 0.001, and a margin of the former would leave no room.
            bound = constraint is { IsLowerBound: true, TimePower: 0 } && figures.Bound(index, start) is > 0.5 and < 1 ? 1 - bound : bound;
            double factor = (constraint.IsLowerBound ? -1 : 1) / (bound > 0 ? bound : excess > 0 ? excess : 1);
            var parts = Parts(Math.Sign(factor) * constraint.Value, problem, values).Select(part => (Math.Abs(factor) * part) - (factor * constraint.Bound)).ToList();
            _nodes.AddRange(parts);

            // Doubling a small error gains the cost next to nothing, so the full penalty would make a valley too narrow to follow.
            shares.AddRange(parts.Select(_ => constraint.TimePower == 0 && bound is > 0 and < 1 ? bound : 1));

            // The search aims a little inside, so that the verifying model finds the constraint met as well.
            bool truncated = problem.Modes.Any(mode => mode.Levels is null) && Node.AllBeneath(parts).Exists(node => node.Has(Traits.State));
            _margins.AddRange(parts.Select(_ => Math.Max(1e-4, truncated ? 0.2 * problem.Definition.Solver.Accuracy : 0)));
        }

        _offsets = new double[_nodes.Count];
        Guard = share * costScale * EdgeGuard.Of(session);
        _lagrangian = new(_nodes.Count, FirstPenalty * costScale) { Shares = shares };
    }

    /// <summary>Each is the share by which a constraint is exceeded.</summary>
    public IReadOnlyList<Node> Nodes => _nodes;

    public Node Guard { get; }

    public double Value(ReadOnlySpan<double> nodes, Span<double> derivatives) => _lagrangian.Value(Aimed(nodes), derivatives);

    /// <summary>Corrects the working model's constraints by how much more a larger one found at the same point.</summary>
    public void Correct(double[] offsets) => _offsets = offsets;

    /// <summary>The largest share by which a corrected constraint is exceeded, or 0.</summary>
    public double Violation(double[] nodes) => nodes.Select((value, k) => value + _offsets[k]).Append(0).Max();

    /// <summary>Whether every constraint holds with some of its margin to spare.</summary>
    public bool IsSafe(double[] nodes) => Aimed(nodes).Select((value, k) => value <= 0.7 * _margins[k]).All(safe => safe);

    /// <summary>Whether it is safe, and no multiplier holds a constraint further inside than it need be.</summary>
    public bool IsSettled(double[] nodes) =>
        IsSafe(nodes) && Aimed(nodes).Select((value, k) => Math.Max(value, -_lagrangian.Multipliers[k] / _lagrangian.PenaltyOf(k)) >= -_margins[k]).All(tight => tight);

    /// <summary>Moves the multipliers. Early in a search only a gross violation stiffens the penalty.</summary>
    public void Update(double[] nodes, bool closing) => _lagrangian.Update(Aimed(nodes), closing ? 0.5 * _margins.DefaultIfEmpty().Max() : 0.05);

    public State Save() => new(_offsets, _lagrangian.Save());

    public void Restore(State state)
    {
        _lagrangian.Restore(state.Lagrangian);
        _offsets = state.Offsets;
    }

    private static IEnumerable<Node> Parts(Node value, BoundProblem problem, Valuation values)
    {
        IEnumerable<Node> At(Node series, IEnumerable<Node> times) =>
            times.Select(time => problem.Graph.Reduction(new Reduction(ReductionKind.At, series, time), real: true));

        switch (value)
        {
            case { Op: Op.Max }:
                return Parts(value.A!, problem, values).Concat(Parts(value.B!, problem, values));
            case { Op: Op.Multiply, A: { Op: Op.Constant, Constant: { Real: > 0, Imaginary: 0 } } factor }:
                return Parts(value.B!, problem, values).Select(part => factor * part);
            case { Payload: Reduction { Kind: ReductionKind.Peak, Series: var series } }:
                var grid = problem.Sample is { } sample ? Recording.Grid(problem, values, sample) : null;
                return grid is { Count: <= MostTimes }
                    ? At(series, grid.Select(time => problem.Graph.Sum(time.Parts.Select(part => part.Factor * part.Node))))
                    : At(series, Enumerable.Range(0, TimesOfAConvergedPeak).Select(k => (k + 0.381966) / TimesOfAConvergedPeak * problem.Duration)).Append(value);
            default:
                return [value];
        }
    }

    private double[] Aimed(ReadOnlySpan<double> nodes) => [.. nodes.ToArray().Select((value, k) => value + _offsets[k] + _margins[k])];

    public sealed record State(double[] Offsets, AugmentedLagrangian.State Lagrangian);
}
