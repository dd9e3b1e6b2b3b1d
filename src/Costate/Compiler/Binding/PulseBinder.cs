using System.Numerics;
using Costate.Compiler.Algebra;
using Costate.Language.Definitions;
using Costate.Language.Expressions;
using Costate.Language.Graphs;
using Costate.Language.Pulses;

namespace Costate.Compiler.Binding;

/// <summary>Turns one pulse's settings into its envelope and its signal.</summary>
internal sealed class PulseBinder(BindingContext context, PulseEntry entry)
{
    private readonly Dimension _dimension = Dimension.Any();
    private Node _envelope = context.Graph.Zero;
    private Node _sent = context.Graph.Zero;
    private Node? _carrier;
    private FreeValues? _free;
    private double? _looseMax;

    private Graph Graph => context.Graph;

    private bool IsFree => entry.Basis is not null && entry.Free != false;

    /// <summary>What the pulse's name stands for.</summary>
    public ScalarValue Bind()
    {
        RefuseIdleSettings();
        var grid = new PulseGrid(context, entry, _dimension);
        var sharpness = entry.Filter is null
            ? null
            : GaussianFilter.Sharpness(
                context.Scalars.Positive(entry.Filter, "a filter's bandwidth", context.Units.Frequency)
            );
        var raw = grid.Values is null ? grid.Formula! : Expand(grid, sharpness);
        if (grid.Values is null || entry.Basis == PulseBasis.Fourier)
        {
            raw = entry.Real == true ? Graph.Real(raw, new($"the pulse '{entry.Name}'", entry.Envelope.At)) : raw;
            raw *= entry.Start is not null || sharpness is not null ? Graph.Signal(new Switch(grid.Begin)) : Graph.One;
            raw *= entry.Stop is not null || sharpness is not null ? 1 - Graph.Signal(new Switch(grid.End)) : Graph.One;
            _looseMax = Max();
        }

        if (sharpness is not null && raw.Payload is not FilteredPixels)
        {
            context.Requirements.Add(
                (grid.End - grid.Begin) * sharpness,
                widths => widths <= FilteredFormula.MostWidths,
                entry.Filter!.At,
                "the pulse is more than a million times longer than its filter's response, which is the limit",
                "drop the filter, which changes next to nothing"
            );
            raw = Graph.Signal(new FilteredFormula(raw, grid.Begin, grid.End, sharpness));
        }

        _sent = entry.Ramp is null ? raw : raw * Window(grid, entry.Ramp);
        _carrier = entry.Carrier is null
            ? null
            : context.Scalars.Constant(entry.Carrier, "a carrier", context.Units.Frequency);
        _envelope = Graph.Pulse(
            entry.Name,
            entry.Response is null
                ? _sent
                : new ResponseBinder(context, entry.Name, entry.Response, _carrier).Bind(_sent)
        );
        context.Envelopes[entry.Name] = new(_envelope, _dimension);
        return new(_carrier is null ? _envelope : (_envelope * Graph.Carrier(_carrier)).Apply(Op.Re), _dimension);
    }

    /// <summary>The pulse, once every use has settled its dimension.</summary>
    public BoundPulse Finish() =>
        new(entry, _envelope, _carrier, _dimension.Settle(context.Units.Frequency.Settle()), _free);

    /// <summary>A `max` that no bound on pixels can enforce becomes a constraint, on what enters the line.</summary>
    public BoundConstraint? MaxConstraint() =>
        _looseMax is not { } max
            ? null
            : new(
                $"{entry.Name}.max",
                _sent.Has(Traits.Time)
                    ? Graph.Reduction(new Reduction(ReductionKind.Peak, _sent.Apply(Op.Abs)), real: true)
                    : _sent.Apply(Op.Abs),
                Graph.Constant(max),
                IsLowerBound: false,
                Finish().TimePower,
                entry.Max!.At
            );

    private void RefuseIdleSettings()
    {
        var (cause, fix) = entry switch
        {
            { Basis: null, Free: true } => (
                "free = true needs a basis",
                "add basis = \"pixels\" and a step, or make the envelope's parameters free"
            ),
            { Basis: null, Step: not null, Envelope: FunctionEnvelope } => (
                "step needs a basis",
                "add basis = \"pixels\", or remove step"
            ),
            { Basis: not PulseBasis.Fourier, Harmonics: not null } => (
                "harmonics needs basis = \"fourier\"",
                "change the basis, or remove harmonics"
            ),
            { Harmonics: not null, Step: not null } => (
                "harmonics and step both set the number of coefficients",
                "remove one of them"
            ),
            { Basis: PulseBasis.Spline or PulseBasis.Fourier, Envelope: TableEnvelope } => (
                "a pulse file holds pixels",
                "use basis = \"pixels\", or give the coefficients as a list"
            ),
            { Basis: not null, Step: null, Harmonics: null, Envelope: FunctionEnvelope } => (
                "a basis needs a step",
                entry.Basis == PulseBasis.Fourier ? "add harmonics = 5, say, or a step" : "add a step, such as \"1 ns\""
            ),
            _ => (null, ""),
        };
        if (cause is not null)
        {
            throw new ProblemException(entry.At, $"in the pulse '{entry.Name}', {cause}", fix);
        }
    }

    /// <summary>
    /// It multiplies the pulse after the filter, whose tails would undo it, and whatever the free values are.
    /// </summary>
    private Node Window(PulseGrid grid, Syntax ramp)
    {
        var length = context.Scalars.Positive(ramp, "a ramp", context.Units.Time);
        context.Requirements.Add(
            length / (grid.End - grid.Begin),
            share => share <= 0.5 + 1e-12,
            ramp.Start(),
            $"the two ramps of '{entry.Name}' are longer than the pulse",
            "use at most half of its length; with a free duration, "
                + "give that a min of twice the ramp, or write the ramp as a fraction of it"
        );
        return Graph.Signal(new Ramps(grid.Begin, grid.End, length));
    }

    private double? Max()
    {
        if (entry.Max is null)
        {
            return null;
        }

        context.Scalars.Positive(entry.Max, "max", _dimension);
        return context.Scalars.Fixed(entry.Max, "max", _dimension);
    }

    private Node Expand(PulseGrid grid, Node? sharpness)
    {
        double max = (entry.Basis == PulseBasis.Fourier ? null : Max()) ?? double.PositiveInfinity;
        var values = grid.Values!.Select((value, k) => Checked(value, k, max)).ToList();
        if (IsFree)
        {
            _free = new(
                context.Variables.Count,
                values.Count,
                entry.Real == true,
                max,
                grid.Begin,
                grid.Step,
                grid.End
            );
            var starts = values.ConvertAll(value => context.Initial[value]);
            values = starts.ConvertAll(start => context.Variables.Add(start.Real));
            values = _free.Real
                ? values
                :
                [
                    .. values.Select(
                        (re, k) => re + (Complex.ImaginaryOne * context.Variables.Add(starts[k].Imaginary))
                    ),
                ];
        }

        return entry.Basis switch
        {
            PulseBasis.Fourier => Graph.Sum(
                values.Select(
                    (value, k) => value * PulseGrid.Harmonic(k, (Graph.Time - grid.Begin) / (grid.End - grid.Begin))
                )
            ),
            PulseBasis.Spline => Graph.Signal(
                new Spline(values, grid.Begin, grid.Step, grid.End, grid.EndsWithRun && sharpness is null)
            ),
            _ => Graph.Signal(
                sharpness is null
                    ? new HeldPixels(values, grid.Begin, grid.Step, grid.End, grid.EndsWithRun)
                    : new FilteredPixels(values, grid.Begin, grid.Step, grid.End, sharpness)
            ),
        };
    }

    private Node Checked(Node value, int index, double max)
    {
        var at = entry.Envelope is TableEnvelope table ? table.Rows[index].At : entry.Envelope.At;
        string what = FormattableString.Invariant($"value {index + 1} of the pulse '{entry.Name}'");
        value = entry.Real == true ? Graph.Real(value, new(what, at)) : value;

        // Free values only start from the expression, whatever its parameters do later.
        value = IsFree ? Graph.Constant(context.Initial[value]) : value;
        context.Requirements.AddFinite(value, what, at);
        if (double.IsFinite(max))
        {
            context.Requirements.Add(
                value.Apply(Op.Abs),
                size => size <= max * (1 + 1e-9),
                at,
                $"{what} is larger than its max",
                "lower the envelope, or raise max"
            );
        }

        return value;
    }
}
