using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Costate.Numerics.LinearAlgebra;

/// <summary>Some unknowns that are eliminated together, as one dense matrix.</summary>
/// <param name="Unknowns">The pivots, and after them the later unknowns that they are coupled to.</param>
/// <param name="Pivots">How many are pivots.</param>
/// <param name="Children">The fronts whose remainders are added to this one, in the order of elimination.</param>
internal sealed record Front(int[] Unknowns, int Pivots, Front[] Children)
{
    /// <summary>Where the unknowns that are not pivots stand in the parent.</summary>
    public int[] InParent { get; set; } = [];

    /// <summary>The matrix's entries that belong here, each with its place in the front.</summary>
    public List<(int Entry, int Row, int Column)> Entries { get; } = [];
}

/// <summary>
/// An order of elimination that keeps the factors of a sparse matrix small: the automatic nested dissection of George
/// and Liu (SIAM J. Numer. Anal. 15, 1053). One level of a breadth-first search cuts the unknowns in two, and is
/// eliminated after both halves.
/// </summary>
internal sealed class Dissection
{
    // So few unknowns are quicker as one dense matrix.
    private const int Leaf = 10;

    // In multiply-adds: what all solves spend on a zero in the factors, and the copying of one element to a parent.
    private const int WorkOfAZero = 50;
    private const int WorkOfHandingOn = 12;

    private readonly int[] _starts;
    private readonly int[] _neighbours;
    private readonly bool[] _isTaken;
    private readonly int[] _visit;
    private readonly int[] _level;
    private readonly int[] _frontOf;
    private readonly List<Front> _fronts = [];
    private int _visits;

    /// <param name="size">The number of unknowns.</param>
    /// <param name="rows">The row of each entry. Several may share a place.</param>
    /// <param name="columns">Its column.</param>
    public Dissection(int size, int[] rows, int[] columns)
    {
        (_isTaken, _visit, _level, _frontOf) = (new bool[size], new int[size], new int[size], new int[size]);
        (_starts, _neighbours) = Neighbours(size, rows, columns);
        for (int unknown = 0; unknown < size; unknown++)
        {
            if (!_isTaken[unknown])
            {
                int first = _fronts.Count;
                List(Dissect(unknown));
                Blocks.Add([.. CollectionsMarshal.AsSpan(_fronts)[first..]]);
            }
        }

        PlaceEntries(rows, columns);
    }

    /// <summary>The fronts in the order of elimination, for each set of unknowns that is coupled to no other.</summary>
    public List<Front[]> Blocks { get; } = [];

    public IReadOnlyList<Front> Fronts => _fronts;

    /// <summary>The unknowns of the largest front.</summary>
    public int Widest => _fronts.Max(front => front.Unknowns.Length);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static (int[] Starts, int[] Neighbours) Neighbours(int size, int[] rows, int[] columns)
    {
        var ends = new int[size + 1];
        for (int entry = 0; entry < rows.Length; entry++)
        {
            ends[rows[entry] + 1]++;
            ends[columns[entry] + 1]++;
        }

        for (int unknown = 0; unknown < size; unknown++)
        {
            ends[unknown + 1] += ends[unknown];
        }

        var all = new int[2 * rows.Length];
        for (int entry = 0; entry < rows.Length; entry++)
        {
            all[ends[rows[entry]]++] = columns[entry];
            all[ends[columns[entry]]++] = rows[entry];
        }

        var (starts, seenBy) = (new int[size + 1], new int[size]);
        for (int unknown = 0, read = 0, kept = 0; unknown < size; unknown++)
        {
            for (seenBy[unknown] = unknown + 1; read < ends[unknown]; read++)
            {
                if (seenBy[all[read]] != unknown + 1)
                {
                    seenBy[all[read]] = unknown + 1;
                    all[kept++] = all[read];
                }
            }

            starts[unknown + 1] = kept;
        }

        return (starts, all[..starts[size]]);
    }

    /// <summary>
    /// Takes a child's pivots into its parent, if the zeros that this adds cost less than handing it on.
    /// </summary>
    private static Front WithChild(Front parent, Front child)
    {
        double size = parent.Unknowns.Length,
            coupled = child.Unknowns.Length - child.Pivots;
        return child.Pivots * (size - coupled) * (size + coupled + WorkOfAZero) < WorkOfHandingOn * coupled * coupled
            ? new(
                [.. child.Unknowns[..child.Pivots], .. parent.Unknowns],
                child.Pivots + parent.Pivots,
                [.. parent.Children, .. child.Children]
            )
            : parent with
            {
                Children = [.. parent.Children, child],
            };
    }

    private ReadOnlySpan<int> NeighboursOf(int unknown) => _neighbours.AsSpan(_starts[unknown].._starts[unknown + 1]);

    /// <summary>Orders the free unknowns that are connected to one, and returns their last front.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Front Dissect(int seed)
    {
        // Each search starts where the last one ended, and so nearer to a corner.
        var part = Search(seed);
        var pivots = part.Count <= Leaf ? part : Separator(Search(Search(part[^1])[^1]));
        pivots.ForEach(pivot => _isTaken[pivot] = true);
        var children = new List<Front>();
        foreach (int unknown in part)
        {
            if (!_isTaken[unknown])
            {
                children.Add(Dissect(unknown));
            }
        }

        // What is coupled to this part but lies outside it belongs to a separator that comes later.
        _visits++;
        part.ForEach(unknown => _visit[unknown] = _visits);
        List<int> unknowns = [.. pivots];
        void Add(ReadOnlySpan<int> coupled)
        {
            foreach (int unknown in coupled)
            {
                if (_visit[unknown] != _visits)
                {
                    _visit[unknown] = _visits;
                    unknowns.Add(unknown);
                }
            }
        }

        children.ForEach(child => Add(child.Unknowns.AsSpan(child.Pivots)));
        pivots.ForEach(pivot => Add(NeighboursOf(pivot)));
        return children.Aggregate(new Front([.. unknowns], pivots.Count, []), WithChild);
    }

    private void List(Front front)
    {
        Array.ForEach(front.Children, List);
        Array.ForEach(front.Unknowns[..front.Pivots], pivot => _frontOf[pivot] = _fronts.Count);
        _fronts.Add(front);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private List<int> Search(int root)
    {
        List<int> found = [root];
        (_visit[root], _level[root]) = (++_visits, 0);
        for (int next = 0; next < found.Count; next++)
        {
            foreach (int neighbour in NeighboursOf(found[next]))
            {
                if (!_isTaken[neighbour] && _visit[neighbour] != _visits)
                {
                    (_visit[neighbour], _level[neighbour]) = (_visits, _level[found[next]] + 1);
                    found.Add(neighbour);
                }
            }
        }

        return found;
    }

    /// <summary>The level that is smallest beside what it parts; all unknowns if no level parts them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private List<int> Separator(List<int> searched)
    {
        var sizes = new int[_level[searched[^1]] + 1];
        searched.ForEach(unknown => sizes[_level[unknown]]++);
        var (best, least) = (-1, double.PositiveInfinity);
        for (int level = 1, before = sizes[0]; level < sizes.Length - 1; before += sizes[level++])
        {
            double cost = (double)sizes[level] / before / (searched.Count - before - sizes[level]);
            (best, least) = cost < least ? (level, cost) : (best, least);
        }

        bool LeadsOn(int unknown)
        {
            foreach (int neighbour in NeighboursOf(unknown))
            {
                if (!_isTaken[neighbour] && _level[neighbour] > best)
                {
                    return true;
                }
            }

            return false;
        }

        return best < 0 ? searched : searched.FindAll(unknown => _level[unknown] == best && LeadsOn(unknown));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void PlaceEntries(int[] rows, int[] columns)
    {
        for (int entry = 0; entry < rows.Length; entry++)
        {
            _fronts[Math.Min(_frontOf[rows[entry]], _frontOf[columns[entry]])].Entries.Add((entry, 0, 0));
        }

        var places = new int[_frontOf.Length];
        foreach (var front in _fronts)
        {
            for (int place = 0; place < front.Unknowns.Length; place++)
            {
                places[front.Unknowns[place]] = place;
            }

            foreach (ref var each in CollectionsMarshal.AsSpan(front.Entries))
            {
                (each.Row, each.Column) = (places[rows[each.Entry]], places[columns[each.Entry]]);
            }

            foreach (var child in front.Children)
            {
                child.InParent = Array.ConvertAll(child.Unknowns[child.Pivots..], unknown => places[unknown]);
            }
        }
    }
}
