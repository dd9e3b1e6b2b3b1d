using System.Diagnostics;
using Costate.Accuracy.Solutions;
using Costate.Optimizing.Stages;
using Costate.Solving;

namespace Costate.Optimizing;

/// <summary>
/// An optimisation: descent in a cheap model, checks in larger ones on the way, and verification at the end. The
/// numbered steps are those under "Optimisation" in docs/accuracy.md.
/// </summary>
internal sealed class Search
{
    private readonly RunContext _run;
    private readonly SearchControl _control;
    private readonly SearchClock _clock;
    private readonly SearchParts _parts;
    private readonly SearchCheckpointer _checkpoints;
    private readonly ProgressReporter _progress;
    private readonly StopCriteria _stopCriteria;
    private readonly ModelCheckSchedule _modelChecks;
    private readonly MultiplierSchedule _multipliers;
    private readonly BestSoFar _bestSoFar;
    private readonly VerificationRounds _verification;

    private Search(RunContext run, SearchControl control, SearchCheckpoint from, SearchClock clock)
    {
        (_run, _control, _clock) = (run, control, clock);
        _progress = new(run, from, control.OnPause);

        // Step 1: a new search gets the smallest model that agrees with its start.
        _parts = SearchCheckpointer.Restore(run, from, clock);
        _checkpoints = new(run, from, _parts);
        _stopCriteria = new(_parts, clock);
        _modelChecks = new(_parts);
        _multipliers = new(_parts);
        _bestSoFar = new(run, _parts.Run, _parts.Goal, _parts.Descent.Space, from);
        _verification = new(run, _parts, _bestSoFar);
    }

    /// <summary>The outcome, and the checkpoint to keep: the ending, or after a time limit the last state.</summary>
    public static (Optimization Outcome, SearchCheckpoint Kept) Run(RunContext run, SearchControl control)
    {
        var stopwatch = Stopwatch.StartNew();
        var from = control.From ?? SearchCheckpointer.AtStart(run);
        var clock = new SearchClock(stopwatch, from, control.TimeLimit);
        ResolutionCheck.Warn(run);
        from.WarnAgain(run);
        var search = new Search(run, control, from, clock);
        search.EvaluateFirstPoint();

        // After a stand-in, the true problem may have a search of its own.
        var ending = search.RunStage();
        while (ending.FinalIterations > 0)
        {
            search = search.OnTrueProblem(ending);
            ending = search.RunStage();
        }

        return search.Finish(ending);
    }

    private Verdict RunStage()
    {
        try
        {
            return RunRounds();
        }
        catch (OperationCanceledException) when (_checkpoints.Latest is { Search: not null } && _progress.IsWatched)
        {
            ReportBestFeasiblePoint(_checkpoints.Latest);
            throw;
        }
    }

    private Verdict RunRounds()
    {
        while (true)
        {
            var stop = _parts.Counters.Stop ?? Descend();

            // A search that is resumed after a time limit goes on descending, and after any other stop verifies.
            if (stop != StopReason.TimeLimit)
            {
                _parts.Counters = _parts.Counters with { Stop = stop };
                _checkpoints.Save();
            }

            // Step 4: solve the optimum afresh, and go on if that disagrees with the search.
            _progress.Report(_checkpoints.Latest!, _parts.Descent.Best, isVerifying: true);
            if (_verification.Verify(stop) is { } verdict)
            {
                return verdict;
            }
        }
    }

    private Search OnTrueProblem(Verdict verdict)
    {
        int iterations = verdict.FinalIterations;
        _run.Notices.Tell(
            new(FormattableString.Invariant($"going on with up to {iterations} iterations on the true problem"))
        );
        _parts.Goal.Correct(new double[_parts.Reached.PenaltyNodes.Length]);
        var saved = _checkpoints.Save();
        var state = FinalStage.Begin(_run, saved.Search!, verdict.Optimum.Verified, _parts.Iterations + iterations);
        var next = new Search(_run, _control, saved with { Search = state }, _clock);
        next._parts.BeginRound(fromStart: _bestSoFar.IsWorseThanStart(verdict.Optimum));
        return next;
    }

    private StopReason Descend()
    {
        var descent = _parts.Descent;
        while (true)
        {
            _progress.Report(_checkpoints.Save(), descent.Best, isVerifying: false);

            // Step 2: grow a mode whose edge the search nears.
            while (descent.Stop != StopReason.ZeroGradientAtStart && _parts.Model.MakeRoom(_parts.Reached))
            {
                descent.Resume();
            }

            var stop = _stopCriteria.Check();
            if (stop is not null && StopCriteria.EndsDescent(stop.Value))
            {
                return stop.Value;
            }

            // Step 3: check the model. That corrects the constraints, so it comes before their multipliers move.
            bool modelChanged = _modelChecks.CheckIfDue(stop);
            bool multipliersMoved = _multipliers.UpdateIfDue(stop);
            if (modelChanged || multipliersMoved)
            {
                descent.Resume(fromStart: _multipliers.TakeRestart(stop));
            }
            else if (stop is not null)
            {
                return stop.Value;
            }

            if (descent.Stop is null)
            {
                _parts.Iterate();
            }
        }
    }

    private void EvaluateFirstPoint()
    {
        if (_parts.History.Iterations.Count == 0)
        {
            _parts.Iterate();
        }
        else if (_parts.Goal.HasChanged)
        {
            _parts.Descent.Resume();
            _parts.Counters = _parts.Counters with { Stop = null, BestSafe = null };
        }
    }

    private (Optimization Outcome, SearchCheckpoint Kept) Finish(Verdict verdict)
    {
        // Step 5: make the checks of verify.
        var ending = OptimizationBuilder.End(_run, verdict.Optimum, verdict.Stop);
        var dynamics = Dynamics.Of(_run, ending.Optimum.Evaluation.Approximation, ending.Variables);
        var ended = _checkpoints.Ended(ending);
        var outcome = OptimizationBuilder.Of(_run, ended, dynamics);
        return (outcome, ending.Stop == StopReason.TimeLimit ? _checkpoints.Latest! : ended);
    }

    private void ReportBestFeasiblePoint(SearchCheckpoint interrupted)
    {
        if (_bestSoFar.AfterInterruption(interrupted.Search!) is { } point)
        {
            _progress.Report(interrupted, point.Variables, point.Values, isVerifying: false);
        }
    }
}
