using Costate.Numerics.Optimizers;
using Costate.Solving;

namespace Costate.Optimizing;

/// <summary>A point of the search, and what the working model found there.</summary>
internal sealed record Candidate(double[] Point, double[] Variables, Evaluation Evaluation);

/// <summary>Steps the chosen optimiser on the working model.</summary>
internal sealed class Descent
{
    // A trial that needs this many times the usual steps has run off to absurd amplitudes, and is backed away from.
    private const int MostStepsRatio = 30;
    private const int StepsAlwaysAllowed = 100_000;

    // Plain descent has no line search to tell it that its step is unstable, so it backs away from this rise, as a
    // share of the cost. A penalty that has stiffened makes it swing without running away, so then less is too much.
    private const double MostRise = 0.5;
    private const double MostRiseWithMultipliers = 1e-3;

    private readonly RunContext _run;
    private readonly WorkingModel _model;
    private readonly Goal _goal;
    private readonly SearchSpace _space;
    private readonly NoiseFilter _filter;
    private readonly IOptimizer _optimizer;
    private readonly double _unit;
    private (double[] Variables, Evaluation Evaluation)? _start;
    private Candidate? _best;

    public Descent(RunContext run, WorkingModel model, Goal goal, State? saved)
    {
        (_run, _model, _goal) = (run, model, goal);
        var settings = run.Problem.Definition.Optimizer;
        _unit = saved?.Unit ?? goal.Unit;
        _space = new(run.Problem, saved?.Scales ?? Scaling.Measure(run.Problem, settings.Method, Probe));
        _filter = new(run.Outputs, goal, _space);
        _optimizer = OptimizerFactory.Create(settings, _space);
        if (saved is not null)
        {
            _optimizer.Restore(saved.Optimizer);
            _best = saved.Best;
        }
    }

    public int Iterations => _optimizer.Iterations;

    public StopReason? Stop => _optimizer.Stop;

    /// <summary>The lowest point since the objective last changed.</summary>
    public Candidate Best => _best!;

    public SearchSpace Space => _space;

    /// <summary>A model that gives up on a trial which takes far more steps than a usual point.</summary>
    public static Approximation ForTrial(Approximation model, Evaluation usual) =>
        model with
        {
            Stepping = model.Stepping with { MostSteps = StepsAlwaysAllowed + (MostStepsRatio * usual.Steps) },
        };

    public State Save() => new(_space.Scales, _optimizer.Save(), Best) { Unit = _unit };

    /// <summary>Evaluates until the start is known or an iteration is complete. Returns the point reached.</summary>
    public Candidate Step()
    {
        while (true)
        {
            double[] point = [.. _optimizer.Trial];
            var candidate = Evaluate(point);
            if (_best is null || candidate?.Evaluation.Objective < _best.Evaluation.Objective)
            {
                _best = candidate;
            }

            bool complete = Tell(point, candidate?.Evaluation);
            if (complete || Stop is not null)
            {
                return _optimizer is LbfgsB ? Best : candidate ?? Best;
            }
        }
    }

    /// <summary>Goes on from the best point, after the model or the multipliers have changed.</summary>
    /// <param name="fromStart">Goes back to the start instead.</param>
    public void Resume(bool fromStart = false) => ResumeAt(fromStart ? new double[Best.Point.Length] : Best.Point);

    public void ResumeAt(double[] point)
    {
        _optimizer.Resume(point);
        _best = null;
        Step();
    }

    /// <summary>Null if the point is a step too far.</summary>
    private Candidate? Evaluate(double[] point)
    {
        double[] variables = _space.Variables(point);
        if (_best is null)
        {
            return new(point, variables, First(variables));
        }

        var trial = Trial(variables, _best.Evaluation);
        return trial is null ? null : _filter.Apply(_best, new(point, variables, trial));
    }

    /// <summary>Tells the optimiser what its trial gave, if anything. Returns whether that ends an iteration.</summary>
    private bool Tell(double[] point, Evaluation? evaluation) =>
        evaluation is null
            ? _optimizer.Tell(double.NaN, point)
            : _optimizer.Tell(evaluation.Objective / _unit, _space.Gradient(point, InUnit(evaluation.Gradient!)));

    private Evaluation First(double[] variables)
    {
        var known = _start?.Variables.SequenceEqual(variables) == true ? _start.Value.Evaluation : null;
        _start = null;
        return known ?? _model.Solve(variables, EvaluationFlags.Gradient);
    }

    private double[]? Probe(double[] variables)
    {
        _start ??= (variables, _model.Solve(variables, EvaluationFlags.Gradient));
        var (origin, start) = _start.Value;
        var found = origin == variables ? start : Trial(variables, start);
        return found is null ? null : InUnit(found.Gradient!);
    }

    private double[] InUnit(double[] gradient) => Array.ConvertAll(gradient, derivative => derivative / _unit);

    private Evaluation? Trial(double[] variables, Evaluation usual)
    {
        var model = ForTrial(_model.Current, usual);
        try
        {
            var trial = _run.Evaluate(model, variables, EvaluationFlags.Gradient, _goal.Weights);
            double mostRise = (_goal.HasMultipliers ? MostRiseWithMultipliers : MostRise) * _goal.CostScale;
            bool diverges = _optimizer is GradientDescent && trial.Objective - usual.Objective > mostRise;
            bool leavesBasis = _model.IsBeyond(trial) && !_model.IsBeyond(usual);
            return diverges || leavesBasis ? null : trial;
        }
        catch (Exception fault) when (fault is NumericalException or ProblemException)
        {
            // A negative rate, a ket beyond its levels or a cost that is not finite marks a step too far.
            return null;
        }
    }

    public sealed record State(double[] Scales, OptimizerState Optimizer, Candidate Best)
    {
        /// <summary>What the optimiser's costs have been divided by.</summary>
        public double Unit { get; init; } = 1;
    }
}
