using Costate.Compiler.Lowering;
using Costate.Numerics.SparseSolvers;

namespace Costate.Compiler.SteadyStates;

/// <summary>
/// Solves Lx + b = 0 at a fixed trace, with x and the residual in 32 digits. A mode that relaxes at the rate λ is off
/// by residual / λ, so a residual of 1e-30 of the fastest rate resolves modes down to about 1e-24 of it.
/// More digits would gain little, since the rounding of the operators themselves adds rates of about 1e-32.
/// </summary>
internal sealed class Refinement
{
    /// <summary>The numbers held for each element of ρ, besides those of GMRES and the preconditioner.</summary>
    public const int NumbersHeld = 44;

    public const int ShortestCycle = 10;

    private const double Floor = 1e-30;

    // One cycle works in double precision, so it can gain no more than this.
    private const double GainOfCycle = 1e-11;

    // Short cycles are cheap, but cannot find slow modes. They double in length until they make good gains.
    private const int FirstCycle = 25;
    private const int LongestCycle = 400;
    private const double GoodGain = 0.1;

    // A solve is given up once more than so many of the longest cycles have not halved the residual.
    private const int MostStalls = 2;
    private const double LeastGain = 0.5;

    // From this length on, the gain of a cycle tells whether the steps that are left will do.
    private const int TellingCycle = 100;

    private const int Polishes = 2;

    private readonly Liouvillian _equation;
    private readonly IPreconditioner _inverse;
    private readonly CancellationToken _cancellation;
    private readonly SplitMatrix[] _wide;
    private readonly SplitMatrix[] _ofSteps;
    private readonly int _longest;
    private double _stepsLeft;

    public Refinement(Liouvillian equation, IPreconditioner inverse, Allowance allowance, double mostSteps)
    {
        _stepsLeft = mostSteps;
        (_equation, _inverse, _cancellation) = (equation, inverse, allowance.Cancellation);
        _wide = Liouvillian.Workspace(equation.Size, isWide: true);

        // The few steps of a direct inverse go to the slowest modes, which plain rounding would bury.
        _ofSteps = inverse.IsDirect ? _wide : Liouvillian.Workspace(equation.Size, isWide: false);
        double vectors = (allowance.Bytes - inverse.Bytes) / (sizeof(double) * Math.Pow(equation.Size, 2));

        // A step keeps two vectors, and those of the last cycle may still await collection.
        _longest = (int)Math.Clamp((vectors - NumbersHeld) / 4, ShortestCycle, LongestCycle);
    }

    /// <summary>The steady state that a state relaxes to, or null if the solve does not converge.</summary>
    /// <param name="start">A packed state.</param>
    /// <param name="isEnough">Ends the solve early.</param>
    public WideVector? Relax(double[] start, Func<double[], bool>? isEnough = null)
    {
        if (_inverse.IsDirect)
        {
            // This is one implicit step, so long that only the slowest modes are left.
            double[] relaxed = _inverse.Solve(start);
            start = new double[start.Length];
            DenseUpdates.AddScaled(start, 1 / SplitMatrix.Trace(relaxed, _equation.Size), relaxed);
        }

        var rho = new WideVector(start, new double[start.Length]);
        return Refine(rho, source: null, sourceScale: 0, rho, isEnough);
    }

    /// <summary>The change of a steady state for a change of its equation, or null likewise.</summary>
    public WideVector? Response(WideVector rho, Liouvillian change) =>
        Refine(new(rho.High.Length), change.Apply(rho, _wide), change.Norm * Gmres.Norm(rho.High), rho, null);

    private WideVector? Refine(
        WideVector solution,
        WideVector? source,
        double sourceScale,
        WideVector rho,
        Func<double[], bool>? isEnough
    )
    {
        var gmres = new Gmres(x => _equation.Apply(new(x, null), _ofSteps).Rounded(), x => Step(x, rho));
        var (steps, previous, stalls) = (Math.Min(FirstCycle, _longest), double.PositiveInfinity, 0);
        while (isEnough?.Invoke(solution.High) != true)
        {
            double[] residual = Residual(solution, source);
            double size = Gmres.Norm(residual);
            double floor = Floor * ((_equation.Norm * Gmres.Norm(solution.High)) + sourceScale);
            if (size <= floor && double.IsFinite(floor))
            {
                return _inverse.IsDirect && isEnough is null ? Polished(solution, source, rho) : solution;
            }

            stalls += steps == _longest && size > LeastGain * previous ? 1 : 0;
            bool showsPace = steps >= TellingCycle && size < previous && isEnough is null;
            double foreseen = showsPace ? steps * Math.Log(size / floor) / Math.Log(previous / size) : 0;
            if (!double.IsFinite(size) || stalls > MostStalls || foreseen > _stepsLeft)
            {
                return null;
            }

            steps = size > GoodGain * previous ? Math.Min(2 * steps, _longest) : steps;
            previous = size;
            gmres.Improve(solution, residual, Math.Max(GainOfCycle * size, floor / 2), steps);
        }

        return solution;
    }

    /// <summary>A norm does not see the smallest elements. Plain steps give each its own relative accuracy.</summary>
    private WideVector Polished(WideVector solution, WideVector? source, WideVector rho)
    {
        for (int step = 0; step < Polishes; step++)
        {
            solution.AddScaled(1, new(Step(Residual(solution, source), rho), null));
            solution.Carry();
        }

        return solution;
    }

    private double[] Residual(WideVector solution, WideVector? source)
    {
        var (residual, image) = (new WideVector(solution.High.Length), _equation.Apply(solution, _wide));
        residual.AddScaled(-1, image);
        if (source is not null)
        {
            residual.AddScaled(-1, source);
        }

        return residual.Rounded();
    }

    /// <summary>A correction without trace. That is taken out along ρ, which the equation hardly changes.</summary>
    private double[] Step(double[] residual, WideVector rho)
    {
        _cancellation.ThrowIfCancellationRequested();
        _stepsLeft--;
        double[] step = _inverse.Solve(residual);
        double share = SplitMatrix.Trace(step, _equation.Size) / SplitMatrix.Trace(rho.High, _equation.Size);
        DenseUpdates.AddScaled(step, -share, rho.High);
        return step;
    }
}
