using System.Diagnostics;
using Costate.Control;

namespace Costate.Studies;

/// <summary>An optimisation: descent in a cheap model, checks in larger ones on the way, and verification at the end.</summary>
internal sealed class Search
{
    private const int DefaultIterations = 300;
    private const int BetweenUpdates = 10;
    private const int BetweenChecks = 20;

    // Iterations beyond the limit that may go to meeting constraints, and how often the verified optimum may be sent back.
    private const int MostExtraIterations = 40;
    private const int MostRounds = 4;
    private const double FarOutside = 0.1;

    private readonly Stopwatch _clock = Stopwatch.StartNew();
    private readonly List<Iteration> _history = [];
    private readonly Session _session;
    private readonly Solution _start;
    private readonly ConstraintPenalty _penalty;
    private readonly WorkingModel _model;
    private readonly Descent _descent;
    private readonly int _limit;
    private double _costAtCheck;
    private int _restarts;

    public Search(Session session)
    {
        _session = session;
        _limit = session.Problem.Definition.Optimizer.Iterations ?? DefaultIterations;

        // The start is only the point of comparison, and a poor pulse can be much harder to converge than a good one.
        var start = new Convergence(session, session.Problem.Start, Wants.Results) { MostGrowth = 4 }.Run();
        _start = Report.Of(session, start) with { Dynamics = Dynamics.Of(session.Problem, session.Problem.Start) };
        _costAtCheck = _start.Cost;
        _penalty = new(session, start.Evaluation, Math.Abs(_start.Cost) > 1e-9 ? Math.Abs(_start.Cost) : 1);
        _model = new(session, start, _penalty);
        _descent = new(session, _model, _penalty);
    }

    private bool IsConstrained => _penalty.Nodes.Count > 0;

    private double[] Excesses => _descent.Best.Evaluation.PenaltyNodes;

    public Optimization Run()
    {
        Record(_descent.Step());
        for (int round = 1; ; round++)
        {
            var stop = Descend();
            var (_, variables, own) = _descent.Best;
            variables = stop == StopReason.ZeroGradientAtStart ? [.. _session.Problem.Start] : variables;
            _session.Tell(new($"verifying the {(_descent.Iterations == 0 ? "start" : "optimum")}"));
            TellProgress(verifying: true);
            var verified = new Convergence(_session, variables, _session.Options.RecordSeries ? Wants.Series : Wants.Results, _penalty).Run();
            bool unmet = Report.UnmetConstraints(Report.Of(_session, verified)).Any();
            bool grown = _descent.Iterations < _limit && _model.Reconcile(verified, own);
            if (round == MostRounds || stop is StopReason.ZeroGradientAtStart or StopReason.NotFinite
                || !(grown || (unmet && _penalty.IsSafe(Excesses) && _descent.Iterations < _limit + MostExtraIterations)))
            {
                return Outcome.Of(_session, _start, verified, variables, stop, _history);
            }

            _penalty.Correct([.. verified.Evaluation.PenaltyNodes.Zip(own.PenaltyNodes, (better, mine) => grown ? 0 : better - mine)]);
            _descent.Resume();
        }
    }

    private StopReason Descend()
    {
        for (int atUpdate = _descent.Iterations, atCheck = atUpdate, idle = 0; ;)
        {
            while (_descent.Stop != StopReason.ZeroGradientAtStart && _model.MakeRoom(_descent.Best.Evaluation))
            {
                _descent.Resume();
            }

            int done = _descent.Iterations;
            bool safe = _penalty.IsSafe(Excesses);
            var stop = safe && Cost(_descent.Best) <= _session.Problem.Definition.Optimizer.Target ? StopReason.TargetReached
                : _descent.Stop ?? (done >= _limit + (safe ? 0 : MostExtraIterations) ? StopReason.IterationLimit : null);
            if (stop is StopReason.ZeroGradientAtStart or StopReason.NotFinite or StopReason.IterationLimit)
            {
                return stop.Value;
            }

            bool changed = false, closing = stop is not null || done >= 0.8 * _limit;
            if (done > atCheck && done < _limit && (stop is not null || done >= atCheck + BetweenChecks))
            {
                changed = _model.Check(_descent.Best.Variables, _descent.Best.Evaluation, stop is null ? _costAtCheck - Cost(_descent.Best) : 0);
                (atCheck, _costAtCheck) = (done, Cost(_descent.Best));
            }

            changed = changed || (stop == StopReason.NoDescent && done < _limit && _model.Sharpen());
            bool due = stop is null ? atCheck == done || done >= atUpdate + (done < _limit ? BetweenUpdates : BetweenUpdates / 2)
                : !(stop == StopReason.TargetReached ? _penalty.IsSafe(Excesses) : _penalty.IsSettled(Excesses)) && (idle = done == atUpdate ? idle + 1 : 0) < BetweenUpdates;
            if (IsConstrained && due && (stop is not null || done > atUpdate))
            {
                _penalty.Update(Excesses, closing);
                (atUpdate, changed) = (done, true);
            }

            if (changed)
            {
                // Far outside a constraint and unmoved by a stiffer penalty: a weak one let the search fall into a
                // stationary point, such as a pulse of zero. The stiffer one may keep it out.
                _descent.Resume(fromStart: stop is not null && idle > 0 && _penalty.Violation(Excesses) > FarOutside && _restarts++ < MostRounds);
            }
            else if (stop is not null)
            {
                return stop.Value;
            }

            if (_descent.Stop is null)
            {
                Record(_descent.Step());
            }
        }
    }

    private double Cost(Candidate candidate) => _session.Figures.Cost(candidate.Evaluation.Values);

    private OrderedDictionary<string, double> Costs(Candidate candidate) => _session.Figures.Named(_session.Figures.Costs, index => candidate.Evaluation.Values[index]);

    private void TellProgress(bool verifying) =>
        _session.Options.OnProgress?.Invoke(new(_session.Problem, _start, [.. _history], _descent.Best.Variables, Costs(_descent.Best), verifying));

    private void Record(Candidate candidate)
    {
        int number = _descent.Iterations, limit = Math.Max(_limit, number);
        if (_history is [.., var last] && last.Number == number)
        {
            return;
        }

        // The pace of the recent iterations, for the model may have grown.
        var earlier = _history.TakeLast(BetweenChecks).FirstOrDefault();
        _history.Add(new()
        {
            Number = number,
            Limit = limit,
            Costs = Costs(candidate),
            Dimension = (int)candidate.Evaluation.Approximation.Truncation.Dimension,
            Violation = IsConstrained ? _penalty.Violation(candidate.Evaluation.PenaltyNodes) : null,
            Elapsed = _clock.Elapsed,
            Remaining = earlier is null ? null : TimeSpan.FromSeconds(Math.Min(1e9, (_clock.Elapsed - earlier.Elapsed).TotalSeconds * (limit - number) / (number - earlier.Number))),
        });
        TellProgress(verifying: false);
        _session.Options.OnIteration?.Invoke(_history[^1]);
    }
}
