using System.Diagnostics;
using Costate.Accuracy;
using Costate.Accuracy.Solutions;
using Costate.Backends;
using Costate.Compiler.Algebra;
using Costate.Compiler.Binding;
using Costate.IO;
using Costate.Language.Definitions;
using Costate.Numerics.Faults;
using Costate.Optimizing;
using Costate.Solving;
using Costate.Solving.Memory;

namespace Costate.Workflows.Sweeps;

/// <summary>
/// Solves one start of one point into its own folder. It needs only the neighbour that it starts from.
/// </summary>
internal sealed class PointRun(
    Definition definition,
    SweepPlan plan,
    SweepPoint point,
    SweepPoint? neighbour,
    string directory,
    RunOptions options
)
{
    // More than a gradient needs in the next larger basis. With room for so many, a share of the memory has not shaped
    // a search.
    private const int AmpleMatrices = 512;

    private readonly List<string> _remarks = [];
    private RunOptions _options = options;
    private bool _lackedMemory;

    /// <summary>
    /// The outcome, which counts as finished once it is given to <see cref="SweepFolder.Save"/>. Only cancellation is
    /// thrown.
    /// </summary>
    /// <param name="atOnce">How many points share the memory.</param>
    /// <returns>
    /// Null if the outcome might have been another with all the memory, for the number of threads must not change it.
    /// </returns>
    public SweepPoint? Solve(int atOnce = 1)
    {
        var clock = Stopwatch.StartNew();
        SweepPoint solved;
        try
        {
            var written = PointProblem.AsWritten(definition, plan, point);
            double memory = new MemoryBudget(
                written,
                Platforms.Processor,
                _options.MemoryBytes ?? definition.Solver.MemoryBytes,
                _options.Team
            ).Bytes;
            _options = _options with { MemoryBytes = Math.Max(1, (long)(memory / atOnce)) };
            solved = plan.Optimize ? Optimize(written) : Simulate(written);
        }
        catch (Exception fault) when (fault is not OperationCanceledException)
        {
            _lackedMemory |= fault.Kind() == FaultKind.OutOfMemory;
            solved = point with { Status = PointStatus.Failed, Message = fault.OnOneLine() };
        }

        if (atOnce > 1 && (_lackedMemory || MayBeLimitedByMemory(solved)))
        {
            return null;
        }

        return solved with
        {
            Seconds = Math.Round(clock.Elapsed.TotalSeconds, 3),
            LackedMemory = _lackedMemory,
        };
    }

    // A search and the recording of states do not fail when memory is short: they do with less.
    private bool MayBeLimitedByMemory(SweepPoint solved) =>
        (plan.Optimize || _options.RecordStates)
        && solved.BasisSize is { } size
        && AmpleMatrices * Platforms.Processor.FootprintOf(size, single: false).Matrix > _options.MemoryBytes;

    private SweepPoint Simulate(BoundProblem written)
    {
        var problem = point.Start == 0 ? written : ProblemBinder.Bind(Random(written));
        var solution = Solver.Simulate(new(problem.Definition), _options with { RecordSeries = plan.Series });
        if (plan.Series)
        {
            RunFolder.Write(directory, solution);
        }

        if (point.Start > 0)
        {
            new OwnedFiles(directory).Write(ProblemFile.Render(new(problem.Definition), "start/problem.toml"));
        }

        bool literal =
            problem.Modes.Any(mode => mode is { Levels: not null, IsQubit: false })
            || definition.Solver is not { Tolerance: null, Step: null };
        return Describe(solution, problem) with { Status = PointStatus.Done, IsVerified = !literal };
    }

    private SweepPoint Optimize(BoundProblem written)
    {
        var warm = neighbour is null ? null : Warm(written, neighbour);
        var optimization = warm ?? Search(point.Start == 0 ? written.Definition : Random(written));
        var before = point.Start == 0 && warm is null ? optimization.Start : Before(written);
        var optimum = ProblemBinder.Bind(optimization.Problem.Definition);
        _remarks.InsertRange(0, optimization.Doubts);
        return Describe(optimization.Optimum, optimum) with
        {
            Status = optimization.Doubts.Count == 0 ? PointStatus.Done : PointStatus.Doubtful,
            IsVerified = optimization.Doubts.Count == 0,
            ResultsBefore = before.Results,
            CostsBefore = before.Costs,
            ParametersBefore = Parameters(written),
            CostAtStart = optimization.Start.Cost,
            StartedFrom = warm is null ? null : neighbour!.Index,
            Iterations = optimization.History[^1].Number,
            Stop = optimization.Stop,
            Pulses = PulseValues.All(optimum, optimum.Start),
        };
    }

    private Definition Random(BoundProblem written) =>
        new RandomStart(plan.Seed, point.Start, plan.Spread).Apply(written);

    private Optimization Search(Definition start) =>
        RunFolder.Optimize(
            new(start),
            directory,
            new()
            {
                Existing = ExistingRun.Resume,
                ReplacesOthers = true,
                Seed = point.Start > 0 ? plan.Seed : null,
            },
            _options with
            {
                RecordSeries = true,
            }
        );

    /// <summary>The search from a neighbour's optimum, or null if that is no place to start.</summary>
    private Optimization? Warm(BoundProblem written, SweepPoint neighbour)
    {
        Definition start;
        try
        {
            start = ProblemBinder.Bind(PointProblem.Warm(written, neighbour, plan.Warm)).Definition;
        }
        catch (ProblemException fault)
        {
            _remarks.Add($"started cold, because with its neighbour's optimum {fault.Cause}");
            return null;
        }

        var found = Search(start);
        if (found.Stop != StopReason.ZeroGradientAtStart)
        {
            return found;
        }

        // A π pulse that keeps its area is still the optimum, but one stretched to twice its length is the worst pulse
        // of all.
        double scale = Math.Max(new Outputs(written).Scales.Cost.Scale, Math.Abs(neighbour.Cost));
        if (Math.Abs(found.Optimum.Cost - neighbour.Cost) > Outputs.Negligible * scale)
        {
            _remarks.Add("started cold, because its neighbour's optimum has a zero gradient here, and another cost");
            return null;
        }

        found = found with
        {
            Stop = StopReason.Converged,
            Explanation = "converged at the start: the neighbour's optimum has the same cost here, and no gradient",
            Doubts = [.. found.Doubts.Where(doubt => doubt != found.Explanation)],
        };
        RunFolder.Write(directory, found);
        return found;
    }

    private Solution Before(BoundProblem written)
    {
        try
        {
            // As in a search, the point of comparison is not worth a much larger basis.
            var run = new RunContext(written.Definition, _options with { OnNotice = null });
            var convergence = new Convergence(run, run.Problem.Start, EvaluationFlags.Results)
            {
                MostGrowth = SearchCheckpointer.MostGrowthAtStart,
            };
            return SolutionBuilder.Of(run, convergence.Run());
        }
        catch (Exception fault) when (fault is NumericalException or ProblemException)
        {
            _lackedMemory |= fault.Kind() == FaultKind.OutOfMemory;
            _remarks.Add($"the problem as written gives no numbers to compare with: {fault.PlaceAndCause()}");
            return new();
        }
    }

    private SweepPoint Describe(Solution solution, BoundProblem problem) =>
        point with
        {
            Results = solution.Results,
            Errors = solution.Errors.ToDictionary(pair => pair.Key, pair => pair.Value.Total),
            Costs = solution.Costs,
            CostErrors = solution.CostErrors.ToDictionary(pair => pair.Key, pair => pair.Value.Total),
            Constraints = solution.Constraints.ToDictionary(pair => pair.Key, pair => pair.Value.Value),
            Bounds = solution.Constraints.ToDictionary(pair => pair.Key, pair => pair.Value.Bound),
            Parameters = Parameters(problem),
            BasisSize = solution.Basis.Dimension,
            Message = string.Join(
                " | ",
                _remarks.Concat(solution.Warnings.Select(warning => $"warning: {warning.Text}"))
            ),
        };

    private static OrderedDictionary<string, Quantity> Parameters(BoundProblem problem) =>
        new(
            problem.FreeParameters.Select(free =>
                KeyValuePair.Create(free.Name, new Quantity(problem.Start[free.Index], free.TimePower))
            )
        );
}
