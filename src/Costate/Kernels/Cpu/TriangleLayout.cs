using System.Numerics;

namespace Costate.Kernels.Cpu;

/// <summary>
/// Where the elements of a Hermitian matrix are kept. Only square blocks on and above the diagonal are computed,
/// in tiles of four rows by one vector; four rows of tiles are a strip.
/// A packed matrix is its tiles one after another, so that linear combinations stream through memory.
/// An operand is whole rows, real parts then imaginary parts, so that a kernel can read them at any shift.
/// </summary>
internal sealed class TriangleLayout
{
    public const int TileRows = 4;

    // Below this many elements a chunk costs more to hand to another thread than to do.
    private const int SmallestChunk = 1024;
    private const int MostChunks = 64;

    private readonly long[] _stripStarts;

    public TriangleLayout(int dimension, int width, int elementBytes)
    {
        Dimension = dimension;
        Width = width;
        Block = Math.Max(TileRows, width);
        Blocks = (dimension + Block - 1) / Block;
        Padded = Blocks * Block;

        // An odd number of cache lines spreads the rows of a tile over the cache sets.
        int line = 64 / elementBytes;
        Stride = (((Padded + line - 1) / line) | 1) * line;

        _stripStarts = new long[(Padded / TileRows) + 1];
        for (int strip = 0; strip < Padded / TileRows; strip++)
        {
            _stripStarts[strip + 1] = _stripStarts[strip] + (2L * TileRows * (Padded - FirstColumn(strip * TileRows)));
        }

        ChunkStarts = SplitEvenly();
    }

    public int Dimension { get; }

    /// <summary>The numbers in a vector.</summary>
    public int Width { get; }

    /// <summary>The side of a block.</summary>
    public int Block { get; }

    public int Blocks { get; }

    /// <summary>The dimension, rounded up to whole blocks.</summary>
    public int Padded { get; }

    /// <summary>In an operand, the distance from a row's real parts to its imaginary parts: half a row.</summary>
    public int Stride { get; }

    public long PackedLength => _stripStarts[^1];

    /// <summary>The zeros before and after an operand, which kernels may read beside the elements they want.</summary>
    public long Margin => 2L * Stride * (Block + 1);

    public long OperandLength => (2L * Stride * Padded) + (2 * Margin);

    /// <summary>The first block row of each chunk, and the end of the last. They do not depend on the threads.</summary>
    public int[] ChunkStarts { get; }

    public int Chunks => ChunkStarts.Length - 1;

    public int FirstColumn(int row) => row / Block * Block;

    /// <summary>Where the strip that holds a row starts in a packed matrix.</summary>
    public long StripStart(int row) => _stripStarts[row / TileRows];

    /// <summary>Where a stored element's real part is in a packed matrix. Its imaginary part is one vector further.</summary>
    public long PackedIndex(int row, int column)
    {
        int along = column - FirstColumn(row), lane = along & (Width - 1);
        return StripStart(row) + (2L * TileRows * (along - lane)) + (2 * Width * (row % TileRows)) + lane;
    }

    private int[] SplitEvenly()
    {
        long wanted = Math.Clamp(PackedLength / 2 / SmallestChunk, 1, Math.Min(MostChunks, Math.Max(1, Blocks / 4)));
        int chunks = 1 << BitOperations.Log2((ulong)wanted);
        var starts = new int[chunks + 1];
        for (int chunk = 1, block = 0; chunk <= chunks; chunk++)
        {
            double goal = (double)PackedLength * chunk / chunks;
            while (block < Blocks && StripStart(block * Block) + StripStart((block + 1) * Block) < 2 * goal)
            {
                block++;
            }

            starts[chunk] = block;
        }

        return starts;
    }
}
