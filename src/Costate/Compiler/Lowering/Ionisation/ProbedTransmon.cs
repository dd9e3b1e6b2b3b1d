using System.Numerics;
using Costate.Compiler.Algebra;
using Costate.Compiler.Modes;
using Costate.Language.Definitions;
using Costate.Language.Graphs;
using Costate.Numerics.Faults;
using Costate.Numerics.LinearAlgebra;

namespace Costate.Compiler.Lowering.Ionisation;

/// <summary>The transmon of an entry of [ionisation], and the resonator through which a pulse probes it.</summary>
internal sealed class ProbedTransmon
{
    private const int HighestLevel = 5;

    private readonly IonisationEntry _entry;
    private readonly List<(Complex Factor, Product Product)> _undriven;

    /// <exception cref="ProblemException">The entry is wrong, or the problem is no readout of a transmon.</exception>
    public ProbedTransmon(BoundProblem problem, Valuation values, IonisationEntry entry)
    {
        (Problem, Values, _entry) = (problem, values, entry);
        Qubit = FindQubit();
        Equation = MasterEquation.Of(problem);
        var terms = Equation.Hamiltonian.ToLookup(term => term.Coefficient.Has(Traits.Time));
        _undriven = [.. terms[false].Select(term => (values[term.Coefficient], term.Product))];
        _undriven.RemoveAll(term => term.Factor == 0);
        Oscillators = [.. Enumerable.Range(0, problem.Modes.Count).Where(mode => problem.Modes[mode].IsOscillator)];
        Tones =
        [
            .. from term in terms[true]
            where term.Product.Factors.Any(factor => factor.Mode == Qubit || Oscillators.Contains(factor.Mode))
            from tone in Carriers.Split(term.Coefficient) ?? [new(term.Coefficient, null)]
            where (tone.Carrier is not null ? tone.Quanta : throw WithoutCarrier()) > 0
            select (tone, term.Product),
        ];
        (Resonator, Coupling) = FindResonator();
    }

    public BoundProblem Problem { get; }

    public Valuation Values { get; }

    public MasterEquation Equation { get; }

    public int Qubit { get; }

    public TransmonDevice Device => (TransmonDevice)Problem.Modes[Qubit].Device!;

    public int Resonator { get; }

    /// <summary>The element that takes the transmon's first quantum into the resonator.</summary>
    public Complex Coupling { get; }

    public List<int> Oscillators { get; }

    /// <summary>The parts of the drives that give quanta, each with its operator.</summary>
    public List<(Tone Tone, Product Product)> Tones { get; }

    /// <summary>A product state in which only some modes are excited.</summary>
    public int[] State(params (int Mode, int Level)[] excited) =>
        [.. Problem.Modes.Select((_, mode) => excited.Where(each => each.Mode == mode).Sum(each => each.Level))];

    /// <summary>The operators among some states, whatever levels the problem gives the two modes.</summary>
    public Matrices In(List<int[]> states, double offsetCharge)
    {
        var transmon = Device with { OffsetCharge = Values.Graph.Constant(offsetCharge) };
        BoundMode Freed(BoundMode mode, int index) =>
            index == Qubit ? mode with { Levels = null, Device = transmon }
            : Oscillators.Contains(index) ? mode with { Levels = null }
            : mode;

        List<BoundMode> modes = [.. Problem.Modes.Select(Freed)];
        int[] levels = [.. modes.Select((mode, index) => mode.Levels ?? (states.Max(state => state[index]) + 1))];
        return new(modes, new(levels, states), Values);
    }

    public SparseMatrix Undriven(Matrices matrices) =>
        SparseMatrix.Sum(matrices.Basis.Count, _undriven.Select(term => (term.Factor, matrices.Of(term.Product))));

    /// <summary>Why the check cannot be made.</summary>
    public ProblemException Refusal(string cause, string fix) =>
        new(_entry.At, $"the ionisation of '{_entry.Name}' cannot be checked: {cause}", fix);

    private ProblemException WithoutCarrier() =>
        Refusal("a term changes in time without a carrier", "give each pulse a carrier, or remove this section");

    private int FindQubit()
    {
        var names = Problem.Modes.Select(mode => mode.Name).ToList();
        int qubit = names.IndexOf(_entry.Name);
        if (qubit < 0)
        {
            throw Refusal("there is no such mode", Spelling.Suggest(_entry.Name, names));
        }

        if (Problem.Modes[qubit].Device is not TransmonDevice)
        {
            throw Refusal("it is no transmon, so it has no offset charge", "give it the kind \"transmon\"");
        }

        if (Problem.Definition.RotatingWave)
        {
            throw Refusal("rwa = true hides it", "write rwa = \"search\", or remove this section");
        }

        if (_entry.Limit is not (> 0 and < 1))
        {
            throw Refusal("its limit is no probability", "give a limit such as 0.01");
        }

        return _entry.Levels.Count > 0 && _entry.Levels.All(level => level is >= 0 and <= HighestLevel)
            ? qubit
            : throw Refusal($"it needs one or more levels from 0 to {HighestLevel}", "write levels = [0, 1]");
    }

    /// <summary>Of the oscillators that couple to the transmon, the one nearest to a tone on any oscillator.</summary>
    private (int Mode, Complex Coupling) FindResonator()
    {
        List<int[]> states = [State(), State((Qubit, 1)), .. Oscillators.Select(mode => State((mode, 1)))];
        var elements = Undriven(In(states, 0)).Elements;
        Complex Element(int row, int column) => elements.FirstOrDefault(e => (e.Row, e.Column) == (row, column)).Value;
        var coupled = Enumerable.Range(2, Oscillators.Count).Where(state => Element(state, 1) != 0).ToList();
        if (coupled.Count == 0)
        {
            throw Refusal(
                "it has no coupling to a resonator",
                $"add an oscillator, and a term such as 100 MHz * charge({_entry.Name}) * (a + a')"
            );
        }

        var probes = Tones.FindAll(each => each.Product.Factors.Any(factor => Oscillators.Contains(factor.Mode)));
        if (probes.Count == 0)
        {
            throw Refusal("no pulse drives an oscillator", "add a probe with a carrier, as in probe * (a + a')");
        }

        int nearest = coupled.MinBy(state =>
            probes.Min(each =>
                Math.Abs(Values.Real(each.Tone.Frequency!) - (Element(state, state) - Element(0, 0)).Real)
            )
        );
        return (Oscillators[nearest - 2], Element(nearest, 1));
    }
}
