using System.Runtime.InteropServices;

namespace Costate.Kernels;

/// <summary>Work in a fixed number of chunks that any thread may do.</summary>
internal interface IChunkedWork
{
    /// <param name="chunk">The chunk to do.</param>
    /// <param name="seat">0 for the owner, and 1 + its thread's number for a helper.</param>
    void Execute(int chunk, int seat);
}

/// <summary>
/// Where one solve offers its chunks to idle threads. The owner works from the front and helpers from the back, so
/// each keeps the same rows in its cache, and the owner never waits for a helper that has not yet begun.
/// </summary>
internal sealed class WorkBoard(IChunkedWork work, int chunks)
{
    private const int Front = 1 << 16;
    private const int SpinsBeforeYield = 5000;

    private Counters _counters;

    /// <summary>Does every chunk, with whatever help there is.</summary>
    public void Run()
    {
        int own = 1;
        _counters.Helped = 0;
        Volatile.Write(ref _counters.Unclaimed, Front + chunks);
        work.Execute(0, 0);
        for (; TryClaim(Front, out int range); own++)
        {
            work.Execute(range / Front, 0);
        }

        for (int spins = 0; own + Volatile.Read(ref _counters.Helped) < chunks; spins++)
        {
            if (spins > SpinsBeforeYield)
            {
                Thread.Yield();
            }
            else
            {
                Thread.SpinWait(1);
            }
        }
    }

    public bool TryHelp(int thread)
    {
        if (!TryClaim(-1, out int range))
        {
            return false;
        }

        work.Execute((range % Front) - 1, 1 + thread);
        Interlocked.Increment(ref _counters.Helped);
        return true;
    }

    private bool TryClaim(int change, out int range)
    {
        do
        {
            range = Volatile.Read(ref _counters.Unclaimed);
            if (range / Front >= range % Front)
            {
                return false;
            }
        }
        while (Interlocked.CompareExchange(ref _counters.Unclaimed, range + change, range) != range);
        return true;
    }

    // Each on a cache line of its own.
    [StructLayout(LayoutKind.Explicit, Size = 192)]
    private struct Counters
    {
        /// <summary>The first unclaimed chunk times <see cref="Front"/>, plus one past the last.</summary>
        [FieldOffset(64)]
        public int Unclaimed;

        [FieldOffset(128)]
        public int Helped;
    }
}
