using System.Numerics;
using Costate.Compiler.Algebra;
using Costate.Compiler.Binding;
using Costate.Numerics.LinearAlgebra;
using Costate.Workflows.Spectra;

namespace Costate.Workflows.Devices;

/// <summary>A line of the resonator or its filter.</summary>
/// <param name="G">With the qubit in g: the centre, less i times half of the width.</param>
/// <param name="E">The same with the qubit in e.</param>
internal sealed record Line(Complex G, Complex E)
{
    public double Shift => E.Real - G.Real;

    public double Width => -2 * G.Imaginary;

    public double Middle => (G.Real + E.Real) / 2;
}

/// <summary>
/// Measures a circuit as a laboratory would. With a file's digits, what it finds holds for that file.
/// </summary>
internal sealed class Observation
{
    private readonly BareDevice _circuit;
    private readonly int _digits;
    private readonly LabelledLevels _levels;
    private readonly Losses _losses;
    private readonly LabelledLevel _g;
    private readonly LabelledLevel _e;

    public Observation(BareDevice circuit, int digits)
    {
        (_circuit, _digits) = (circuit, digits);
        var idle = ProblemBinder.Bind(new ProblemDraft(circuit, digits).Build());
        _levels = Diagonalizer.Converge(idle, 2, default);
        _losses = new(_levels.Lowered);
        (_g, _e) = (Level(), Level((0, 1)));
        Spectrum = new Spectroscopy(_levels).Summarise(1);
        Lines = Pair(Poles(0), Poles(1));
    }

    public Spectrum Spectrum { get; }

    public IReadOnlyList<Line> Lines { get; }

    /// <summary>
    /// The line that was measured as the resonator's, or of a resonator and filter given apart, the one that shifts
    /// more.
    /// </summary>
    public Line Probed =>
        Given.FilterCoupling is null ? Lines.MinBy(DistanceToMeasured)! : Lines.MaxBy(line => Math.Abs(line.Shift))!;

    public DressedQubit Qubit => Spectrum.Qubits[0];

    /// <summary>The charge's matrix element between dressed g and e.</summary>
    public double Charge =>
        _levels.Lowered.Matrices.Of(new([new(0, OperatorKind.Charge)])).Between(_g.State, _e.State).Magnitude;

    private Measurements Given => _circuit.Given;

    /// <summary>Of two measured normal modes, 0 if the lower was given as the resonator, and else 1.</summary>
    private int PlaceOfResonator => Given.ResonatorFrequency < Given.FilterFrequency ? 0 : 1;

    /// <summary>
    /// The measurements that the fit must meet. They fix every bare parameter but those that are given as they are.
    /// </summary>
    public IEnumerable<Reproduction> Frequencies()
    {
        yield return Row("qubit", Given.QubitFrequency, Qubit.Frequency);
        yield return Row("anharmonicity", Given.Anharmonicity, Qubit.Anharmonicity!.Value);
        if (!_circuit.HasResonator)
        {
            yield break;
        }

        var line = ResonatorLine();
        yield return Row("resonator", Given.ResonatorFrequency!.Value, line.G.Real);
        yield return Row("shift", Given.DispersiveShift!.Value, line.Shift);
        if (Given.Linewidth is { } width)
        {
            yield return Row("linewidth", width, line.Width);
        }

        if (Given.FilterShift is { } shift)
        {
            var other = NormalModes()[1 - PlaceOfResonator];
            yield return Row("filter", Given.FilterFrequency!.Value, other.G.Real);
            yield return Row("filter_shift", shift, other.Shift);
        }
    }

    /// <summary>The measurements that the qubit's jumps must give back.</summary>
    public IEnumerable<Reproduction> Coherence()
    {
        if (Given.T1 is { } t1)
        {
            yield return new("t1", new(t1, 1), new(Qubit.Lifetime, 1));
        }

        if (Given.T2 is { } t2)
        {
            yield return new("t2", new(t2, 1), new(2 / Qubit.Linewidth, 1));
        }

        if (Given.ThermalPopulation is > 0 and var thermal)
        {
            yield return new("thermal", new(thermal), new(_losses.Rate(_g, _e) * Qubit.Lifetime));
        }
    }

    private static Reproduction Row(string name, double measured, double model) =>
        new(name, new(measured, -1), new(model, -1));

    // Overlapping lines can have the same centre, so their widths count in telling which became which.
    private static Line[] Pair(Complex[] inG, Complex[] inE)
    {
        Line[] straight = [.. inG.Zip(inE, (g, e) => new Line(g, e))];
        Line[] crossed = [.. inG.Zip(Enumerable.Reverse(inE), (g, e) => new Line(g, e))];
        static double Movement(Line[] lines) => lines.Sum(line => (line.G - line.E).Magnitude);
        return Movement(crossed) < Movement(straight) ? crossed : straight;
    }

    private double DistanceToMeasured(Line line)
    {
        var measured = new Complex(Given.ResonatorFrequency!.Value, -(Given.Linewidth ?? line.Width) / 2);
        return (line.G - measured).Magnitude;
    }

    /// <summary>The line that the measured frequency and shift of the resonator describe.</summary>
    private Line ResonatorLine() =>
        Given switch
        {
            { FilterCoupling: not null } => new Observation(_circuit.WithoutFilter(), _digits).NormalModes()[0],
            { FilterShift: not null } => NormalModes()[PlaceOfResonator],
            _ => Probed,
        };

    private LabelledLevel Level(params (int Mode, int Level)[] excited) => _levels[_levels.Label(excited)]!;

    private List<LabelledLevel> Photons(int qubit) =>
        _levels.Oscillators.ConvertAll(mode => Level((0, qubit), (mode, 1)));

    // The qubit's own level is among the one-quantum levels, because the output mixes it with them.
    private Complex[] Poles(int qubit) =>
        [
            .. _losses
                .Lines(qubit == 0 ? _g : _e, [.. Photons(qubit), Level((0, qubit + 1))])
                .SkipLast(1)
                .Select(line => new Complex(line.Frequency, -line.Width / 2)),
        ];

    /// <summary>
    /// The lines without loss, by rising frequency. They repel, so that order is the same for g and e.
    /// </summary>
    private List<Line> NormalModes()
    {
        IEnumerable<double> Above(int qubit) =>
            Photons(qubit).Select(level => level.Energy - Level((0, qubit)).Energy).Order();
        return [.. Above(0).Zip(Above(1), (g, e) => new Line(g, e))];
    }
}
