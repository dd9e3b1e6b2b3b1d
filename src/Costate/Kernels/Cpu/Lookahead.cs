using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;

namespace Costate.Kernels.Cpu;

/// <summary>
/// Memory that will soon be wanted: the next place in it, and how far that moves with each tile. A product reads too
/// many rows at once for the processor to foresee them. Linear combinations are left to it, for it streams them faster.
/// </summary>
internal unsafe struct Lookahead(void* next, nint step)
{
    /// <summary>The rows that the next strip is the first to read, the result, and the next operand.</summary>
    public const int Most = 3;

    private const int CacheLine = 64;

    private readonly nint _step = (step + CacheLine - 1) & -CacheLine;
    private byte* _next = (byte*)next;

    /// <summary>Asks for one tile's share of each, so that the wait for main memory hides behind the arithmetic.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Fetch(Lookahead* each, Lookahead* end)
    {
        for (; Sse.IsSupported && each < end; each++)
        {
            for (byte* line = each->_next, stop = each->_next += each->_step; line < stop; line += CacheLine)
            {
                Sse.Prefetch1(line);
            }
        }
    }
}
