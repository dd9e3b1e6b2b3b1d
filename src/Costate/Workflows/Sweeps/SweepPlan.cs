using System.Globalization;

namespace Costate.Workflows.Sweeps;

/// <summary>
/// Everything besides the problem that decides a sweep's numbers, and the grid that follows from it. It is
/// <c>sweep.json</c>.
/// </summary>
internal sealed record SweepPlan
{
    public const int CurrentFormat = 1;
    public const int MostRows = 100_000;

    public required int Format { get; init; }
    public required string Title { get; init; }

    /// <summary>A digest of the problem, without its comments and layout.</summary>
    public required string Problem { get; init; }
    public required IReadOnlyList<SweepAxis> Axes { get; init; }
    public required bool Optimize { get; init; }

    /// <summary>The place on each axis from which warm starts spread.</summary>
    public required IReadOnlyList<int> First { get; init; }
    public required WarmStart Warm { get; init; }
    public required int? Iterations { get; init; }
    public required int Starts { get; init; }
    public required int Seed { get; init; }
    public required double Spread { get; init; }

    /// <summary>Whether simulated points keep their series. Optimised ones always do.</summary>
    public required bool Series { get; init; }

    /// <summary>Whether the problem makes the rotating-wave approximation.</summary>
    public bool Rwa { get; init; }

    /// <summary>What each point reports.</summary>
    public SweepColumns Columns { get; init; } = new([], [], [], [], HasUnits: false);

    internal bool MovesFreeValues => Optimize || Starts > 1;

    internal int PointCount => Axes.Aggregate(1, (count, axis) => count * axis.Values.Count);

    /// <summary>Every start of every point, in the order of the table.</summary>
    internal IEnumerable<SweepPoint> Rows =>
        Enumerable
            .Range(0, PointCount)
            .SelectMany(index => Enumerable.Range(0, Starts).Select(start => Pending(index, start)));

    /// <summary>A point's place on each axis.</summary>
    public int[] Places(int index)
    {
        var places = new int[Axes.Count];
        for (int axis = Axes.Count - 1; axis >= 0; axis--)
        {
            (index, places[axis]) = Math.DivRem(index, Axes[axis].Values.Count);
        }

        return places;
    }

    public int Index(IReadOnlyList<int> places) =>
        Axes.Zip(places).Aggregate(0, (index, each) => (index * each.First.Values.Count) + each.Second);

    /// <summary>The steps between a point and the first.</summary>
    public int Distance(int index) => Places(index).Zip(First, (place, first) => Math.Abs(place - first)).Sum();

    /// <summary>
    /// The neighbour that a point starts from: one step nearer the first, along the last axis on which they differ.
    /// </summary>
    public int? Parent(int index)
    {
        int[] places = Places(index);
        int axis = Enumerable.Range(0, places.Length).LastOrDefault(each => places[each] != First[each], -1);
        if (axis < 0 || Warm == WarmStart.None)
        {
            return null;
        }

        places[axis] += Math.Sign(First[axis] - places[axis]);
        return Index(places);
    }

    /// <summary>The points on the way back to the first.</summary>
    public IEnumerable<int> Ancestors(int index)
    {
        while (Parent(index) is { } parent)
        {
            yield return parent;
            index = parent;
        }
    }

    public SweepPoint Pending(int index, int start) =>
        new()
        {
            Index = index,
            Start = start,
            Values = new OrderedDictionary<string, Quantity>(
                Axes.Zip(Places(index), (axis, place) => KeyValuePair.Create(axis.Parameter, axis.Values[place]))
            ),
            Folder =
                string.Create(CultureInfo.InvariantCulture, $"points/{index:0000}")
                + (start == 0 ? "" : string.Create(CultureInfo.InvariantCulture, $"-{start}")),
        };

    /// <summary>A row in words, such as <c>T = 40 ns, start 2</c>.</summary>
    public string Label(SweepPoint point) =>
        string.Join(
            ", ",
            point
                .Values.Select(pair => $"{pair.Key} = {pair.Value.ToString(8)}")
                .Concat(Starts > 1 ? [FormattableString.Invariant($"start {point.Start}")] : [])
        );
}

/// <summary>The names that a problem reports.</summary>
internal sealed record SweepColumns(
    IReadOnlyList<Named> Results,
    IReadOnlyList<string> Costs,
    IReadOnlyList<Named> Constraints,
    IReadOnlyList<Named> Parameters,
    bool HasUnits
);

internal sealed record Named(string Name, double TimePower);
