using Costate.Adjoint;
using Costate.Binding;
using Costate.Diagnostics;
using Costate.Integrators;
using Costate.Kernels.Cpu;
using Costate.Lowering;

namespace Costate.Control;

/// <summary>Shares the memory for density matrices among the solves of one evaluation.</summary>
internal sealed class MemoryBudget(BoundProblem problem, long? limit)
{
    private const double ShareOfMachine = 0.6;

    // Half go to the whole run and the rest to its gaps. A run of very many lifetimes overdraws this by a few for each halving.
    private const int FewestCheckpoints = 3 * Checkpoints.Fewest;

    /// <summary>The runtime's figure respects a container's limit.</summary>
    public double Bytes { get; } = limit ?? (ShareOfMachine * GC.GetGCMemoryInfo().TotalAvailableMemoryBytes);

    public bool Fits(Truncation truncation, Stepping stepping, bool gradient, int solves = 1) => Needed(truncation, stepping, gradient, solves) <= Bytes;

    /// <summary>Refuses a model that cannot be solved even one state at a time.</summary>
    public void Require(Truncation truncation, Stepping stepping, bool gradient, int solves = 1)
    {
        if (!Fits(truncation, stepping, gradient, solves))
        {
            var largest = problem.Modes[Enumerable.Range(0, problem.Modes.Count).MaxBy(mode => truncation.Levels[mode])];
            throw new ProblemException(
                largest.At,
                FormattableString.Invariant($"a basis of N = {truncation.Dimension:g9} states needs {ByteSize.Format(Needed(truncation, stepping, gradient, solves))} of memory")
                + $"{(gradient ? " for a gradient" : "")}, and the limit is {ByteSize.Format(Bytes)}",
                largest.Levels is null ? "raise --memory, or reduce the number of modes or their excitation"
                    : $"lower the levels of '{largest.Name}', remove them so that they are chosen automatically, or raise --memory");
        }
    }

    /// <summary>How many solves may run at once, and how many checkpoints each may hold.</summary>
    public (int AtOnce, long Checkpoints) Share(Truncation truncation, Stepping stepping, bool gradient, int solves, int threads)
    {
        Require(truncation, stepping, gradient, solves);
        double matrices = Bytes / CpuBackend.MatrixBytes(truncation.Dimension), each = Working(stepping, gradient);

        // Solves side by side must leave half of the memory to checkpoints.
        double room = gradient ? Math.Min(matrices / 2, matrices - (solves * FewestCheckpoints)) : matrices;
        int atOnce = (int)Math.Clamp(room / each, 1, Math.Max(1, Math.Min(solves, threads)));
        return (atOnce, gradient ? (long)((matrices - (atOnce * each)) / Math.Max(1, solves)) : 0);
    }

    // A backward pass integrates two matrices, and a third while it solves a gap again.
    private static double Working(Stepping stepping, bool gradient) =>
        4 + (gradient ? 3 * stepping.Footprint(interpolating: false) : stepping.Footprint(interpolating: true));

    private static double Needed(Truncation truncation, Stepping stepping, bool gradient, int solves) =>
        CpuBackend.MatrixBytes(truncation.Dimension) * (Working(stepping, gradient) + (gradient ? solves * FewestCheckpoints : 0));
}
