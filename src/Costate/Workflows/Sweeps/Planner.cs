using Costate.Accuracy;
using Costate.Compiler.Algebra;
using Costate.IO.Problems;
using Costate.Language.Definitions;
using Costate.Solving;

namespace Costate.Workflows.Sweeps;

/// <summary>
/// Turns settings into a plan. What would spoil every point is refused here, before a folder is made.
/// </summary>
internal static class Planner
{
    private const double DefaultSpread = 0.3;
    private const int MostTrials = 50;

    public static SweepPlan Plan(Definition definition, SweepSettings settings, RunOptions options)
    {
        SweepChecks.Check(settings);
        List<SweepAxis> axes = [.. settings.Axes.Select(axis => Checked(axis, definition))];
        var plan = new SweepPlan
        {
            Format = SweepPlan.CurrentFormat,
            Title = definition.Title ?? Path.GetFileName(definition.At?.File) ?? "Sweep",
            Problem = ProblemDigest.Of(definition),
            Rwa = definition.RotatingWave,
            Axes = axes,
            Optimize = settings.Optimize,
            First = First(axes, settings.First),
            Warm = settings.Optimize ? settings.Warm ?? WarmStart.Ends : WarmStart.None,
            Iterations = settings.Iterations,
            Starts = settings.Starts,
            Seed = settings.Seed ?? 0,
            Spread = settings.Spread ?? DefaultSpread,
            Series = options.RecordSeries && !settings.Optimize,
        };
        var swept = definition.Parameters.IntersectBy(axes.Select(axis => axis.Parameter), entry => entry.Name);
        foreach (var held in swept.Where(entry => entry.Free))
        {
            options.OnNotice?.Invoke(new($"'{held.Name}' is swept, so it is held fixed at each point"));
        }

        var problem = Trial(definition, plan, options);
        SweepChecks.Check(problem, plan);
        return plan with { Columns = Columns(problem, plan) };
    }

    private static SweepAxis Checked(SweepAxis axis, Definition definition)
    {
        SweepChecks.Check(axis, definition);

        // Adding zero turns -0 into 0.
        double power = axis.TimePower;
        return new(axis.Parameter, [.. axis.Values.Select(value => new Quantity(value.Value + 0.0, power))]);
    }

    private static int[] First(List<SweepAxis> axes, IReadOnlyList<string> texts)
    {
        var places = new int?[axes.Count];
        foreach (var (name, values) in texts.Select(text => new AxisText(text, "--first").Read()))
        {
            int axis = axes.FindIndex(each => each.Parameter == name);
            if (axis < 0 || places[axis] is not null || values is not [var wanted])
            {
                throw new ProblemException(
                    null,
                    axis < 0 ? $"--first names '{name}', which is not swept" : $"--first gives '{name}' several values",
                    "give one value of an axis"
                );
            }

            // A value of a logarithmic range can only be typed roughly.
            var (place, nearest) = axes[axis].Values.Index().MinBy(each => Math.Abs(each.Item.Value - wanted.Value));
            places[axis] =
                Math.Abs(nearest.Value - wanted.Value) <= 1e-5 * Math.Abs(nearest.Value)
                && (wanted.Value == 0 || wanted.TimePower == nearest.TimePower)
                    ? place
                    : throw new ProblemException(
                        null,
                        $"--first gives {name} = {wanted}, which is not on its axis",
                        $"use one of its values, such as {nearest}"
                    );
        }

        return [.. places.Select(place => place ?? 0)];
    }

    /// <summary>
    /// The problem at some point where it is valid. A fault at only some points is left to be recorded there.
    /// </summary>
    private static BoundProblem Trial(Definition definition, SweepPlan plan, RunOptions options)
    {
        ProblemException? first = null;
        for (int count = Math.Min(plan.PointCount, MostTrials), k = 0; k < count; k++)
        {
            options.Cancellation.ThrowIfCancellationRequested();
            try
            {
                var point = plan.Pending(k * (plan.PointCount - 1) / Math.Max(1, count - 1), 0);
                var written = PointProblem.AsWritten(definition, plan, point);
                var run = new RunContext(written.Definition, options with { OnNotice = null });
                run.Introduce();
                return run.Problem;
            }
            catch (ProblemException fault)
            {
                first ??= fault;
            }
            catch (NumericalException fault)
            {
                first ??= new(null, fault.Cause, fault.Fix) { Kind = fault.Kind };
            }
        }

        if (plan.Axes.Count == 0)
        {
            throw first!;
        }

        string where = $"at {plan.Label(plan.Pending(0, 0))}; no other point that was tried is valid either";
        throw new ProblemException(first!.Position, $"{first.Cause} ({where})", first.Fix) { Kind = first.Kind };
    }

    private static SweepColumns Columns(BoundProblem problem, SweepPlan plan) =>
        new(
            [.. problem.Results.Select(result => new Named(result.Name, result.TimePower))],
            [.. problem.Costs.Select(cost => cost.Name)],
            [.. problem.Constraints.Select(constraint => new Named(constraint.Name, constraint.TimePower))],
            plan.MovesFreeValues
                ? [.. problem.FreeParameters.Select(free => new Named(free.Name, free.TimePower))]
                : [],
            problem.HasUnits
        );
}
