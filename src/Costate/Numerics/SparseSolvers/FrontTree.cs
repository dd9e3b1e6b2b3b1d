using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Costate.Numerics.SparseSolvers;

/// <summary>Some unknowns that are eliminated together, as one dense matrix.</summary>
/// <param name="Unknowns">The pivots, and after them the later unknowns that they are coupled to.</param>
/// <param name="Pivots">How many are pivots.</param>
/// <param name="Children">The fronts whose remainders are added to this one, in the order of elimination.</param>
internal sealed record FrontPlan(int[] Unknowns, int Pivots, FrontPlan[] Children)
{
    /// <summary>Where the unknowns that are not pivots stand in the parent.</summary>
    public int[] InParent { get; set; } = [];

    /// <summary>The matrix's entries that belong here, each with its place in the front.</summary>
    public List<(int Entry, int Row, int Column)> Entries { get; } = [];
}

/// <summary>
/// A <see cref="Dissection"/> made ready for many factorisations of one pattern: small fronts are merged, and every
/// entry knows its place.
/// </summary>
internal sealed class FrontTree
{
    // So few unknowns are quicker as one dense matrix.
    private const int Leaf = 10;

    // In multiply-adds: what all solves spend on a zero in the factors, and the copying of one element to a parent.
    private const int WorkOfAZero = 50;
    private const int WorkOfHandingOn = 12;

    private readonly int[] _frontOf;
    private readonly List<FrontPlan> _fronts = [];

    /// <param name="size">The number of unknowns.</param>
    /// <param name="rows">The row of each entry. Several may share a place.</param>
    /// <param name="columns">Its column.</param>
    public FrontTree(int size, int[] rows, int[] columns)
    {
        _frontOf = new int[size];
        var pattern = CompressedRows.Pattern(size, rows, columns);
        var separators = Dissection.Of(pattern, pattern.Transposed(), double.PositiveInfinity, Leaf)!.Separators;
        FrontPlan Planned(int index)
        {
            var (pivots, border, children) = separators[index];
            return children
                .Select(Planned)
                .Aggregate(new FrontPlan([.. pivots, .. border], pivots.Length, []), WithChild);
        }

        foreach (int root in Enumerable.Range(0, separators.Count).Except(separators.SelectMany(each => each.Children)))
        {
            int first = _fronts.Count;
            List(Planned(root));
            Blocks.Add([.. CollectionsMarshal.AsSpan(_fronts)[first..]]);
        }

        PlaceEntries(rows, columns);
    }

    /// <summary>The fronts in the order of elimination, for each set of unknowns that is coupled to no other.</summary>
    public List<FrontPlan[]> Blocks { get; } = [];

    public IReadOnlyList<FrontPlan> Fronts => _fronts;

    /// <summary>The unknowns of the largest front.</summary>
    public int Widest => _fronts.Max(front => front.Unknowns.Length);

    /// <summary>
    /// Takes a child's pivots into its parent, if the zeros that this adds cost less than handing it on.
    /// </summary>
    private static FrontPlan WithChild(FrontPlan parent, FrontPlan child)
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

    private void List(FrontPlan front)
    {
        Array.ForEach(front.Children, List);
        Array.ForEach(front.Unknowns[..front.Pivots], pivot => _frontOf[pivot] = _fronts.Count);
        _fronts.Add(front);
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
