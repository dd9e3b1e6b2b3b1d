using System.Diagnostics;
using Costate.Accuracy;
using Costate.Optimizing.Stages;
using Costate.Solving;

namespace Costate.Optimizing;

/// <summary>
/// Restores a search from a checkpoint, and saves it in new ones. A new search is restored too, from a checkpoint that
/// holds only its start.
/// </summary>
/// <param name="run">The run.</param>
/// <param name="restored">The checkpoint from which the search was restored.</param>
/// <param name="parts">The search.</param>
internal sealed class SearchCheckpointer(RunContext run, SearchCheckpoint restored, SearchParts parts)
{
    // The start is only the point of comparison, and a poor pulse can be much harder to converge than a good one.
    public const double MostGrowthAtStart = 4;

    /// <summary>What <see cref="Save"/> last returned.</summary>
    public SearchCheckpoint? Latest { get; private set; }

    /// <summary>Solves the problem's start, and returns the checkpoint of a search that has taken no step.</summary>
    public static SearchCheckpoint AtStart(RunContext run)
    {
        IonisationScan.RefuseImpossible(run);
        var stopwatch = Stopwatch.StartNew();
        var convergence = new Convergence(run, run.Problem.Start, EvaluationFlags.Results)
        {
            MostGrowth = MostGrowthAtStart,
        };
        var start = convergence.Run();
        var took = stopwatch.Elapsed;
        return new([.. run.Problem.Start], start, took) { StandIn = StandIn.Of(run, start) };
    }

    public static SearchParts Restore(RunContext run, SearchCheckpoint checkpoint, SearchClock clock)
    {
        run = checkpoint.IsOnStandIn ? checkpoint.StandIn!.Open(run) : run;
        var (start, saved) = (checkpoint.SearchStart, checkpoint.Search);
        var goal = new Goal(run, start, saved?.Goal);
        var model = new WorkingModel(run, start, goal, saved?.Model);
        return new(run)
        {
            Goal = goal,
            Model = model,
            Descent = new(run, model, goal, saved?.Descent),
            History = new(run, checkpoint.History, clock),
            Counters = saved?.Course
                ?? new()
                {
                    IsOnStandIn = checkpoint.IsOnStandIn,
                    CostAtCheck = run.Outputs.Cost(start.Evaluation.Values),
                },
        };
    }

    /// <summary>A checkpoint from which the search takes the same steps as it will from here.</summary>
    public SearchCheckpoint Save()
    {
        KeepBestSafePoint();
        var state = new SearchState(parts.Counters, parts.Goal.Save(), parts.Model.Save(), parts.Descent.Save());
        Latest = WithoutState() with { Search = state };
        return Latest;
    }

    public SearchCheckpoint Ended(Ending ending) => WithoutState() with { Ending = ending };

    private SearchCheckpoint WithoutState() =>
        restored with
        {
            Start = restored.Start with { Tried = [] },
            StandIn = restored.StandIn is { } standIn
                ? standIn with
                {
                    Start = standIn.Start with { Tried = [] },
                }
                : null,
            History = [.. parts.History.Iterations],
            Warnings = [.. run.Notices.Warnings],
            Search = null,
        };

    private void KeepBestSafePoint()
    {
        var reached = parts.Reached;
        double dimension = reached.Approximation.Truncation.Dimension;
        var known = parts.Counters.BestSafe;

        // Costs from models of two sizes cannot be compared.
        bool isBetter = known is null || known.Dimension != dimension || parts.Cost < known.Cost;
        if (isBetter && parts.Goal.IsSafe(reached))
        {
            var best = new SafePoint(parts.Descent.Best.Variables, parts.Cost, dimension) { Values = reached.Values };
            parts.Counters = parts.Counters with { BestSafe = best };
        }
    }
}
