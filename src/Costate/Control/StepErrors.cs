namespace Costate.Control;

/// <summary>
/// The error from time stepping. Adding up the integrator's own estimates costs nothing but overstates it, so where
/// that sum matters, or there is none, the error is measured by solving again with other steps.
/// </summary>
internal sealed class StepErrors(Session session)
{
    // The share of a figure's allowed error that time stepping may take.
    private const double Share = 0.3;

    public Converged Complete(Converged converged, IReadOnlyList<double> variables, Wants wants)
    {
        var (evaluation, figures) = (converged.Evaluation, session.Figures);
        bool Exceeds(double[] errors, int index) => !(errors[index] <= Share * figures.Allowed(index, evaluation.Values));
        var (model, errors) = (evaluation.Approximation, evaluation.StepErrors);
        bool canTighten = session.Problem.Definition.Solver is { Tolerance: null, Step: null };
        if (model.Stepping.Tableau is null)
        {
            errors = ByDoubling(evaluation, variables);
        }

        while (model.Stepping.Tableau is not null && figures.Indices.Any(index => Exceeds(errors, index)))
        {
            var tighter = Evaluation.Of(session, model = model.Tighter(), variables, canTighten ? wants : Wants.Results);
            errors = Differences(evaluation, tighter, 1.1);
            evaluation = canTighten ? tighter : evaluation;
            if (!canTighten || model.Stepping.Tolerance <= 1e-12)
            {
                break;
            }
        }

        foreach (int index in figures.Indices.Where(index => errors[index] > figures.Allowed(index, evaluation.Values)).Take(1))
        {
            session.Tell(new(
                $"time stepping puts an error of about {figures.Quantity(index, errors[index]).ToString(2)} in {figures.Label(index)}; "
                + (model.Stepping.FixedStep is null ? "tighten [solver] tolerance" : "shorten [solver] step"),
                IsWarning: true,
                figures.All[index].At));
        }

        return converged with { Evaluation = evaluation, Stepping = errors };
    }

    private static double[] Differences(Evaluation a, Evaluation b, double factor) => [.. a.Values.Zip(b.Values, (x, y) => factor * Math.Abs(x - y))];

    // At second order, twice the step has four times the error, so the difference is three times it. Half of the
    // difference leaves a margin for the next order.
    private double[] ByDoubling(Evaluation evaluation, IReadOnlyList<double> variables)
    {
        var model = evaluation.Approximation;
        try
        {
            return Differences(evaluation, Evaluation.Of(session, model with { Stepping = model.Stepping with { FixedStep = 2 * model.Stepping.FixedStep } }, variables, Wants.Results), 0.5);
        }
        catch (NumericalException)
        {
            return Differences(evaluation, Evaluation.Of(session, model.Tighter(), variables, Wants.Results), 2);
        }
    }
}
