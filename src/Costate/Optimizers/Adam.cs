namespace Costate.Optimizers;

/// <summary>Adam (Kingma and Ba), projected on the bounds.</summary>
internal sealed class Adam(
    double[] start, double[] lower, double[] upper, StoppingRules rules, double learningRate, double beta1, double beta2)
    : FirstOrderOptimizer(start, lower, upper, rules, learningRate)
{
    // Relative to the largest component, so that the cost's unit does not matter.
    private const double Epsilon = 1e-8;

    private readonly double beta1 = CheckedDecay(beta1, nameof(beta1));
    private readonly double beta2 = CheckedDecay(beta2, nameof(beta2));
    private readonly double[] mean = new double[start.Length];
    private readonly double[] meanSquare = new double[start.Length];
    private int updates;

    protected override double[] ProposeStep(double rate)
    {
        // Pressing against a bound must not build up momentum that holds the variable there later.
        double[] gradient = Current.Gradient, projected = Box.ProjectGradient(Current.Point, gradient);
        for (int i = 0; i < mean.Length; i++)
        {
            mean[i] = (beta1 * mean[i]) + ((1 - beta1) * projected[i]);
            meanSquare[i] = (beta2 * meanSquare[i]) + ((1 - beta2) * gradient[i] * gradient[i]);
        }

        updates++;
        double unbiasedRate = rate * Math.Sqrt(1 - Math.Pow(beta2, updates)) / (1 - Math.Pow(beta1, updates));
        double floor = Epsilon * Math.Sqrt(Vectors.LargestMagnitude(meanSquare));
        var step = new double[mean.Length];
        for (int i = 0; i < step.Length; i++)
        {
            double size = Math.Sqrt(meanSquare[i]) + floor;
            step[i] = size > 0 ? -unbiasedRate * mean[i] / size : 0;
        }

        return step;
    }
}
