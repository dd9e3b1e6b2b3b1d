using Costate.Numerics.Faults;
using Costate.Solving;

namespace Costate.Accuracy;

/// <summary>
/// Chooses the model in which a result is verified. It should share no assumption with the solve: twice the automatic
/// levels, no displacement, and no low rank. Where that is too much work, it gives those up one by one.
/// </summary>
internal sealed class CheckingModel(RunContext run, Evaluation solved, IReadOnlyList<double> variables)
{
    // A few seconds.
    private const double MostWork = 1e8;

    private readonly BasisSizes _sizes = new(run);
    private readonly RankChoice _ranks = new(run);

    private Approximation Own => solved.Approximation;

    public Approximation Choose()
    {
        var larger = _sizes.Larger(solved);
        if (
            _sizes.Automatic.Count > 0
            && Independent(larger).Select(model => model.Tighter()).FirstOrDefault(IsAffordable) is { } independent
        )
        {
            return independent;
        }

        var least = _ranks.IsLow(larger) ? InHigherRank(larger) : larger.Tighter();
        var memory = run.Resources.Memory;
        if (memory.Fits(least.Truncation, least.Stepping, gradient: false))
        {
            return least;
        }

        string precision = Own.Stepping.Single ? " in double precision" : "";
        throw new NumericalException(
            $"a clearly larger basis, {least.Describe(run.Problem)}, does not fit in memory{precision}",
            memory.Remedy
        )
        {
            Kind = FaultKind.OutOfMemory,
        };
    }

    private IEnumerable<Approximation> Independent(Approximation larger)
    {
        int Doubled(int levels, int mode) =>
            _sizes.Automatic.Contains(mode) ? Math.Max(levels, 2 * Own.Truncation.Levels[mode]) : levels;

        var doubled = larger.WithLevels([.. larger.Truncation.Levels.Select(Doubled)]);
        if (Own.Displaces(_sizes.Automatic))
        {
            yield return Whole(Undisplaced(doubled));
        }

        yield return Whole(doubled);
        if (_ranks.IsLow(doubled))
        {
            yield return _ranks.Raised(doubled);
        }
    }

    /// <summary>The plain basis that reaches as far beyond the largest field as a displaced one does.</summary>
    private Approximation Undisplaced(Approximation model)
    {
        double field = Math.Sqrt(Displacements.Quanta(run, Own, variables).Max());
        int Levels(int levels, int mode) =>
            model.Displaces([mode]) ? (int)Math.Min(Math.Pow(field + Math.Sqrt(levels) + 1, 2), 1e8) : levels;

        var wider = model.WithLevels([.. model.Truncation.Levels.Select(Levels)]);
        return _sizes.WithFrames(wider, [.. model.Displaced.Select(_ => (int[])[])], variables);
    }

    private Approximation Whole(Approximation model) => _ranks.IsLow(model) ? model.WithRank(null) : model;

    // The solver's own single precision has its share in the error, and to give it up would treble the work. In double
    // precision the same tolerance does, if it is a tenth of the solve's.
    private Approximation InHigherRank(Approximation model)
    {
        const double least = Approximation.LeastToleranceOfSingleColumns;
        bool isLoose = model.Stepping is { Single: false, Tolerance: >= 10 * least };
        return _ranks.Raised(model.HasSingleColumns || isLoose ? model.WithTolerance(least) : model.Tighter());
    }

    // A forecast needs the matrices, so the steps of the solve itself are tried first.
    private bool IsAffordable(Approximation model)
    {
        bool Affords(double steps) => Work.WithDetectors(run, model.Truncation, steps) <= MostWork;
        double solves = run.Members.Count * run.Problem.States.Count;

        return Affords(2 * solved.Steps)
            && run.Fits(model, gradient: false)
            && (
                Affords(solves * Work.Forecast(run, model, variables).Steps)
                || new StiffModels(run).IsStiff(model, variables)
            );
    }
}
