using Costate.Solving;

namespace Costate.Accuracy;

/// <summary>
/// Keeps the error from time stepping within its share of each output's allowed error. Adding up the integrator's own
/// estimates costs nothing but overstates it, so where that sum matters, or there is none, the error is taken from a
/// <see cref="StepErrorMeasurement"/>.
/// </summary>
internal sealed class StepErrors(RunContext run)
{
    /// <summary>The share of an output's allowed error that time stepping may take.</summary>
    public const double ShareOfAllowed = 0.2;

    // The share below which a measurement is not believed.
    private const double LeastBelievedShare = 0.05;

    // An error in a larger basis is taken to be at most this many times that measured in a smaller one.
    private const double CarriedMargin = 2;

    private const double ToleranceOverAccuracy = 1e-3;
    private const double LoosestTolerance = 1e-5;

    // The tolerance is divided by this margin times the excess of the error, within these limits.
    private const double TighteningMargin = 2;
    private const double LeastTightening = 4;
    private const double MostTightening = 100;
    private const double ExcessOfUnknownError = 1e3;
    private const double TighteningAfterFailure = 30;

    // An allowed error below this share of what one step may leave is beyond the reach of the error control.
    private const double UnseenOverTolerance = 1e-3;

    // An output that has changed by this share of itself comes from other dynamics than those that were measured.
    private const double MostChange = 0.1;

    /// <summary>Whether the user left the steps to the solver.</summary>
    public bool AreFree => run.Problem.Definition.Solver is { Tolerance: null, Step: null };

    /// <summary>Errors measured in a smaller model of the same problem, with a margin.</summary>
    public static double[] Carried(double[] measured, Evaluation larger)
    {
        double[] carried = Array.ConvertAll(measured, error => CarriedMargin * error);
        return HasOwnEstimates(larger) ? [.. carried.Zip(larger.StepErrors, Math.Min)] : carried;
    }

    /// <summary>A model with the longest steps that the problem's accuracy, bounds and target may allow.</summary>
    public Approximation Loosest(Approximation model)
    {
        if (!AreFree)
        {
            return model;
        }

        double accuracy = run.Problem.Definition.Solver.Accuracy;
        double tolerance = Math.Min(ToleranceOverAccuracy * accuracy, run.Outputs.Scales.LoosestTolerance);
        return model.WithTolerance(Math.Clamp(tolerance, run.Stepping.Tolerance, LoosestTolerance));
    }

    /// <summary>
    /// Solves a model, with shorter steps if it must: the error of long ones can push a small population below zero,
    /// inside a logarithm or a root.
    /// </summary>
    public Evaluation Solve(
        Approximation model,
        IReadOnlyList<double> variables,
        EvaluationFlags flags,
        ObjectiveWeights? weights
    )
    {
        try
        {
            return run.Evaluate(model, variables, flags, weights);
        }
        catch (NumericalException) when (AreFree && model.Stepping.Tolerance > run.Stepping.Tolerance)
        {
            double tolerance = Math.Max(model.Stepping.Tolerance / TighteningAfterFailure, model.Stepping.Tightest);
            var stepping = model.Stepping with { Tolerance = tolerance, SingleBackward = false };
            return Solve(model with { Stepping = stepping }, variables, flags, weights);
        }
    }

    /// <summary>The evaluation and its errors, after a solve with shorter steps if it needs and may have one.</summary>
    public (Evaluation Evaluation, double[] Errors) Settle(
        Evaluation evaluation,
        IReadOnlyList<double> variables,
        EvaluationFlags flags,
        ObjectiveWeights? weights
    )
    {
        if (HasUnseenOutputs(evaluation))
        {
            var stepping = evaluation.Approximation.Stepping with { FollowsEveryRate = true };
            evaluation = run.Evaluate(evaluation.Approximation with { Stepping = stepping }, variables, flags, weights);
        }

        if (HasOwnEstimates(evaluation) && Excess(evaluation, evaluation.StepErrors) <= 1)
        {
            return (evaluation, evaluation.StepErrors);
        }

        var measurement = new StepErrorMeasurement(run, variables, AreFree);
        var model = evaluation.Approximation;
        double[] errors = measurement.Of(evaluation);
        while (AreFree && Excess(evaluation, errors) > 1 && CanTighten(model))
        {
            double factor = Math.Clamp(TighteningMargin * Excess(evaluation, errors), LeastTightening, MostTightening);
            model = Tightened(model, factor);
            var tighter = run.Evaluate(model, variables, flags, weights);
            errors = measurement.AfterTightening(evaluation, tighter, factor);
            evaluation = tighter;
        }

        return (evaluation, errors);
    }

    public bool CanTighten(Approximation model) =>
        model.Stepping.FixedStep is null
        && (
            model.Stepping.Tolerance > model.Stepping.Tightest
            || (model.Stepping.Single && run.Fits(model.Tighter(), gradient: run.Problem.Start.Count > 0))
        );

    /// <summary>A model with a smaller tolerance, and in double precision if single has none left.</summary>
    public static Approximation Tightened(Approximation model, double factor)
    {
        var stepping = model.Stepping;
        stepping = stepping with { Single = stepping.Single && stepping.Tolerance > stepping.Tightest };
        return model with
        {
            Stepping = stepping with { Tolerance = Math.Max(stepping.Tolerance / factor, stepping.Tightest) },
        };
    }

    /// <summary>Whether errors that were measured in a smaller model need measuring in a larger one.</summary>
    public bool AreOutdated(Evaluation measured, Evaluation larger) =>
        HasUnseenOutputs(larger)
        || (larger != measured && Work.IsLittle(larger))
        || run.Outputs.Indices.Any(index =>
            Math.Abs(larger.Values[index] - measured.Values[index])
            > Math.Max(MostChange * Math.Abs(larger.Values[index]), Allowed(index, larger))
        );

    /// <summary>
    /// In any one output two solves can agree by chance, so a measurement shows that an error is small enough, but not
    /// how far below that it lies. Only the integrator's own sum can say so.
    /// </summary>
    public double[] Believed(Evaluation evaluation, double[] errors) =>
        AtLeast(evaluation, errors, index => LeastBelievedShare * Allowed(index, evaluation));

    /// <summary>The errors to report: as much as time stepping may take, where the truncation leaves that.</summary>
    public double[] Stated(Evaluation evaluation, double[] errors, double[]? truncation) =>
        AtLeast(evaluation, errors, index =>
            Math.Min(
                ShareOfAllowed * Allowed(index, evaluation),
                Allowed(index, evaluation) - (truncation?[index] ?? 0)
            )
        );

    /// <summary>Warns of steps that the problem sets, and that are too long for its accuracy.</summary>
    public void WarnIfLarge(Evaluation evaluation, double[] errors)
    {
        var outputs = run.Outputs;
        int index = outputs.Indices.FirstOrDefault(each => errors[each] > Allowed(each, evaluation), -1);
        if (index < 0 || AreFree)
        {
            return;
        }

        string error = outputs.Quantity(index, errors[index]).ToString(2);
        string text = $"time stepping puts an error of about {error} in {outputs.Label(index)}; {Remedy(evaluation)}";
        run.Notices.Tell(new(text, IsWarning: true, outputs.All[index].At));
    }

    private static double[] AtLeast(Evaluation evaluation, double[] errors, Func<int, double> least) =>
        HasOwnEstimates(evaluation)
            ?
            [
                .. errors.Select(
                    (error, index) => Math.Max(error, double.MinNumber(evaluation.StepErrors[index], least(index)))
                ),
            ]
            : errors;

    private static bool HasOwnEstimates(Evaluation evaluation) =>
        evaluation.Approximation.Stepping.Scheme.EstimatesError;

    /// <summary>Whether a nonzero output lies so far below the tolerance that no step answers to it.</summary>
    private bool HasUnseenOutputs(Evaluation evaluation)
    {
        var stepping = evaluation.Approximation.Stepping;
        bool IsUnseen(int index) =>
            Math.Abs(evaluation.Values[index]) > Allowed(index, evaluation)
            && Allowed(index, evaluation) < UnseenOverTolerance * stepping.Tolerance * evaluation.Ranges[index];

        return stepping is { FixedStep: null, FollowsEveryRate: false } && run.Outputs.Indices.Any(IsUnseen);
    }

    private string Remedy(Evaluation evaluation)
    {
        bool isAdaptive = evaluation.Approximation.Stepping.FixedStep is null;
        string remedy = isAdaptive ? "tighten [solver] tolerance" : "shorten [solver] step";
        return run.Stepping.Single ? $"{remedy}, or use double precision" : remedy;
    }

    private double Allowed(int index, Evaluation evaluation) => run.Outputs.Allowed(index, evaluation.Values);

    /// <summary>The largest ratio of an error to what time stepping may take.</summary>
    private double Excess(Evaluation evaluation, double[] errors)
    {
        double Ratio(double error, int index) =>
            double.IsNaN(error) ? ExcessOfUnknownError : error / (ShareOfAllowed * Allowed(index, evaluation));

        return errors.Select(Ratio).DefaultIfEmpty().Max();
    }
}
