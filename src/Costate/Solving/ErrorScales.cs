using Costate.Compiler.Algebra;

namespace Costate.Solving;

/// <summary>What a bound or a target is measured against.</summary>
/// <param name="Scale">The natural scale of the number that it limits.</param>
/// <param name="Ideal">The value from which the room is measured: 0 for an error, and 1 for a fidelity.</param>
/// <param name="ReadsState">Whether that number has an error at all.</param>
internal sealed record BoundScale(double Scale, double Ideal, bool ReadsState)
{
    public double Room(double bound) => Math.Abs(bound - Ideal);

    /// <summary>The room as a share of the scale; infinite if there is no bound that asks for any accuracy.</summary>
    public double RelativeRoom(double? bound) =>
        ReadsState && bound is { } known && Room(known) > 0 ? Room(known) / Scale : double.PositiveInfinity;
}

/// <summary>How small one number, or a change of it, must be not to count.</summary>
/// <param name="Zero">Below this the number counts as zero, and may be off by as much.</param>
/// <param name="Negligible">A change of the model that moves it by less is no reason for doubt.</param>
internal sealed record ErrorFloor(double Zero, double Negligible)
{
    /// <summary>What a heavy term of a cost may be off by, however light the others are.</summary>
    public double Least { get; init; }

    public double Allowed(double size, double accuracy) => size < Zero ? Zero : Math.Max(Least, accuracy * size);
}

/// <summary>The scales of a problem's outputs, and the accuracy that its target and its bounds need.</summary>
internal sealed class ErrorScales
{
    /// <summary>The share of a number's scale that the shortest time steps can still resolve.</summary>
    public const double Resolution = 1e-11;

    // A target only says when to stop, so the cost's floor need be no lower than this share of it.
    private const double ShareOfTarget = 0.1;

    // The error of one step, over the room that a bound or the target leaves.
    private const double ToleranceOverRoom = 1e-2;

    public ErrorScales(BoundProblem problem)
    {
        var natural = new NaturalScale(problem);
        var costs = problem.Costs.Select(cost => cost.Node).ToList();
        var reading = costs.FindAll(NaturalScale.ReadsState);
        double? target = problem.Definition.Optimizer.Target;
        double scale = (reading.Count > 0 ? reading : costs).Select(natural.OfLightest).DefaultIfEmpty(1).Min();
        Cost = new(scale, target is null ? 0 : -natural.Ideal(costs, -1, -target.Value), reading.Count > 0);
        Constraints = [.. problem.Constraints.Select(constraint => Of(constraint, natural))];

        double targetRoom = target is null ? 0 : Cost.Room(target.Value);
        double CostFloor(double share, double own)
        {
            // A heavy term must not hide a light one, so it is held to the same floor as far as that can be resolved.
            double floor = Math.Max(share * scale, Resolution * own);
            double needed = Math.Max(ShareOfTarget * targetRoom, Resolution * own);
            return targetRoom > 0 ? Math.Min(floor, needed) : floor;
        }

        ErrorFloor OfCost(double own) =>
            new(CostFloor(Outputs.Zero, own), CostFloor(Outputs.Negligible, own)) { Least = Resolution * own };
        static ErrorFloor OfResult(double own) => new(Outputs.Zero * own, Outputs.Negligible * Math.Min(1, own));

        ResultFloors = [.. problem.Results.Select(result => OfResult(natural.Of(result.Node)))];
        CostFloors = [.. costs.Select(cost => OfCost(reading.Contains(cost) ? natural.Of(cost) : scale))];
        TargetRoom = Cost.RelativeRoom(target);
        ConstraintRooms =
        [
            .. Constraints.Zip(problem.Constraints, (each, own) => each.RelativeRoom(natural.Known(own.Bound))),
        ];
        LeastRoom = ConstraintRooms.Append(TargetRoom).Append(1).Min();
    }

    /// <summary>Of the whole cost. Its scale is that of its lightest term.</summary>
    public BoundScale Cost { get; }

    public IReadOnlyList<BoundScale> Constraints { get; }

    public IReadOnlyList<ErrorFloor> ResultFloors { get; }

    public IReadOnlyList<ErrorFloor> CostFloors { get; }

    /// <inheritdoc cref="BoundScale.RelativeRoom"/>
    public double TargetRoom { get; }

    /// <summary>The same for each constraint.</summary>
    public IReadOnlyList<double> ConstraintRooms { get; }

    /// <summary>The least of those, and at most 1.</summary>
    public double LeastRoom { get; }

    /// <summary>Longer time steps than these could not tell whether the target and the bounds are met.</summary>
    public double LoosestTolerance => Math.Max(Resolution / 10, ToleranceOverRoom * LeastRoom);

    private static BoundScale Of(BoundConstraint constraint, NaturalScale natural)
    {
        double? lowerBound = constraint.IsLowerBound ? natural.Known(constraint.Bound) : null;
        return new(
            natural.Of(constraint.Value),
            lowerBound is null ? 0 : natural.Ideal([constraint.Value], 1, lowerBound.Value),
            NaturalScale.ReadsState(constraint.Value) || NaturalScale.ReadsState(constraint.Bound)
        );
    }
}
