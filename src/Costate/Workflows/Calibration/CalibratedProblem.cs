using Costate.Compiler.Binding;
using Costate.Language.Definitions;
using Costate.Language.Expressions;

namespace Costate.Workflows.Calibration;

/// <summary>Writes calibrated pulses into the user's own problem.</summary>
internal static class CalibratedProblem
{
    /// <param name="topology">The problem.</param>
    /// <param name="settings">The pulses.</param>
    /// <param name="measured">
    /// An experiment whose states, detector and results are added if the problem has no results or costs.
    /// </param>
    /// <param name="notices">Receives what will keep the new problem from replaying the calibration.</param>
    public static Problem Of(
        DeviceTopology topology,
        IReadOnlyList<DriveSetting> settings,
        Definition measured,
        CalibrationNotices notices
    )
    {
        var definition = settings.Aggregate(topology.Definition, With);
        if (definition is { Results: [], Costs: [] })
        {
            definition = definition with
            {
                States = [.. definition.States.UnionBy(measured.States, state => state.Name)],
                Detectors = [.. definition.Detectors.UnionBy(measured.Detectors, detector => detector.Name)],
                Results = measured.Results,
                SourceText = null,
            };
        }

        foreach (var pulse in definition.Pulses.Where(Plays))
        {
            if (settings.All(setting => setting.Name != pulse.Name))
            {
                notices.Warn(
                    $"the pulse '{pulse.Name}' is off during the calibration, "
                        + "but plays as you wrote it in the calibrated problem"
                );
            }
            else if (pulse.Basis is PulseBasis.Spline or PulseBasis.Fourier)
            {
                notices.Warn(
                    $"the basis of '{pulse.Name}' only approximates the calibrated envelope, "
                        + "so the calibrated problem gives somewhat different numbers"
                );
            }
        }

        try
        {
            var bound = ProblemBinder.Bind(definition);
            bound.At(bound.Start);
        }
        catch (ProblemException fault)
        {
            notices.Warn($"the calibrated problem does not run as it is: {fault.Cause}; {fault.Fix}");
        }

        return new(definition);
    }

    /// <summary>The parameter that is a pulse's carrier, if retuning it moves nothing else.</summary>
    public static string? CarrierParameter(Definition definition, PulseEntry pulse) =>
        pulse.Carrier is NameSyntax parameter && IsOnlyCarrier(definition, parameter.Name) ? parameter.Name : null;

    private static bool Plays(PulseEntry pulse) =>
        pulse.Envelope is not FormulaEnvelope { Value: NumberSyntax { Value: 0 } };

    private static Definition With(Definition definition, DriveSetting setting)
    {
        var (written, entry) = (setting.Pulse.Entry, setting.Entry());
        var carrier = Literal.Frequency(setting.Carrier).ToSyntax();
        Definition Replacing(PulseEntry pulse) =>
            definition with
            {
                Pulses = [.. definition.Pulses.Select(each => each.Name == pulse.Name ? pulse : each)],
            };

        if (CarrierParameter(definition, written) is not { } parameter)
        {
            return Replacing(entry with { Carrier = carrier }) with { SourceText = null };
        }

        // The file's comments survive as long as only values change.
        bool splices =
            written is { Envelope: not TableEnvelope, Start: null, Stop: null } && written.Step == entry.Step;
        var retuned = new Problem(Replacing(entry)).WithParameter(parameter, carrier).Definition;
        return splices ? retuned : retuned with { SourceText = null };
    }

    /// <summary>Whether a name is a parameter that can move without moving the device or another pulse.</summary>
    private static bool IsOnlyCarrier(Definition definition, string name)
    {
        IEnumerable<Syntax?> uses =
        [
            definition.Hamiltonian,
            definition.Duration,
            .. definition.Parameters.Select(parameter => parameter.Value),
            .. definition.Operators.Select(entry => entry.Value),
            .. definition.Modes.SelectMany(mode => mode.Expressions),
            .. definition.Jumps.SelectMany(jump => new[] { jump.Operator, jump.Rate }),
            .. definition.Pulses.SelectMany(pulse =>
                new[] { pulse.Carrier, (pulse.Envelope as FormulaEnvelope)?.Value }
            ),
        ];
        return definition.Parameters.Any(parameter => parameter.Name == name)
            && uses.OfType<Syntax>().Count(syntax => syntax.Names().Exists(used => used.Name == name)) == 1;
    }
}
