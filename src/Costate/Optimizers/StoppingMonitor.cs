namespace Costate.Optimizers;

/// <summary>Counts iterations, remembers the best point and applies the <see cref="StoppingRules"/>.</summary>
internal sealed class StoppingMonitor
{
    private const int Window = 10;
    private const double ZeroGradient = 1e-10;
    private const double VanishedGradient = 1e-9;
    private const double SmallGradient = 1e-3;

    // A cost that goes to zero is measured against this share of its start.
    private const double CostFloor = 1e-12;

    // Noise and an inexact gradient let a method settle this far above the best cost: by shares of it and of the gain.
    private const double CostNoise = 1e-6;
    private const double GainGivenBack = 1e-3;

    private readonly StoppingRules rules;
    private readonly Box box;
    private readonly List<double> recentChanges = [];
    private double startCost;
    private double largestGradient;
    private bool resumed;

    public StoppingMonitor(StoppingRules rules, Box box, double[] start)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(rules.Iterations);
        if (!(rules.Tolerance >= 0) || rules.Target is double.NaN)
        {
            throw new ArgumentException("The tolerance must be at least 0 and the target a number.", nameof(rules));
        }

        this.rules = rules;
        this.box = box;
        Best = start;
    }

    public double[] Best { get; private set; }

    public double BestCost { get; private set; } = double.PositiveInfinity;

    public int Iterations { get; private set; }

    public bool MeetsTarget(Sample sample) => sample.IsFinite && sample.Cost <= rules.Target;

    /// <summary>Takes note of any trial, whether or not it becomes an iterate.</summary>
    public void Observe(Sample trial)
    {
        if (!trial.IsFinite)
        {
            // Steps cut short by a wall gain little, which is not convergence.
            recentChanges.Clear();
        }
        else if (trial.Cost < BestCost)
        {
            (Best, BestCost) = (trial.Point, trial.Cost);
        }
    }

    public StopReason? Start(Sample start)
    {
        if (!start.IsFinite)
        {
            return StopReason.NotFinite;
        }

        startCost = start.Cost;
        double gradient = ProjectedGradient(start);
        largestGradient = Math.Max(largestGradient, gradient);
        double zero = ZeroGradient * Math.Max(1, Math.Abs(start.Cost));
        if (!resumed && !MeetsTarget(start) && Vectors.LargestMagnitude(start.Gradient) < zero)
        {
            return StopReason.ZeroGradientAtStart;
        }

        return Verdict(start, gradient < zero || gradient < VanishedGradient * largestGradient);
    }

    public StopReason? CompleteIteration(Sample from, Sample to)
    {
        Iterations++;

        // A jump across a valley may leave the cost unchanged, but the slope it set off with gives it away.
        double firstOrder = Vectors.Dot(from.Gradient, Vectors.Difference(to.Point, from.Point));
        recentChanges.Add(Math.Max(Math.Abs(to.Cost - from.Cost), Math.Abs(firstOrder) / 2));
        if (recentChanges.Count > Window)
        {
            recentChanges.RemoveAt(0);
        }

        // A point well above the best is neither convergence nor a yardstick for later gradients.
        if (to.Cost - BestCost > (CostNoise * CostScale(BestCost)) + (GainGivenBack * (startCost - BestCost)))
        {
            return Verdict(to, converged: false);
        }

        double gradient = ProjectedGradient(to);
        largestGradient = Math.Max(largestGradient, gradient);
        bool stalled = recentChanges.Count == Window && IsNegligible(recentChanges.Sum(), to.Cost);
        return Verdict(to, stalled || gradient < VanishedGradient * largestGradient);
    }

    /// <summary>Names the stop at a point from which no lower cost could be found.</summary>
    public StopReason WithoutDescent(Sample point, double predictedDecrease) =>
        ProjectedGradient(point) < SmallGradient * largestGradient || IsNegligible(predictedDecrease, point.Cost)
            ? StopReason.Converged
            : StopReason.NoDescent;

    public void Resume(double[] point)
    {
        (Best, BestCost) = (point, double.PositiveInfinity);
        recentChanges.Clear();
        resumed = true;
    }

    private StopReason? Verdict(Sample sample, bool converged) =>
        MeetsTarget(sample) ? StopReason.TargetReached
        : converged ? StopReason.Converged
        : Iterations >= rules.Iterations ? StopReason.IterationLimit
        : null;

    private bool IsNegligible(double change, double cost) => change < rules.Tolerance * CostScale(cost);

    private double CostScale(double cost) => Math.Max(Math.Abs(cost), CostFloor * Math.Abs(startCost));

    private double ProjectedGradient(Sample sample) =>
        Vectors.LargestMagnitude(box.ProjectGradient(sample.Point, sample.Gradient));
}
