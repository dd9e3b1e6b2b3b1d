using System.Numerics;
using Costate.Api.Building;
using Costate.IO.Problems;
using Costate.IO.Tables;
using Costate.Language.Definitions;
using Costate.Language.Expressions;

namespace Costate;

public sealed partial class ProblemBuilder
{
    private readonly List<PulseEntry> _pulses = [];

    /// <summary>
    /// Adds a pulse whose envelope is an expression in <see cref="Physics.T"/>. With a basis, that is the starting
    /// guess.
    /// </summary>
    public Pulse Pulse(string name, Scalar envelope, PulseSettings settings) =>
        AddPulse(name, new FormulaEnvelope(SyntaxOf(envelope.Formula)), settings);

    /// <summary>
    /// Adds a pulse that is just an expression in <see cref="Physics.T"/>, with no carrier and no basis.
    /// </summary>
    public Pulse Pulse(string name, Scalar envelope) => Pulse(name, envelope, new());

    /// <summary>Adds a pulse with one value for each pixel or coefficient of its basis.</summary>
    public Pulse Pulse(string name, IEnumerable<Scalar> values, PulseSettings settings) =>
        AddPulse(name, new ListEnvelope([.. values.Select(value => SyntaxOf(value.Formula))]), settings);

    /// <summary>
    /// Adds a pulse from real values that count in <paramref name="unit"/>, such as <c>MHz(1)</c> or 1.
    /// </summary>
    public Pulse Pulse(string name, IEnumerable<double> values, Scalar unit, PulseSettings settings) =>
        Pulse(name, values.Select(value => Multiple(value, unit)), settings);

    /// <summary>
    /// Adds a pulse from complex values that count in <paramref name="unit"/>, such as <c>MHz(1)</c> or 1.
    /// </summary>
    public Pulse Pulse(string name, IEnumerable<Complex> values, Scalar unit, PulseSettings settings) =>
        Pulse(name, values.Select(value => Multiple(value, unit)), settings);

    /// <summary>Adds a pulse whose pixels are read, at once, from a CSV file such as an optimisation writes.</summary>
    public Pulse PulseFromFile(string name, string path, PulseSettings settings) =>
        AddPulse(name, PulseCsvReader.Load(path, namedAt: null), settings);

    // Saved as `30 MHz` rather than `30 * 1 MHz`.
    private static Scalar Multiple(Complex value, Scalar unit) =>
        unit.Formula.Syntax is NumberSyntax number
            ? new Scalar(Formula.Number(value * number.Value, number.Unit))
            : value * unit;

    private Pulse AddPulse(string name, Envelope envelope, PulseSettings settings)
    {
        Declare(
            _pulses,
            new(name, envelope)
            {
                Basis = settings.Basis,
                Step = SyntaxOf(settings.Step),
                Harmonics = settings.Harmonics,
                Carrier = SyntaxOf(settings.Carrier),
                Filter = SyntaxOf(settings.Filter),
                Response = ReadResponse(name, settings),
                Ramp = SyntaxOf(settings.Ramp),
                Max = SyntaxOf(settings.Max),
                Start = SyntaxOf(settings.Start),
                Stop = SyntaxOf(settings.Stop),
                Real = settings.Real,
                Free = settings.Free,
            }
        );
        return new(name, this);
    }

    private ResponseEntry? ReadResponse(string pulse, PulseSettings settings)
    {
        if (settings.ResponseFile is { } path)
        {
            var ports = settings.ResponsePorts is { } text ? PortPair.Parse(text, at: null) : null;
            var response = ResponseCsvReader.Read(Attachments.Read(path, at: null), ports);
            return response with { Reference = SyntaxOf(settings.ResponseReference) };
        }

        if (settings.ResponsePorts is not null)
        {
            string cause = $"the pulse '{pulse}' has ResponsePorts but no ResponseFile";
            throw new ProblemException(null, cause, "add the file, or remove the ports");
        }

        if (settings.ResponseReference is not null)
        {
            throw new ProblemException(
                null,
                $"the pulse '{pulse}' has a ResponseReference but no ResponseFile",
                "add the file, or remove the reference"
            );
        }

        return null;
    }
}
