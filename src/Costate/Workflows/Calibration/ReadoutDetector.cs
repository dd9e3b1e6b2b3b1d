using Costate.Api.Building;
using Costate.Language.Definitions;
using Costate.Language.Expressions;

namespace Costate.Workflows.Calibration;

/// <summary>The detector that judges a calibration's pulses: the problem's own, or else a matched filter.</summary>
internal sealed class ReadoutDetector
{
    private readonly Definition _problem;
    private readonly ReadoutLine _line;
    private readonly DetectorEntry? _own;

    public ReadoutDetector(DeviceTopology topology, ReadoutLine line, DetectorEntry? own, double? efficiency)
    {
        (_problem, _line, _own) = (topology.Definition, line, own);
        Efficiency = ChooseEfficiency(efficiency);
    }

    public double Efficiency { get; }

    /// <summary>The true error, in an experiment that <see cref="AddTo"/> has given this detector.</summary>
    public Scalar Error => new(Formula.Call("readout_error", Formula.Name(Name)));

    /// <summary>Whether its weights are written for a carrier that the calibration cannot move them from.</summary>
    public bool KeepsOldCarrier =>
        _own?.Weights is not null && CalibratedProblem.CarrierParameter(_problem, _line.Drive.Entry) is null;

    private string Name => _own?.Name ?? _problem.FreshName("digitiser");

    /// <summary>The problem's detector on the output that the settings allow, or null if it has none there.</summary>
    public static DetectorEntry? Own(DeviceTopology topology, ReadoutSettings settings)
    {
        var candidates = topology
            .Definition.Detectors.Where(each => settings.Output is null || each.Jump.Name == settings.Output)
            .ToList();
        var part = new DevicePart("detector of the output", "--detector", "add one, or leave out --detector");
        return candidates.Count == 0 && settings.Detector is null
            ? null
            : topology.Choose(candidates, each => each.Name, settings.Detector, part);
    }

    /// <summary>Gives the detector to an experiment that starts from g and from e.</summary>
    public Definition AddTo(Definition experiment)
    {
        var efficiency = Literal.Number(Efficiency).ToSyntax();
        if (_own is null)
        {
            List<NameSyntax> states = [.. experiment.States.Select(state => new NameSyntax(state.Name))];
            return experiment with { Detectors = [new(Name, new(_line.Output.Name), efficiency, states)] };
        }

        // Its weights may demodulate at the parameter that is the carrier.
        if (CalibratedProblem.CarrierParameter(_problem, _line.Drive.Entry) is { } carrier)
        {
            var retuned = Literal.Frequency(_line.Carrier).ToSyntax();
            experiment = new Problem(experiment).WithParameter(carrier, retuned).Definition;
        }

        return experiment with
        {
            States = [.. experiment.States, .. StatesBeneath(_own.States).Distinct()],
            Detectors = [_own with { Efficiency = efficiency }],
        };
    }

    private IEnumerable<FormulaEntry> StatesBeneath(IEnumerable<NameSyntax> names) =>
        _problem
            .States.IntersectBy(names.Select(name => name.Name), state => state.Name)
            .SelectMany(state => StatesBeneath(state.Value.Names()).Append(state));

    private double ChooseEfficiency(double? given)
    {
        var eta = _problem.Parameters.FirstOrDefault(parameter => parameter.Name == "eta");
        const string What = "'eta', which is the efficiency unless --efficiency is given,";
        var written = _own?.Efficiency ?? eta?.Value;
        double efficiency = given ?? (written is null ? 1 : DeviceTopology.Evaluate(_problem, written, 0, What));
        return efficiency is > 0 and <= 1
            ? efficiency
            : throw new ProblemException(
                given is null ? written!.At : null,
                $"the efficiency is {NumberText.Number(efficiency)}",
                "give --efficiency a value above 0 and at most 1"
            );
    }
}
