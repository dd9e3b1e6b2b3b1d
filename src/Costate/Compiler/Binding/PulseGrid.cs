using System.Numerics;
using Costate.Language.Definitions;
using Costate.Language.Graphs;
using Costate.Language.Pulses;

namespace Costate.Compiler.Binding;

/// <summary>
/// When a pulse is on, and the values that its formula, list or file gives to its pixels or coefficients.
/// </summary>
internal sealed class PulseGrid
{
    public const int MostPixels = 200_000;
    public const int MostHarmonics = 200;

    private readonly BindingContext _context;
    private readonly PulseEntry _entry;
    private FormulaSampler? _sampler;

    public PulseGrid(BindingContext context, PulseEntry entry, Dimension dimension)
    {
        (_context, _entry) = (context, entry);
        var duration = context.Units.Duration.Node;
        Begin = entry.Start is null
            ? Graph.Zero
            : context.Scalars.Constant(entry.Start, "a pulse's start", context.Units.Time);
        End = entry.Stop is null
            ? duration
            : context.Scalars.Constant(entry.Stop, "a pulse's stop", context.Units.Time);
        var step = entry.Step is null
            ? null
            : context.Scalars.Positive(entry.Step, "a pulse's step", context.Units.Time);
        if (entry.Envelope is TableEnvelope { Rows: var rows })
        {
            step ??=
                rows.Count > 1 && rows[1].Time > rows[0].Time
                    ? Graph.Constant((rows[^1].Time - rows[0].Time) / (rows.Count - 1))
                    : null;
            if (entry.Basis is null && step is not null)
            {
                // Used as written, a file says when it is on.
                Begin = entry.Start is null ? Graph.Constant(rows[0].Time) : Begin;
                var last = Begin + (rows.Count * step);
                End =
                    entry.Stop is null && context.Initial.Real(last) < context.Initial.Real(End) * (1 - 1e-6)
                        ? last
                        : End;
            }
        }

        var at = entry.Start?.At ?? entry.Stop?.At ?? entry.At;
        context.Requirements.Add(
            Begin,
            begin => begin >= 0,
            at,
            $"the pulse '{entry.Name}' starts before the run",
            "start it at 0 or later"
        );
        context.Requirements.Add(
            End / duration,
            part => part <= 1 + 1e-12,
            entry.Stop?.At,
            $"the pulse '{entry.Name}' stops after the run",
            "stop it by the duration"
        );
        context.Requirements.Add(
            Span,
            span => span > 0,
            at,
            $"the pulse '{entry.Name}' does not stop after it starts",
            "move its start or its stop"
        );
        EndsWithRun = End == duration;

        var given = Given(dimension);
        int extra = entry.Basis == PulseBasis.Spline ? Spline.ExtraCoefficients : 0;
        int intervals = Math.Max(1, (given?.Count ?? 1) - extra);
        Step = step ?? (1.0 / intervals * Span);
        if (given is not null || entry.Basis is not null)
        {
            int count = Count(given);
            Values = given is null ? Sampled(count) : Matched(given, count);
        }
    }

    public Node Begin { get; }
    public Node End { get; }
    public Node Step { get; }
    public bool EndsWithRun { get; }
    public Node? Formula { get; private set; }

    /// <summary>Null for a formula that is used as written.</summary>
    public IReadOnlyList<Node>? Values { get; }

    private Graph Graph => _context.Graph;

    private Node Span => End - Begin;

    /// <summary>The k-th of 1, cos 2πu, sin 2πu, cos 4πu, ...</summary>
    public static Node Harmonic(int k, Node u) =>
        k == 0 ? u.Graph.One : (Math.Tau * ((k + 1) / 2) * u).Apply(k % 2 == 1 ? Op.Cos : Op.Sin);

    private List<Node>? Given(Dimension dimension)
    {
        string what = $"the envelope of '{_entry.Name}'";
        switch (_entry.Envelope)
        {
            case FormulaEnvelope formula:
                Formula = _context.Scalars.Bind(formula.Value, what, dimension);
                Dependence.Forbid(Formula, Traits.State | Traits.Late, what, formula.At);
                return null;
            case PolynomialEnvelope polynomials:
                Formula = Function(polynomials, what, dimension);
                return null;
            case TableEnvelope table:
                if (
                    table.TimesHaveUnit != _context.Units.HasUnits
                    || (!_context.Units.HasUnits && table.ValueTimePower != 0)
                )
                {
                    throw new ProblemException(
                        table.At,
                        _context.Units.HasUnits
                            ? "the pulse file's times have no unit"
                            : "the pulse file has units, but the problem is dimensionless",
                        _context.Units.HasUnits ? "head the column 'time (ns)'" : "remove the units from its header"
                    );
                }

                Dimension.Of(table.ValueTimePower).Match(dimension, what, table.At);
                return [.. table.Rows.Select(row => Graph.Constant(row.Value))];
            default:
                return
                [
                    .. ((ListEnvelope)_entry.Envelope).Values.Select(syntax =>
                    {
                        var value = _context.Scalars.Bind(syntax, $"each value in {what}", dimension);
                        Dependence.Forbid(value, Traits.Time | Traits.Late, "a value in a list", syntax.At);
                        return value;
                    }),
                ];
        }
    }

    private Node Function(PolynomialEnvelope envelope, string what, Dimension dimension)
    {
        var function = envelope.Function;
        if (envelope.Unit is { } unit)
        {
            _context.Units.Note(unit, envelope.At);
        }

        Dimension.Of(envelope.Unit?.TimePower ?? 0).Match(dimension, what, envelope.At);
        Quantity Time(double time) => new(time, _context.Units.HasUnits ? 1 : 0);
        string cause = $"{what} is known only from {Time(function.Begin)} to {Time(function.End)}";
        const string Fix =
            "give it for the whole pulse; Python samples a function over the duration that its problem states";
        double rounding = 1e-12 * Math.Abs(function.End);
        _context.Requirements.Add(Begin, begin => begin >= function.Begin - rounding, envelope.At, cause, Fix);
        _context.Requirements.Add(End, end => end <= function.End + rounding, envelope.At, cause, Fix);
        return Graph.Signal(new Polynomials(function, Graph.Zero));
    }

    private int Count(List<Node>? given)
    {
        var at = _entry.Step?.At ?? _entry.At;
        if (_entry.Basis != PulseBasis.Fourier)
        {
            // Times in a file are rounded, so their spacing cannot be held to the last digit.
            var step = _entry is { Step: null, Envelope: TableEnvelope } ? (1 + 1e-5) * Step : Step;
            return _context.Scalars.Count(Span, step, "pixels", MostPixels, at)
                + (_entry.Basis == PulseBasis.Spline ? Spline.ExtraCoefficients : 0);
        }

        int harmonics = _entry.Harmonics
            ?? (_entry.Step is null ? given!.Count : _context.Scalars.Count(Span, Step, "coefficients", MostPixels, at))
                / 2;
        return harmonics is >= 0 and <= MostHarmonics
            ? (2 * harmonics) + 1
            : throw new ProblemException(
                at,
                FormattableString.Invariant($"the pulse '{_entry.Name}' has {harmonics} harmonics"),
                $"use from 0 to the limit of {MostHarmonics}, or pixels"
            );
    }

    private List<Node> Matched(List<Node> given, int count)
    {
        double begin = _context.Initial.Real(Begin),
            step = _context.Initial.Real(Step);
        Quantity Time(double time) => new(time, _context.Units.HasUnits ? 1 : 0);
        foreach (var (k, row) in ((_entry.Envelope as TableEnvelope)?.Rows ?? []).Index())
        {
            if (Math.Abs(row.Time - begin - (k * step)) > 1e-3 * step)
            {
                throw new ProblemException(
                    row.At,
                    $"this row is timed at {Time(row.Time)}, "
                        + $"but its pixel of '{_entry.Name}' starts at {Time(begin + (k * step))}",
                    "time each row at the start of its pixel, or change the pulse's step and start to match the file"
                );
            }
        }

        return given.Count == count
            ? given
            : throw new ProblemException(
                _entry.Envelope.At,
                FormattableString.Invariant(
                    $"the envelope of '{_entry.Name}' has {given.Count} values, but the pulse needs {count}"
                ),
                "give one value for each pixel or coefficient, or change the pulse's step, start or stop"
            );
    }

    private List<Node> Sampled(int count) =>
        _entry.Basis == PulseBasis.Fourier
            ? FourierCoefficients(count)
            : [.. Enumerable.Range(0, count).Select(k => FormulaAt(SampleTime(k, count)))];

    private Node SampleTime(int k, int count)
    {
        // A spline's outermost coefficients take the formula's value at the pulse's ends.
        if (_entry.Basis == PulseBasis.Spline)
        {
            return k >= count - 2 ? Begin + ((1 - 1e-9) * Span) : Begin + (Math.Max(0, k - 1) * Step);
        }

        // The last pixel may be shorter than the others.
        return k == count - 1 ? 0.5 * (Begin + (k * Step) + End) : Begin + ((k + 0.5) * Step);
    }

    private List<Node> FourierCoefficients(int count)
    {
        int points = Math.Max(64, 2 * count);
        var places = Enumerable.Range(0, points).Select(j => (j + 0.5) / points).ToList();
        var samples = places.ConvertAll(u => FormulaAt(Begin + (u * Span)));
        bool followsParameters = Formula!.Has(Traits.Free) && _entry.Free == false;

        static double Weight(int k, double u) =>
            k switch
            {
                0 => 1,
                _ when k % 2 == 1 => 2 * Math.Cos(Math.PI * (k + 1) * u),
                _ => 2 * Math.Sin(Math.PI * k * u),
            };

        Node Coefficient(int k)
        {
            var weights = places.ConvertAll(u => Weight(k, u) / points);
            if (followsParameters)
            {
                return Graph.Sum(samples.Select((sample, j) => weights[j] * sample));
            }

            var terms = samples.Select((sample, j) => weights[j] * _context.Initial[sample]);
            return Graph.Constant(terms.Aggregate(Complex.Add));
        }

        return [.. Enumerable.Range(0, count).Select(Coefficient)];
    }

    private Node FormulaAt(Node time) => (_sampler ??= new(Formula!, _context.Initial, SignalAt)).At(time);

    private Node SignalAt(Node signal, Node time) =>
        signal.Payload is Switch edge ? Reached(time, edge.Time) : Frozen(signal, time);

    private Node Reached(Node time, Node edge) =>
        _entry.Free != false || _context.Initial.MoveTogether([(edge / time, 1)]) || _context.Initial.Real(time) == 0
            ? Graph.Reached(time, edge)
            : throw new ProblemException(
                _entry.Envelope.At,
                $"a free parameter moves a window's edge across the fixed pixels of '{_entry.Name}', "
                    + "and the cost has no derivative there",
                "remove the basis, so that the window is used as written"
            );

    private Node Frozen(Node signal, Node time)
    {
        if (_entry.Free == false && (signal.Has(Traits.Free) || time.Has(Traits.Free)))
        {
            throw new ProblemException(
                _entry.Envelope.At,
                $"the fixed pixels of '{_entry.Name}' cannot follow the free variables of another pulse or shape",
                "remove the basis"
            );
        }

        var tape = new Tape([signal], _context.Initial);
        tape.SetProbe(_context.Initial.Real(time));
        tape.Evaluate(_context.Initial.Real(time));
        return Graph.Constant(tape[0]);
    }
}
