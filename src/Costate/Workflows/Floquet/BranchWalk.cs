namespace Costate.Workflows.Floquet;

/// <summary>Two levels at their closest: the place on a path, their splitting, and how fast they part.</summary>
internal sealed record Approach(int From, int To, double Place, double Gap, double Slope);

/// <summary>
/// Follows every Floquet mode along a path in even steps, and finds the avoided crossings of the lowest levels.
/// </summary>
/// <remarks>
/// A branch continues as the mode that overlaps it most. It jumps a crossing narrower than a step, which shows as a
/// change of sign in the two quasienergies' difference, so none is too narrow to be seen. It bends through a wider one,
/// which shows as a least difference. There the two trade their names, so that g stays the mode that is like g.
/// </remarks>
internal sealed class BranchWalk
{
    // As a share of the frequency, a gap that is no smaller than the usual distance between quasienergies.
    private const double VeryWide = 0.05;

    private readonly Func<double, FloquetModes> _modesAt;
    private readonly FloquetModes _undriven;
    private readonly double _frequency;
    private readonly double _leastGap;
    private readonly int[] _names;

    /// <param name="modesAt">The modes at a place on the path.</param>
    /// <param name="start">Those at place zero, by level.</param>
    /// <param name="undriven">The levels without a field.</param>
    /// <param name="frequency">The drive's, which is the period of quasienergies.</param>
    /// <param name="step">The distance between places.</param>
    /// <param name="leastGap">Narrower crossings are left out.</param>
    public BranchWalk(
        Func<double, FloquetModes> modesAt,
        FloquetModes start,
        FloquetModes undriven,
        double frequency,
        double step,
        double leastGap
    )
    {
        (_modesAt, _undriven, _frequency, Step, _leastGap) = (modesAt, undriven, frequency, step, leastGap);
        _names = [.. Enumerable.Range(0, start.Count)];
        Points = [start];
    }

    public double Step { get; }

    /// <summary>The modes at each step so far, by branch.</summary>
    public List<FloquetModes> Points { get; }

    public List<Approach> Crossings { get; } = [];

    /// <summary>The last modes, by the level whose name each bears.</summary>
    public FloquetModes Last => Points[^1].InOrder([.. _names.Select((_, level) => Array.IndexOf(_names, level))]);

    /// <summary>Takes steps, and watches so many of the lowest levels.</summary>
    public BranchWalk Advance(int steps, int watched, CancellationToken cancellation)
    {
        for (int taken = 0; taken < steps; taken++)
        {
            cancellation.ThrowIfCancellationRequested();
            Points.Add(_modesAt(Points.Count * Step).Continuing(Points[^1]));

            // A bend is seen one step late, so it comes before the jumps of this step.
            var bends = Points.Count < 3 ? [] : Search(watched, Bend);
            foreach (var (own, other, _) in bends.Where(bend => Swaps(bend.Own, bend.Other, bend.Crossing)))
            {
                (_names[own], _names[other]) = (_names[other], _names[own]);
            }

            Search(watched, Jump);
        }

        return this;
    }

    /// <summary>The vertex of the parabola through three values a unit apart, and its coefficient of x².</summary>
    private static (double Shift, double Least, double Curvature) Vertex(double before, double middle, double after)
    {
        double curvature = ((before + after) / 2) - middle;
        double shift = curvature > 0 ? (before - after) / (4 * curvature) : 0;
        return (shift, middle - (curvature * shift * shift), curvature);
    }

    private List<(int Own, int Other, Approach Crossing)> Search(int watched, Func<int, int, Approach?> find)
    {
        List<(int, int, Approach)> pairs = [];
        for (int own = 0; own < _names.Length; own++)
        {
            for (int other = 0; other < _names.Length && _names[own] < watched; other++)
            {
                if (_names[other] > _names[own] && find(own, other) is { } crossing)
                {
                    pairs.Add((own, other, crossing));
                    if (crossing.Gap >= _leastGap)
                    {
                        Crossings.Add(crossing);
                        if (crossing.To < watched)
                        {
                            Crossings.Add(crossing with { From = crossing.To, To = crossing.From });
                        }
                    }
                }
            }
        }

        return pairs;
    }

    private double Difference(FloquetModes modes, int own, int other)
    {
        double difference = modes.Energies[own] - modes.Energies[other];
        return difference - (_frequency * Math.Round(difference / _frequency));
    }

    /// <summary>The second difference of a branch's quasienergy over the last three points.</summary>
    private double Bending(int branch) =>
        Math.IEEERemainder(
            Points[^3].Energies[branch] + Points[^1].Energies[branch] - (2 * Points[^2].Energies[branch]),
            _frequency
        );

    private Approach? Jump(int own, int other)
    {
        double before = Difference(Points[^2], own, other),
            after = Difference(Points[^1], own, other);
        double change = Math.Abs(after - before);
        if ((before < 0) == (after < 0) || change > _frequency / 2)
        {
            return null;
        }

        // On either side each mode holds gap / (2 difference) of the other, which tells the gap without a search.
        double mixing = Math.Max(
            Points[^2].Overlap(own, Points[^1], other),
            Points[^2].Overlap(other, Points[^1], own)
        );
        if (2 * mixing * Math.Abs(before * after) / change < _leastGap / 4)
        {
            return null;
        }

        double share = Math.Abs(before) / change;
        return Closest(own, other, Points[share < 0.5 ? ^2 : ^1], (Points.Count - 2 + share) * Step, change / Step);
    }

    private Approach? Bend(int own, int other)
    {
        double before = Difference(Points[^3], own, other),
            middle = Difference(Points[^2], own, other),
            after = Difference(Points[^1], own, other);
        if (!(before / middle > 1 && after / middle >= 1))
        {
            return null;
        }

        // Two levels that cross both bend, away from each other. If one bends alone, it is crossing a third.
        double bending = before + after - (2 * middle);
        if (Bending(own) / bending is not (> 0.2 and < 0.8))
        {
            return null;
        }

        // Two levels that cross have a squared splitting of gap² + (slope x)², and mix by atan(slope x / gap) / 2.
        // Levels that merely come near and part again do not mix.
        var (shift, least, curvature) = Vertex(before * before, middle * middle, after * after);
        double width = Math.Sqrt(Math.Max(least, 0) / curvature);
        double turn = (Math.Atan2(1 - shift, width) + Math.Atan2(1 + shift, width)) / 2;
        double place = Points.Count - 2 + shift;
        return width < place && Points[^3].Overlap(own, Points[^1], other) > Math.Sin(turn) / 2
            ? Closest(own, other, Points[^2], place * Step, Math.Sqrt(curvature) / Step)
            : null;
    }

    /// <summary>
    /// Whether two branches exchange their characters at a bend. At a very wide one their mean levels must meet.
    /// </summary>
    private bool Swaps(int own, int other, Approach crossing)
    {
        double Apart(FloquetModes modes) => modes.MeanLevel(own, _undriven) - modes.MeanLevel(other, _undriven);
        var (before, after) = (Apart(Points[^3]), Apart(Points[^1]));
        double width = crossing.Gap / (crossing.Slope * Step);
        return crossing.Gap < VeryWide * _frequency
            || Math.Abs(before + after) <= (1 + width) * Math.Abs(after - before);
    }

    /// <summary>Closes in on the least splitting of two branches, from guesses of its place and slope.</summary>
    private Approach Closest(int own, int other, FloquetModes near, double place, double slope)
    {
        double Splitting(double at)
        {
            var modes = _modesAt(at);
            var weights = new double[modes.Count];
            for (int mode = 0; mode < weights.Length; mode++)
            {
                weights[mode] = -double.Hypot(near.Overlap(own, modes, mode), near.Overlap(other, modes, mode));
            }

            int[] order = [.. Enumerable.Range(0, modes.Count)];
            Array.Sort(weights, order);
            return Math.Abs(Difference(modes, order[0], order[1]));
        }

        double gap = Splitting(place);
        for (int round = 0; round < 8 && gap >= _leastGap; round++)
        {
            double reach = Math.Min(gap / slope, Step / 2);
            var (shift, least, curvature) = Vertex(
                Math.Pow(Splitting(place - reach), 2),
                gap * gap,
                Math.Pow(Splitting(place + reach), 2)
            );
            slope = curvature > 0 ? Math.Sqrt(curvature) / reach : slope;
            place += Math.Clamp(shift, -2, 2) * reach;
            if (Math.Abs(shift) <= 1 && least > 0.8 * gap * gap)
            {
                gap = Math.Sqrt(least);
                break;
            }

            gap = Splitting(place);
        }

        return new(_names[own], _names[other], place, gap, slope);
    }
}
