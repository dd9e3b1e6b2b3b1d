using Costate.Compiler.Lowering.Averaging;
using Costate.Solving;

namespace Costate.Accuracy;

/// <summary>
/// Says when a long run in the laboratory frame is solved as an <see cref="AveragedEquation"/>, and measures the error
/// of that against the equation as written.
/// </summary>
internal sealed class Averaging(RunContext run, IReadOnlyList<double> variables)
{
    /// <summary>The most of a figure's allowed error. To do without takes ten times as long as a higher rank.</summary>
    public const double ShareOfAllowed = 0.7;

    // What the dropped lines may take of an allowed error, within that.
    private const double ShareOfLines = 0.15;

    // The bands, as shares of the lowest carrier. The second holds the detunings of qubits from their resonators.
    private const double NarrowBand = 1.0 / 12;
    private const double WideBand = 0.5;

    // Diagonalising N states pays if it saves N² times this many steps, and at least the second number.
    private const double StepsOverSquaredStates = 1.0 / 200;
    private const double FewestSteps = 2000;
    private const double MostStates = 1200;

    // The counter-rotating terms reach three levels up, so fewer do not even give the dispersive shifts.
    private const int FirstCircuitLevels = 8;

    // The faint lines of the jumps are taken in from the first of these probabilities down to the second, in steps.
    private const double FirstUnlikely = 1e-3;
    private const double LeastUnlikely = 1e-10;
    private const double LeastStep = 3;
    private const double MostStep = 30;

    // The error is measured in the first rank, and may be this much larger in the one that is reported.
    private const double Margin = 2;
    private const double TighterBy = 30;

    // A difference of over so many times what is allowed does not come from the rank.
    private const double MostByChance = 10;

    private double? Carrier =>
        run
            .Members.Select(member =>
                AveragedEquation.LowestCarrier(member.Problem, member.Compiled.Equation, member.Problem.At(variables))
            )
            .Aggregate((some, others) => some < others || some is null ? some : others);

    /// <summary>The bands that are worth trying in place of a first model, narrowest first.</summary>
    public List<double> Bands(Approximation first)
    {
        var problem = run.Problem;

        // The check follows every period in the plain basis, which for two fields is dearer than all displaced solves.
        bool hasOneField = first.Truncation.Capped.Count == 1 && first.Displaces(first.Truncation.Capped);
        bool isPossible =
            !problem.Definition.RotatingWave
            && problem.Definition.Solver is { Tolerance: null, Step: null, Method: null }
            && new RankChoice(run).MayAverage(first)
            && (hasOneField || new BasisSizes(run).Automatic.Count == 0);
        if (!isPossible || Carrier is not ({ } carrier and > 0))
        {
            return [];
        }

        double states = Plain(first).Truncation.Dimension;
        double needed = Math.Max(FewestSteps, StepsOverSquaredStates * states * states);
        return states <= MostStates && Work.Forecast(run, first, variables).Steps > needed
            ? [NarrowBand * carrier, WideBand * carrier]
            : [];
    }

    /// <summary>A first model among the dressed states. So long a run needs double precision.</summary>
    public Approximation Within(double band, Approximation first) =>
        new RankChoice(run).Choose(Plain(first).WithSingleColumns(false).WithAveraging(new(band, FirstUnlikely)));

    /// <summary>Takes in fainter lines of the jumps, until those that are dropped hardly count.</summary>
    public Evaluation SettleLines(Evaluation evaluation, Figures figures, BasisTrials trials)
    {
        while (
            evaluation.Approximation is { IsAveraged: true, Truncation.Averaging: { Unlikely: > LeastUnlikely } limits }
            && ErrorBudget.Of(ShareOfLines).Judge(figures.Of(evaluation), OfLines(evaluation, figures)) is { } shortfall
        )
        {
            limits = limits with { Unlikely = limits.Unlikely / Math.Clamp(2 * shortfall.Excess, LeastStep, MostStep) };
            evaluation = trials.Solve(evaluation.Approximation.WithAveraging(limits), shortfall.Reason);
        }

        return evaluation;
    }

    /// <summary>
    /// Each figure's error, or null if one is too large. A few columns show what the fast terms do as well as many, and
    /// are cheap enough to follow every period.
    /// </summary>
    public double[]? Errors(Evaluation evaluation, Figures figures, Func<Approximation, Evaluation> solve)
    {
        if (!evaluation.Approximation.IsAveraged)
        {
            return [];
        }

        var (own, ofLines) = (figures.Of(evaluation), OfLines(evaluation, figures));
        var shortfall = ErrorBudget.Of(ShareOfAllowed).Judge(own, ofLines);

        // A figure that lies partly in what a few columns lose differs by chance, so the whole rank has the last word.
        int rank = evaluation.Approximation.Truncation.Rank!.Value;
        foreach (
            int columns in shortfall is null ? new[] { Math.Min(rank, RankChoice.FirstRank), rank }.Distinct() : []
        )
        {
            var model = StepErrors.Tightened(evaluation.Approximation, TighterBy).WithRank(columns);
            run.Notices.Tell(new("checking the averaging against a solve that follows every period"));
            var exact = solve(model.WithAveraging(null));
            double[] errors =
            [
                .. figures
                    .Of(solve(model))
                    .Zip(ofLines, (figure, error) =>
                        error + ((columns < rank ? Margin : 1) * figure.DistanceTo(exact))
                    ),
            ];
            shortfall = ErrorBudget.Of(ShareOfAllowed).Judge(own, errors);
            if (shortfall is null)
            {
                return errors;
            }

            if (shortfall.Excess > MostByChance)
            {
                break;
            }
        }

        run.Notices.Tell(new($"faster terms are taken in, since {shortfall!.Reason}"));
        return null;
    }

    private double[] OfLines(Evaluation evaluation, Figures figures)
    {
        int axes = new BasisSizes(run).Axes(evaluation.Approximation).Count;
        return
        [
            .. figures
                .Of(evaluation)
                .Select(figure => figure.Range * evaluation.DiscardedWeights.ElementAtOrDefault(axes)),
        ];
    }

    /// <summary>The dressed states cannot be displaced, so the basis must hold the whole field.</summary>
    private Approximation Plain(Approximation first)
    {
        int[] levels = [.. first.Truncation.Levels];
        foreach (var (modes, quanta) in first.Displaced.Zip(Displacements.QuantaOfModes(run, first, variables)))
        {
            foreach (var (mode, count) in modes.Zip(quanta))
            {
                levels[mode] = Math.Max(levels[mode], Displacements.LevelsWithout(count));
            }
        }

        foreach (
            var (mode, _) in run.Problem.Modes.Index().Where(mode => mode.Item is { Levels: null, Device: not null })
        )
        {
            levels[mode] = Math.Max(levels[mode], FirstCircuitLevels);
        }

        IReadOnlyList<int>[] none = [.. first.Displaced.Select(_ => (int[])[])];
        return new BasisSizes(run).WithFrames(first.WithLevels(levels), none, variables);
    }
}
