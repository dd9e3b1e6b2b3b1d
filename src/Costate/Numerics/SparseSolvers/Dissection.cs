using System.Runtime.CompilerServices;

namespace Costate.Numerics.SparseSolvers;

/// <summary>Unknowns that are eliminated together.</summary>
/// <param name="Pivots">The unknowns.</param>
/// <param name="Border">The later unknowns that their elimination changes.</param>
/// <param name="Children">The numbers of the separators whose remainders it takes up.</param>
internal sealed record Separator(int[] Pivots, int[] Border, int[] Children);

/// <summary>
/// An order of elimination that keeps a sparse factorisation sparse: nested dissection, by the levels of a
/// breadth-first search (George and Liu). The unknowns that cut a graph in two come after both halves.
/// </summary>
internal sealed class Dissection
{
    // Smaller sets are cheaper to eliminate as one dense block.
    private const int UsualLeaf = 24;

    private readonly int[] _starts;
    private readonly int[] _neighbours;
    private readonly int _leaf;
    private readonly double _mostWork;
    private readonly CancellationToken _cancellation;

    // A search visits the unknowns that bear one mark, and gives them a new one.
    private readonly int[] _marks;
    private readonly int[] _depths;
    private readonly int[] _queue;
    private int _lastMark;
    private int _placed;
    private double _stored;

    private Dissection(
        CompressedRows rows,
        CompressedRows columns,
        double mostWork,
        int leaf,
        CancellationToken cancellation
    )
    {
        int size = rows.Size;
        (_mostWork, _leaf, _cancellation) = (mostWork, leaf, cancellation);
        (_marks, _depths, _queue, Places) = (new int[size], new int[size], new int[size], new int[size]);
        Array.Fill(Places, int.MaxValue);
        _starts = new int[size + 1];
        var neighbours = new List<int>(rows.Count);
        for (int unknown = 0; unknown < size; unknown++)
        {
            _marks[unknown] = ++_lastMark;
            AddUnmarked(rows.Columns(unknown), neighbours);
            AddUnmarked(columns.Columns(unknown), neighbours);
            _starts[unknown + 1] = neighbours.Count;
        }

        _neighbours = [.. neighbours];
    }

    /// <summary>In the order of elimination.</summary>
    public List<Separator> Separators { get; } = [];

    /// <summary>Each unknown's place in that order.</summary>
    public int[] Places { get; }

    /// <summary>The floating-point operations of the factorisation.</summary>
    public double Work { get; private set; }

    /// <summary>The elements of the largest front, unless pivots are delayed.</summary>
    public double LargestFront { get; private set; }

    /// <summary>Its memory: the factors, and a front beside the remainders that it takes up.</summary>
    public double Bytes => sizeof(double) * (_stored + (3 * LargestFront));

    /// <summary>The order for a matrix and its transpose, or null if it takes more than so much work.</summary>
    public static Dissection? Of(
        CompressedRows rows,
        CompressedRows columns,
        double mostWork,
        int leaf = UsualLeaf,
        CancellationToken cancellation = default
    )
    {
        var dissection = new Dissection(rows, columns, mostWork, leaf, cancellation);
        dissection.Order([.. Enumerable.Range(0, rows.Size)]);
        return dissection.Work <= mostWork ? dissection : null;
    }

    private static double DenseWork(double size) => 2 * size * size * size / 3;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ReadOnlySpan<int> Neighbours(int unknown) => _neighbours.AsSpan(_starts[unknown].._starts[unknown + 1]);

    /// <summary>Orders some unknowns, and returns the last separator of each of their connected parts.</summary>
    private int[] Order(int[] unknowns)
    {
        _cancellation.ThrowIfCancellationRequested();
        int mark = ++_lastMark;
        foreach (int unknown in unknowns)
        {
            _marks[unknown] = mark;
        }

        var (parts, roots, small) = (new List<int[]>(), new List<int>(), new List<int>());
        foreach (int unknown in unknowns)
        {
            if (_marks[unknown] == mark)
            {
                parts.Add(Search(unknown).ToArray());
            }
        }

        foreach (int[] part in parts.TakeWhile(_ => Work <= _mostWork))
        {
            if (part.Length > _leaf)
            {
                roots.Add(Cut(part));
                continue;
            }

            if (small.Count + part.Length > _leaf)
            {
                roots.Add(Add([.. small], []));
                small.Clear();
            }

            small.AddRange(part);
        }

        return small.Count == 0 ? [.. roots] : [.. roots, Add([.. small], [])];
    }

    /// <summary>Orders a connected part, which is listed as a search found it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Cut(int[] part)
    {
        // From the far end of a part the levels are many, and so narrow.
        Search(part[^1]).CopyTo(part);
        int level = NarrowestLevel(part);
        if (level < 0)
        {
            return Add(part, []);
        }

        var (separator, rest) = (new List<int>(), new List<int>(part.Length));
        foreach (int unknown in part)
        {
            (_depths[unknown] == level && LeadsDeeper(unknown) ? separator : rest).Add(unknown);
        }

        // One separator may already show that the rest is not worth ordering.
        bool isHopeless = Work + DenseWork(separator.Count) > _mostWork;
        return Add([.. separator], isHopeless ? [] : Order([.. rest]));
    }

    private bool LeadsDeeper(int unknown)
    {
        foreach (int other in Neighbours(unknown))
        {
            if (_marks[other] == _marks[unknown] && _depths[other] > _depths[unknown])
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>The level that is narrowest for the pairs that it parts; −1 if none parts any.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int NarrowestLevel(int[] part)
    {
        var widths = new int[_depths[part[^1]] + 1];
        foreach (int unknown in part)
        {
            widths[_depths[unknown]]++;
        }

        var (best, least, before) = (-1, double.PositiveInfinity, (double)widths[0]);
        for (int level = 1; level < widths.Length - 1; before += widths[level++])
        {
            double cost = widths[level] / (before * (part.Length - before - widths[level]));
            if (cost < least)
            {
                (best, least) = (level, cost);
            }
        }

        return best;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private ReadOnlySpan<int> Search(int start)
    {
        var (open, visited, count) = (_marks[start], ++_lastMark, 1);
        (_queue[0], _marks[start], _depths[start]) = (start, visited, 0);
        for (int next = 0; next < count; next++)
        {
            int depth = _depths[_queue[next]] + 1;
            foreach (int other in Neighbours(_queue[next]))
            {
                if (_marks[other] == open)
                {
                    (_marks[other], _depths[other]) = (visited, depth);
                    _queue[count++] = other;
                }
            }
        }

        return _queue.AsSpan(0, count);
    }

    private int Add(int[] pivots, int[] children)
    {
        var border = new List<int>();
        _lastMark++;
        foreach (int pivot in pivots)
        {
            (Places[pivot], _marks[pivot]) = (_placed++, _lastMark);
        }

        foreach (int pivot in pivots)
        {
            AddUnmarked(Neighbours(pivot), border);
        }

        foreach (int child in children)
        {
            AddUnmarked(Separators[child].Border, border);
        }

        double size = pivots.Length + border.Count;
        Work += DenseWork(size) - DenseWork(border.Count);
        _stored += (pivots.Length * (size + border.Count)) + (2 * size);
        LargestFront = Math.Max(LargestFront, size * size);
        Separators.Add(new(pivots, [.. border], children));
        return Separators.Count - 1;
    }

    /// <summary>Lists those unknowns that have neither a place nor the last mark, and gives them that mark.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddUnmarked(ReadOnlySpan<int> unknowns, List<int> list)
    {
        foreach (int unknown in unknowns)
        {
            if (_marks[unknown] != _lastMark && Places[unknown] == int.MaxValue)
            {
                _marks[unknown] = _lastMark;
                list.Add(unknown);
            }
        }
    }
}
