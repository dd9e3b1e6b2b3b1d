using Costate.Compiler.Algebra;
using Costate.Language.Definitions;
using Costate.Representations.Kets;
using Costate.Solving;

namespace Costate.Accuracy;

/// <summary>Chooses how a model holds its states: as kets, in low rank, or as whole density matrices.</summary>
internal sealed class RankChoice(RunContext run)
{
    public const int FirstRank = 4;

    // So small a density matrix is cheap enough, and exact.
    private const double FewestStates = 100;

    // A detector makes whole matrices a hundred times as dear.
    private const double FewestStatesWithDetectors = 8;

    // A larger basis takes minutes to lower, however little its states weigh.
    private const double MostStates = 1e6;

    // A low rank is solved beside a lower one, to estimate its error.
    private const double Overhead = 2;

    // A search also gives up the backward pass in single precision, and must take its forward steps twice.
    private const double SearchOverhead = 5;

    // Steps times matrix elements, which is about a minute. Below it, a model that is exact as written stays so.
    private const double CheapWork = 1e9;

    private SolverEntry Solver => run.Problem.Definition.Solver;

    /// <summary>Half as many columns again, in whole tiles.</summary>
    public static int Next(int rank) => InitialKets.Padded(((3 * rank) + 1) / 2);

    /// <summary>Whether a low rank is the solver's own, which it may raise or give up.</summary>
    public bool IsAutomatic(Approximation model) => Solver.Rank is null && IsLow(model);

    /// <summary>Whether a model may lose weight for want of rank.</summary>
    public bool IsLow(Approximation model) => model.Truncation.Rank is not null && (!IsClosed || !StatesAreKets);

    /// <summary>
    /// Whether an open system may be held in the low rank that averaging needs. Explicit levels must have chosen it.
    /// </summary>
    public bool MayAverage(Approximation first) =>
        !IsClosed
        && MayChoose
        && !ReadsSmallEigenvalues
        && (IsLow(first) || (Solver.Rank is null && run.Problem.Modes.Any(mode => mode.Levels is null)));

    private bool IsClosed => run.Members.All(member => member.Problem.Jumps.All(jump => jump.Rate.IsZero));

    private bool StatesAreKets => run.Problem.States.All(state => state.State.IsKet);

    /// <summary>The model in the cheapest form that serves, with so many columns if that is a low rank.</summary>
    public Approximation Choose(Approximation model, int rank = FirstRank, double overhead = Overhead)
    {
        if (Solver.Rank is { } given)
        {
            return model.WithRank(
                given == SolverEntry.FullRank ? null : (int)Math.Min(given, model.Truncation.Dimension)
            );
        }

        if (!MayChoose || model.Truncation.Dimension > MostStates)
        {
            return model.WithRank(null);
        }

        if (IsClosed && StatesAreKets)
        {
            return model.WithRank(1);
        }

        if (model.Truncation.Averaging is not null)
        {
            return model.WithRank(rank < model.Truncation.Dimension / 2 ? rank : null);
        }

        // A tolerance that a file sets asks for every digit.
        bool pays =
            Solver.Tolerance is null
            && !ReadsSmallEigenvalues
            && model.Truncation.Dimension > FewestStatesAt(rank)
            && overhead * LowRankWork(model, Math.Max(rank, UsualRank(model))) < DenseWork(model);
        bool isOnlyWay = rank < model.Truncation.Dimension / 2 && !Fits(model.WithRank(null));
        pays = pays && !new StiffModels(run).IsStiff(model, run.Problem.Start);
        return model.WithRank(pays || isOnlyWay ? rank : null);
    }

    /// <summary>The same for a search's model, which keeps the rank that it has or gives it up.</summary>
    public Approximation ChooseForSearch(Approximation model) =>
        IsAutomatic(model) ? Choose(model, model.Truncation.Rank!.Value, SearchOverhead) : model;

    /// <summary>The same at the start of a solve, when the whole run's work can be foreseen.</summary>
    public Approximation ChooseFirst(Approximation model, IReadOnlyList<double> variables)
    {
        var dense = model.WithRank(null);
        if (!IsAutomatic(model) || run.Problem.Modes.Any(mode => mode.Levels is null) || !Fits(dense))
        {
            return model;
        }

        double steps = Work.Forecast(run, model, variables).Steps;
        return steps * DenseElements(model) < CheapWork ? dense : model;
    }

    /// <summary>A model in low rank with half as many columns again, or whole if that is then cheaper.</summary>
    public Approximation Raised(Approximation model)
    {
        int rank = Next(model.Truncation.Rank!.Value);
        return Solver.Rank is null
            ? Choose(model, rank)
            : model.WithRank((int)Math.Min(rank, model.Truncation.Dimension));
    }

    private bool MayChoose =>
        run.Resources.Platform.HoldsKets
        && !run.Resources.SplitRows
        && run.Stepping.FixedStep is null
        && !run.Stepping.Scheme.IsImplicit
        && run.Problem.States.SelectMany(state => state.State.Components)
            .All(part => part.Preparation is not (Steady or Density))
        && !run.Problem.States.Any(state => state.State.Clicks.Any())
        && !run.Problem.Readings().Any(reading => reading.Observable is UserObservable);

    // A logarithm or a root magnifies the weight that a low rank drops.
    private bool ReadsSmallEigenvalues =>
        run
            .Problem.Readings()
            .Any(reading =>
                reading.Observable is SubsystemObservable { Figure: StateFigure.Entropy or StateFigure.Fidelity }
            );

    // Few open systems stay at the first rank, and fewer if small results have asked for a tight tolerance.
    private int UsualRank(Approximation model) =>
        model.Stepping != run.Stepping && model.Stepping.Tolerance < Approximation.LeastToleranceOfSingleColumns
            ? 16
            : 8;

    private bool Fits(Approximation model) => run.Fits(model, gradient: run.Problem.Start.Count > 0);

    // Both are multiply-adds of complex numbers in one stage. A term has about one element in a row, and the sums of a
    // Runge-Kutta method take about as long as so many terms.
    private double Terms => run.Nominal.Compiled.Equation.Hamiltonian.Count(term => !term.Product.IsIdentity) + 16;

    private bool Detects => run.Problem.Detectors.Count > 0;

    // In a small basis a high rank has all but empty columns, and a detector's derivative by those is slow to follow.
    // Only three states have so many waves that whole matrices are slower still.
    private double FewestStatesAt(int rank) =>
        Detects
        && (
            rank <= 2 * FirstRank
            || run.Problem.Start.Count == 0
            || run.Problem.Detectors.Any(detector => detector.States.Count > 2)
        )
            ? Math.Max(2 * rank, FewestStatesWithDetectors)
            : FewestStates;

    private double DenseElements(Approximation model) =>
        Math.Pow(model.Truncation.Dimension, 2) * (Detects ? 1 + (4 * Work.Waves) : 1);

    private double DenseWork(Approximation model) => DenseElements(model) * (Terms + run.Problem.Jumps.Count);

    private double LowRankWork(Approximation model, int rank)
    {
        // Each jump, and the Gram matrix, take two dense products with the columns and about three with a small matrix.
        double products = 2.0 * (run.Problem.Jumps.Count + 1);
        double small = (Detects ? 6 + Work.Waves : 6) * products;
        return rank * ((model.Truncation.Dimension * (2 * Terms + (products * rank))) + (small * rank * rank));
    }
}
