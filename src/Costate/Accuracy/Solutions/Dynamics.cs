using Costate.Compiler.Algebra;
using Costate.Solving;
using Costate.Solving.Detectors;
using Costate.Solving.Histories;

namespace Costate.Accuracy.Solutions;

/// <summary>What a run folder tells of a solution beyond its numbers.</summary>
/// <param name="Title">The problem's title, or its file's name.</param>
/// <param name="HasUnits">Whether times have a unit.</param>
/// <param name="Pulses">Every pulse.</param>
internal sealed record Dynamics(string Title, bool HasUnits, IReadOnlyList<PulseTrace> Pulses)
{
    /// <summary>Whether the problem fixes levels or time steps, which a solve does not question.</summary>
    public bool IsLiteral { get; init; }

    public bool UsesRotatingWave { get; init; }

    /// <summary>The model that had converged, if something was recorded in it.</summary>
    public Approximation? Model { get; init; }

    /// <summary>The value of each free parameter.</summary>
    public IReadOnlyDictionary<string, Quantity> Parameters { get; init; } = new OrderedDictionary<string, Quantity>();

    /// <summary>The states, if <see cref="RunOptions.RecordStates"/> asked for them.</summary>
    public StateHistories? Histories { get; init; }

    /// <summary>The detectors, if <see cref="RunOptions.RecordShots"/> asked for them.</summary>
    public OrderedDictionary<string, DetectorShots>? Detectors { get; init; }

    public static Dynamics Of(BoundProblem problem, IReadOnlyList<double> variables) =>
        new(
            problem.Definition.Title ?? Path.GetFileName(problem.Definition.At?.File) ?? "",
            problem.HasUnits,
            PulseTrace.All(problem, variables)
        )
        {
            UsesRotatingWave = problem.Definition.RotatingWave,
            Parameters = new OrderedDictionary<string, Quantity>(
                problem.FreeParameters.Select(free =>
                    KeyValuePair.Create(free.Name, new Quantity(variables[free.Index], free.TimePower))
                )
            ),
        };

    public static Dynamics Of(RunContext run, Approximation model, IReadOnlyList<double> variables) =>
        Of(run.Problem, variables) with
        {
            Model = model,
            IsLiteral = SolutionBuilder.IsLiteral(run),
            Histories = run.Options.RecordStates
                ? StateHistories.Of(run.Members[run.Ensemble?.Shown ?? 0], model, variables)
                : null,
            Detectors = run.Options.RecordShots
                ? ShotRecorder.Of(run.Members[run.Ensemble?.Shown ?? 0], run.Options, model, variables)
                : null,
        };
}
