using System.Numerics;
using Costate.Compiler.Algebra;
using Costate.Compiler.Binding;
using Costate.Language.Definitions;
using Costate.Language.Expressions;
using Costate.Language.Graphs;
using Costate.Numerics.Faults;
using Costate.Workflows.Spectra;

namespace Costate.Workflows.Calibration;

/// <summary>The device of a problem: its qubit, its levels, and what each pulse and jump acts on.</summary>
internal sealed class DeviceTopology
{
    public DeviceTopology(Problem problem, string? qubit, CancellationToken cancellation)
    {
        Definition = problem.Definition;
        Bound = ProblemBinder.Bind(Definition);
        Values = Bound.At(Bound.Start);
        if (!Bound.HasUnits)
        {
            throw new ProblemException(
                Definition.Duration.At,
                "the reference pulses have ramps of some nanoseconds, and this problem has no units",
                "give times in ns and frequencies in MHz or GHz"
            );
        }

        Levels = Diagonalizer.Converge(Bound, 2, cancellation);
        Spectrum = new Spectroscopy(Levels).Summarise(1);
        Qubit = Choose(
            Spectrum.Qubits,
            each => each.Name,
            qubit,
            new("qubit", "--qubit", "give a mode the kind \"transmon\" or \"qubit\"")
        );
        QubitMode = Mode(Qubit.Name);
    }

    public Definition Definition { get; }
    public BoundProblem Bound { get; }
    public Valuation Values { get; }
    public LabelledLevels Levels { get; }
    public Spectrum Spectrum { get; }
    public DressedQubit Qubit { get; }
    public int QubitMode { get; }

    public double Duration => Values.Real(Bound.Duration);

    /// <summary>The value of an expression in a problem's parameters, which must have a given power of time.</summary>
    public static double Evaluate(Definition definition, Syntax expression, int timePower, string what)
    {
        var bound = ProblemBinder.Bind(
            definition with
            {
                Results = [.. definition.Results, new(definition.FreshName("value"), expression)],
            }
        );
        var result = bound.Results[^1];
        if (result.TimePower == timePower && !result.Node.Has(Traits.Late))
        {
            return bound.At(bound.Start).Real(result.Node);
        }

        var (dimension, example) = timePower switch
        {
            0 => ("without a unit", "0.5"),
            > 0 => ("time", "100 ns"),
            _ => ("frequency", "350 MHz"),
        };
        throw new ProblemException(
            expression.Start(),
            $"{what} must be a constant {dimension}",
            $"write, for example, \"{example}\""
        );
    }

    public int Mode(string name) => Bound.Modes.Select(mode => mode.Name).ToList().IndexOf(name);

    public Complex[] State(params (int Mode, int Level)[] excited) => Levels[Levels.Label(excited)]!.State;

    /// <summary>
    /// The pulses with a carrier whose terms of the Hamiltonian act on the given modes and on no others.
    /// </summary>
    public List<BoundPulse> Drives(IReadOnlyList<int> modes)
    {
        bool DrivesOnlyThose(BoundPulse pulse)
        {
            var driven = DrivenModes(Bound, pulse);
            return driven.Count > 0 && driven.IsSubsetOf(modes);
        }

        return [.. Bound.Pulses.Where(pulse => pulse.Carrier is not null && DrivesOnlyThose(pulse))];
    }

    /// <summary>The pulse that has a name, whatever it acts on, or else the only one of some candidates.</summary>
    public BoundPulse Drive(IReadOnlyList<BoundPulse> candidates, string? name, DevicePart part)
    {
        var pulse = Choose(
            name is null ? candidates : Drives([.. Enumerable.Range(0, Bound.Modes.Count)]),
            each => each.Entry.Name,
            name,
            name is null ? part : part with { What = "drive with a carrier" }
        );
        return pulse.TimePower == -1
            ? pulse
            : throw new ProblemException(
                pulse.Entry.At,
                $"the pulse '{pulse.Entry.Name}' is not a frequency, so it has no amplitude to calibrate",
                "move its strength from the Hamiltonian into its envelope"
            );
    }

    /// <summary>The largest amplitude that the problem allows a pulse.</summary>
    public double Max(BoundPulse pulse) =>
        pulse.Entry.Max is { } max ? Evaluate(Definition, max, -1, "max") : double.PositiveInfinity;

    /// <summary>The candidate that has a name, or without a name the only one.</summary>
    public T Choose<T>(IReadOnlyList<T> candidates, Func<T, string> nameOf, string? name, DevicePart part) =>
        Choose(Definition, candidates, nameOf, name, part);

    public static T Choose<T>(
        Definition definition,
        IReadOnlyList<T> candidates,
        Func<T, string> nameOf,
        string? name,
        DevicePart part
    )
    {
        var names = candidates.Select(nameOf).ToList();
        return (names.Count, name) switch
        {
            (0, _) => throw new ProblemException(definition.At, $"the problem has no {part.What}", part.HowToAdd),
            (1, null) => candidates[0],
            (_, null) => throw new ProblemException(
                definition.At,
                $"the {part.What} could be '{string.Join("' or '", names)}'",
                $"name one with {part.Option}"
            ),
            _ when names.Contains(name) => candidates[names.IndexOf(name)],
            _ => throw new ProblemException(
                null,
                $"{part.Option} is '{name}', which is no {part.What} of this problem",
                Spelling.Suggest(name, names)
            ),
        };
    }

    public static HashSet<int> DrivenModes(BoundProblem problem, BoundPulse pulse)
    {
        bool IsThePulse(Node node) => node.Op == Op.Pulse && (string)node.Payload! == pulse.Entry.Name;
        var terms = problem
            .Hamiltonian.SelectMany(summand => summand.Operator.Terms)
            .Where(term => Node.AllBeneath(term.Coefficient).Exists(IsThePulse));
        return [.. terms.SelectMany(term => term.Product.Factors).Select(factor => factor.Mode)];
    }
}

/// <summary>A part that a calibration needs, the option that names it, and what to do if there is none.</summary>
internal sealed record DevicePart(string What, string Option, string HowToAdd);
