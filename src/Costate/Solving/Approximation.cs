using Costate.Compiler.Algebra;
using Costate.Compiler.Lowering;
using Costate.Compiler.Lowering.Averaging;
using Costate.Integration.Steppers;

namespace Costate.Solving;

/// <summary>Everything that makes a solve less than exact.</summary>
/// <param name="Truncation">The basis.</param>
/// <param name="Displaced">For each initial state, the modes that are displaced by their mean field.</param>
/// <param name="Stepping">The integrator.</param>
internal sealed record Approximation(
    Truncation Truncation,
    IReadOnlyList<IReadOnlyList<int>> Displaced,
    Stepping Stepping
)
{
    // No integrator in double precision gains from a smaller tolerance.
    private const double LeastTolerance = 1e-14;

    private const int MostStatesOfASmallBasis = 100;

    /// <summary>Below this, the light columns of a low rank would feel the rounding of single precision.</summary>
    public const double LeastToleranceOfSingleColumns = 1e-6;

    /// <summary>The integrator as the passes run it. Both passes of kets have one precision.</summary>
    public Stepping PassStepping =>
        Truncation.Rank switch
        {
            null => Stepping,
            1 => Stepping with { SingleBackward = false },
            _ => Stepping with { SingleBackward = false, Single = HasSingleColumns },
        };

    /// <summary>Whether it is a low rank in single precision. A small basis would gain nothing from that.</summary>
    public bool HasSingleColumns =>
        Stepping is { SingleColumns: true, Tolerance: >= LeastToleranceOfSingleColumns }
        && Truncation is { Rank: > 1, Dimension: > MostStatesOfASmallBasis };

    /// <summary>Whether it is held among the dressed states, which only kets can be.</summary>
    public bool IsAveraged => Truncation is { Averaging: not null, Rank: not null };

    public Approximation WithRank(int? rank) => this with { Truncation = Truncation with { Rank = rank } };

    public Approximation WithAveraging(AveragingLimits? limits) =>
        this with
        {
            Truncation = Truncation with { Averaging = limits },
        };

    public Approximation WithSingleColumns(bool single) =>
        this with
        {
            Stepping = Stepping with { SingleColumns = single },
        };

    /// <summary>Whether any of some modes is displaced, for any initial state.</summary>
    public bool Displaces(IEnumerable<int> modes) => Displaced.Any(displaced => displaced.Intersect(modes).Any());

    public Approximation WithLevels(IReadOnlyList<int> levels) =>
        this with
        {
            Truncation = Truncation with { Levels = levels },
        };

    public Approximation WithTolerance(double tolerance) =>
        this with
        {
            Stepping = Stepping with { Tolerance = Math.Max(tolerance, Stepping.Single ? Stepping.Tightest : 0) },
        };

    /// <summary>The same in double precision, with a hundredth of the tolerance or half the fixed step.</summary>
    public Approximation Tighter() =>
        this with
        {
            Stepping = Stepping with
            {
                Tolerance = Math.Max(Stepping.Tolerance / 100, LeastTolerance),
                FixedStep = Stepping.FixedStep / 2,
                Single = false,
                SingleColumns = false,
            },
        };

    public BasisSummary Describe(BoundProblem problem) =>
        new(
            (int)Math.Min(Truncation.Dimension, int.MaxValue),
            new OrderedDictionary<string, int>(
                problem.Modes.Select((mode, index) => KeyValuePair.Create(mode.Name, Truncation.Levels[index]))
            ),
            [.. Truncation.Capped.Select(mode => problem.Modes[mode].Name)],
            [.. Displaced.SelectMany(modes => modes).Distinct().Order().Select(mode => problem.Modes[mode].Name)]
        )
        {
            Rank = Truncation.Rank,
            IsAveraged = IsAveraged,
        };
}
