using Costate.Algebra;
using Costate.Control;

namespace Costate.Studies;

/// <summary>
/// Gives each parameter and each pulse a scale at which the cost curves about equally along all of them. Dimensions
/// give a first guess, and one short step along each group's gradient measures its curvature.
/// </summary>
internal static class Scaling
{
    // Each group costs a gradient, so with very many the guesses stand.
    private const int MostGroupsMeasured = 24;
    private const double Probe = 0.02;

    // A group that the cost hardly feels at the start may matter later, so no scale strays further from the others.
    private const double WidestRatio = 30;

    /// <param name="problem">The problem.</param>
    /// <param name="method">The optimiser that will use the scales.</param>
    /// <param name="gradientAt">The gradient by the problem's variables, or null where it cannot be had.</param>
    public static double[] Measure(BoundProblem problem, OptimizerMethod method, Func<double[], double[]?> gradientAt)
    {
        var groups = VariableGroup.All(problem);
        double[] Scales(Func<VariableGroup, double> factor)
        {
            var scales = new double[problem.Start.Count];
            groups.ForEach(group => Array.Fill(scales, group.Scale * factor(group), group.First, group.Length));
            return scales;
        }

        var guessed = new SearchSpace(problem, Scales(_ => 1));
        double[]? GradientAt(double[] point) => gradientAt(guessed.Variables(point)) is { } gradient ? guessed.Gradient(point, gradient) : null;
        if (GradientAt(new double[problem.Start.Count]) is not { } start || Norm(start) < 1e-9)
        {
            return guessed.Scales;
        }

        var measured = groups.ToDictionary(group => group, group => groups.Count > MostGroupsMeasured ? 0 : Curvature(group, guessed, start, GradientAt));
        var known = measured.Values.Where(curvature => curvature > 0).Select(curvature => 1 / Math.Sqrt(curvature)).Order().ToList();
        double typical = known.Count == 0 ? 1 / Math.Sqrt(Norm(start)) : known[(known.Count - 1) / 2];
        double Unit(VariableGroup group) => measured[group] > 0 ? Math.Min(1 / Math.Sqrt(measured[group]), WidestRatio * typical) : typical;

        // At unit curvature a Newton step is as long as the gradient. A step of 1 should be near both that and the guess.
        double newton = Norm(groups.SelectMany(group => group.Indices.Select(index => Unit(group) * start[index])));
        double common = method == OptimizerMethod.Sgd ? 1 : Math.Min(1 / typical, (method == OptimizerMethod.Adam ? 10 : 1) * newton);

        // Adam moves every variable by about its learning rate at once.
        return Scales(group => common * Unit(group) / (method == OptimizerMethod.Adam ? Math.Sqrt(group.Length) : 1));
    }

    private static double Curvature(VariableGroup group, SearchSpace space, double[] start, Func<double[], double[]?> gradientAt)
    {
        double slope = Norm(group.Indices.Select(index => start[index])), length = Probe;
        double[] lower = space.Lower, upper = space.Upper;
        for (int attempt = 0; attempt < 3; attempt++, length /= 30)
        {
            var point = new double[start.Length];
            foreach (int index in group.Indices)
            {
                double step = length * (slope > 1e-6 * Norm(start) ? -start[index] / slope : 1 / Math.Sqrt(group.Length));
                point[index] = Math.Clamp(step < lower[index] || step > upper[index] ? -step : step, lower[index], upper[index]);
            }

            if (Norm(point) > 0 && gradientAt(point) is { } moved)
            {
                double change = Norm(group.Indices.Select(index => moved[index] - start[index]));
                if (change < Norm(start) || attempt == 2)
                {
                    return change / Norm(point);
                }
            }
        }

        return 0;
    }

    private static double Norm(IEnumerable<double> vector) => Math.Sqrt(vector.Sum(value => value * value));
}
