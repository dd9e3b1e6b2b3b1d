using Costate.Accuracy;
using Costate.Accuracy.Solutions;
using Costate.Api.Building;
using Costate.Compiler.Algebra;
using Costate.Language.Definitions;
using Costate.Language.Expressions;
using Costate.Solving;

namespace Costate.Workflows.Calibration;

/// <summary>
/// Sets up and solves experiments on a problem's device: some pulses play, the others are off, and nothing is free.
/// </summary>
internal sealed class ExperimentRunner(DeviceTopology topology, RunOptions options)
{
    private readonly Dictionary<string, Syntax> _steps = topology
        .Bound.Pulses.Where(pulse => pulse.Entry.Basis == PulseBasis.Pixels)
        .ToDictionary(pulse => pulse.Entry.Name, pulse => FixedStep(topology, pulse));

    private readonly Definition _device = topology.Definition with
    {
        Parameters = [.. topology.Definition.Parameters.Select(Fixed)],
        Pulses = [.. topology.Definition.Pulses.Select(Off)],
        Sample = null,
        Ensemble = null,
        States = [],
        Detectors = [],
        Series = [],
        Data = [],
        Results = [],
        Costs = [],
        Constraints = [],
        SourceText = null,
    };

    /// <summary>An operator's mean against time, when the qubit starts in a dressed level.</summary>
    public Scalar Expect(int level, Formula observable) =>
        new(Formula.Call("expect", Formula.Name(StateName(level)), observable));

    /// <summary>The population of the dressed ground state against time, from the same start.</summary>
    public Scalar GroundPopulation(int level) =>
        new(Formula.Call("overlap", Formula.Name(StateName(level)), new(Dressed(0))));

    public ResultEntry Result(string name, Scalar value) => new(FreshName(name), value.ToSyntax());

    public FormulaEntry Series(string name, Scalar value) => new(FreshName(name), value.ToSyntax());

    public Definition Experiment(
        IReadOnlyList<DriveSetting> settings,
        double duration,
        IEnumerable<int> levels,
        IEnumerable<ResultEntry> results
    ) =>
        _device with
        {
            Pulses = [.. _device.Pulses.Select(off => Playing(off, settings))],
            Duration = Literal.Nanoseconds(duration).ToSyntax(),
            States = [.. levels.Select(level => new FormulaEntry(StateName(level), Dressed(level)))],
            Results = [.. results],
        };

    public RunContext Open(Definition experiment) => new(experiment, options with { OnNotice = null });

    /// <summary>Solves once in a given model.</summary>
    public Evaluation Solve(Definition experiment, Approximation model) =>
        Open(experiment).Evaluate(model, [], EvaluationFlags.Results);

    /// <summary>Solves as <c>simulate</c> would, and also gives the models that this took.</summary>
    public (Solution Solution, Converged Models) Converge(Definition experiment)
    {
        var run = Open(experiment);
        var wanted = EvaluationFlags.Results | (experiment.Series.Count > 0 ? EvaluationFlags.Series : 0);
        var converged = new Convergence(run, [], wanted).Run().Accurate();
        SolutionBuilder.WarnOfEdges(run, converged.Evaluation);
        return (SolutionBuilder.Of(run, converged), converged);
    }

    private static ParameterEntry Fixed(ParameterEntry parameter) =>
        new(parameter.Name, parameter.Value) { At = parameter.At };

    private static PulseEntry Off(PulseEntry pulse) =>
        new(pulse.Name, new FormulaEnvelope(new NumberSyntax(0))) { Carrier = pulse.Carrier, At = pulse.At };

    // The written step may follow the duration, which the experiments change.
    private static Syntax FixedStep(DeviceTopology topology, BoundPulse pulse)
    {
        var written = new DriveSetting(pulse, 0, 0).Entry().Step!;
        return Literal.Nanoseconds(DeviceTopology.Evaluate(topology.Definition, written, 1, "a step")).ToSyntax();
    }

    private string FreshName(string name) => topology.Definition.FreshName(name);

    private string StateName(int level) => FreshName($"from_{"gef"[level]}");

    private CallSyntax Dressed(int level) => new("dressed", [new(new NumberSyntax(level), topology.Qubit.Name)]);

    private PulseEntry Playing(PulseEntry off, IReadOnlyList<DriveSetting> settings)
    {
        if (settings.FirstOrDefault(each => each.Name == off.Name) is not { } setting)
        {
            return off;
        }

        // Splines and Fourier series only approximate a flat pulse, so they play the formula itself.
        bool hasPixels = _steps.TryGetValue(setting.Name, out var step);
        return setting.Entry() with
        {
            Carrier = Literal.Frequency(setting.Carrier).ToSyntax(),
            Basis = hasPixels ? PulseBasis.Pixels : null,
            Step = step,
            Free = hasPixels ? false : null,
            Harmonics = null,
            Max = null,
        };
    }
}
