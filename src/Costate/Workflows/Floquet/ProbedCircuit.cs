using System.Numerics;
using Costate.Compiler.Algebra;
using Costate.Compiler.Binding;
using Costate.Compiler.Lowering;
using Costate.Compiler.Modes;
using Costate.Language.Definitions;
using Costate.Language.Graphs;
using Costate.Workflows.Calibration;

namespace Costate.Workflows.Floquet;

/// <summary>
/// Finds in a problem the circuit, the resonator that couples to it, and the probe's frequency. The terms are taken
/// as written: the rotating-wave approximation would hide most crossings, and so would a few explicit levels.
/// </summary>
internal sealed class ProbedCircuit
{
    private const double Rounding = 1e-9;

    private readonly BoundProblem _problem;
    private readonly Valuation _values;
    private readonly List<(Complex Factor, Product Product, SourcePosition? At)> _terms;
    private readonly int _qubit;
    private readonly int _resonator;

    public ProbedCircuit(Definition definition, TransitionSettings settings)
    {
        _problem = ProblemBinder.Bind(definition);
        _values = _problem.At(_problem.Start);
        _terms =
        [
            .. from summand in _problem.Hamiltonian
            from term in summand.Operator.Terms
            let factor = _values[Undriven.Coefficient(term.Coefficient, _values)]
            where factor != 0
            select (factor, term.Product, summand.At),
        ];
        var modes = Enumerable.Range(0, _problem.Modes.Count).ToList();
        var oscillators = modes.FindAll(mode => _problem.Modes[mode].IsOscillator);
        _qubit = Choose(
            modes.FindAll(mode => _problem.Modes[mode].Device is CircuitDevice),
            settings.Qubit,
            new(
                "transmon or fluxonium",
                "--qubit",
                "give the qubit the kind \"transmon\" or \"fluxonium\": the crossings are with a circuit's high levels"
            )
        );

        var neighbours = modes.FindAll(mode => mode != _qubit && _terms.Exists(term => Acts(term.Product, mode)));
        var coupled = neighbours.FindAll(oscillators.Contains);
        if (coupled.Count == 0)
        {
            throw new ProblemException(
                _problem.Modes[_qubit].At,
                $"'{Qubit}' has no coupling to a resonator",
                $"add an oscillator, and a term such as 100 MHz * charge({Qubit}) * (a + a')"
            );
        }

        var probe = settings is { Carrier: not null, Drive: null } ? null : Probe(settings.Drive, oscillators);
        var driven = probe is null ? [] : coupled.FindAll(DeviceTopology.DrivenModes(_problem, probe).Contains);
        _resonator = Choose(
            settings.Resonator is null && driven.Count > 0 ? driven : coupled,
            settings.Resonator,
            new($"resonator coupled to '{Qubit}'", "--resonator", "")
        );
        Carrier = settings.Carrier ?? _values.Real(probe!.Carrier!);
        if (!(Carrier > 0 && double.IsFinite(Carrier)))
        {
            throw new ProblemException(
                settings.Carrier is null ? probe!.Entry.At : null,
                "the carrier is not a positive frequency",
                "give the probe's frequency in the laboratory frame"
            );
        }

        Warnings =
        [
            .. from mode in neighbours
            where mode != _resonator
            select $"the coupling of '{Qubit}' to '{Name(mode)}' is left out, though it may bring crossings of its own",
        ];
    }

    public string Qubit => Name(_qubit);

    public string Resonator => Name(_resonator);

    public double Carrier { get; }

    public bool HasUnits => _problem.HasUnits;

    public IReadOnlyList<string> Warnings { get; }

    /// <summary>The circuit in so many levels, with the resonator's a replaced by a classical field.</summary>
    public DrivenCircuit In(int levels)
    {
        var mode = _problem.Modes[_qubit];
        var matrices = new ModeMatrices(mode with { Levels = levels }, levels, _values);

        // A fluxonium's level k carries the phase ±iᵏ.
        Complex[] powers = mode.Device is FluxoniumDevice ? [1, Complex.ImaginaryOne, -1, -Complex.ImaginaryOne] : [1];
        Complex[,] Sum(IEnumerable<(Complex Factor, Product Product)> terms)
        {
            var sum = new Complex[levels, levels];
            foreach (var (factor, product) in terms)
            {
                foreach (var e in matrices.Of(product.Of(each => each == _qubit).Factors).Elements)
                {
                    sum[e.Row, e.Column] += factor * e.Value * powers[(e.Row + (3 * e.Column)) % powers.Length];
                }
            }

            return sum;
        }

        var own = _terms.FindAll(term => Acts(term.Product, _qubit));
        if (!own.Exists(term => term.Product.Factors is [{ Kind: OperatorKind.Energy }]))
        {
            throw new ProblemException(
                mode.At,
                $"the Hamiltonian lacks energy({Qubit})",
                "write it in the laboratory frame, with that term"
            );
        }

        var couplings = _terms.FindAll(term => Acts(term.Product, _resonator));
        var lowering = couplings.Where(term => term.Product.Of(each => each == _resonator).LadderChange < 0);
        var energy = Sum(own.Select(term => (term.Factor, term.Product)));
        var drive = Sum(lowering.Select(term => (term.Factor, term.Product)));
        bool isLinear = couplings.TrueForAll(term =>
            term.Product.Of(each => each == _resonator).Factors is [{ IsLadder: true }]
        );
        if (!isLinear || Hermitian(drive) is not { } hermitian || Part(energy, 1) is not { } real)
        {
            throw new ProblemException(
                couplings[0].At,
                $"the coupling is not the charge or the phase of '{Qubit}' times a quadrature of '{Resonator}'",
                $"write it as g * charge({Qubit}) * ({Resonator} + {Resonator}'), with its counter-rotating terms"
            );
        }

        if (mode.Device is not TransmonDevice transmon)
        {
            return new(real, hermitian, null);
        }

        var slope = Sum([(-8 * _values.Real(transmon.Ec), new Product([new(_qubit, OperatorKind.Charge)]))]);
        return new(real, hermitian, (_values.Real(transmon.OffsetCharge), Part(slope, 1)!));
    }

    /// <summary>The real matrix of which a matrix is a multiple by a phase, or null if there is none.</summary>
    private static double[,]? Part(Complex[,] matrix, Complex phase)
    {
        double allowed = Rounding * matrix.Cast<Complex>().Max(element => element.Magnitude);
        var real = new double[matrix.GetLength(0), matrix.GetLength(0)];
        foreach (var (row, column) in Places(matrix))
        {
            var element = matrix[row, column] / phase;
            real[row, column] = element.Real;
            if (Math.Abs(element.Imaginary) > allowed)
            {
                return null;
            }
        }

        return real;
    }

    /// <summary>
    /// A matrix as a real or imaginary Hermitian one, less a phase that only shifts time. Null if it is neither.
    /// </summary>
    private static Complex[,]? Hermitian(Complex[,] matrix)
    {
        var (j, k) = Places(matrix).MaxBy(place => matrix[place.Row, place.Column].Magnitude);
        double largest = matrix[j, k].Magnitude;
        if (largest == 0 || Part(matrix, matrix[j, k] / largest) is not { } real)
        {
            return null;
        }

        int sign = real[k, j] < 0 ? -1 : 1;
        var hermitian = new Complex[matrix.GetLength(0), matrix.GetLength(0)];
        foreach (var (row, column) in Places(matrix))
        {
            hermitian[row, column] = real[row, column] * (sign < 0 ? Complex.ImaginaryOne : Complex.One);
            if (Math.Abs(real[row, column] - (sign * real[column, row])) > Rounding * largest)
            {
                return null;
            }
        }

        return hermitian;
    }

    private static IEnumerable<(int Row, int Column)> Places(Complex[,] matrix) =>
        Enumerable.Range(0, matrix.Length).Select(place => Math.DivRem(place, matrix.GetLength(0)));

    /// <summary>Whether a product acts on just the qubit and a mode, which may be the qubit.</summary>
    private bool Acts(Product product, int mode) =>
        product.Factors.Select(factor => factor.Mode).ToHashSet().SetEquals([_qubit, mode]);

    private string Name(int mode) => _problem.Modes[mode].Name;

    private int Choose(List<int> modes, string? name, DevicePart part) =>
        DeviceTopology.Choose(_problem.Definition, modes, Name, name, part);

    private BoundPulse Probe(string? name, List<int> oscillators)
    {
        const string Fix = "give the probe a carrier, or give --carrier";
        var named = _problem.Pulses.FirstOrDefault(pulse => pulse.Entry.Name == (name ?? "probe"));
        if (named is not null)
        {
            return named.Carrier is not null
                ? named
                : throw new ProblemException(named.Entry.At, $"the pulse '{named.Entry.Name}' has no carrier", Fix);
        }

        bool DrivesOscillators(BoundPulse pulse) =>
            DeviceTopology.DrivenModes(_problem, pulse) is { Count: > 0 } driven && driven.IsSubsetOf(oscillators);
        return DeviceTopology.Choose(
            _problem.Definition,
            [.. _problem.Pulses.Where(pulse => pulse.Carrier is not null && DrivesOscillators(pulse))],
            pulse => pulse.Entry.Name,
            name,
            new("resonator's drive with a carrier", "--drive", Fix)
        );
    }
}
