using System.Numerics;
using Costate.Backends;
using Costate.Backends.Liouville;
using Costate.Compiler.Algebra;
using Costate.Compiler.Checks;
using Costate.Compiler.Lowering.Averaging;
using Costate.Language.Graphs;
using Costate.Numerics.LinearAlgebra;

namespace Costate.Compiler.Lowering;

/// <summary>The lowest and the highest frequency among the elements that a coefficient multiplies.</summary>
internal sealed record FrequencyRange(int Coefficient, double Lowest, double Highest)
{
    public static FrequencyRange Of(GeneratorTerm term, double[] energies)
    {
        double lowest = double.PositiveInfinity,
            highest = double.NegativeInfinity;
        foreach (var (row, column, _) in term.Matrix.Elements)
        {
            (lowest, highest) = (
                Math.Min(lowest, energies[row] - energies[column]),
                Math.Max(highest, energies[row] - energies[column])
            );
        }

        return new(term.Coefficient, lowest, highest);
    }
}

/// <summary>
/// A master equation in one basis at one point of the free variables: a generator, and a node for each coefficient.
/// </summary>
internal sealed class LoweredSystem
{
    private static readonly Complex MinusI = -Complex.ImaginaryOne;

    private readonly List<Node> _coefficients = [];
    private readonly List<Node> _phases = [];
    private readonly List<double> _norms = [];
    private readonly Valuation _values;
    private readonly int _dimension;

    /// <param name="equation">The equation.</param>
    /// <param name="matrices">Its operators in the basis.</param>
    /// <param name="values">The point.</param>
    /// <param name="slowFor">If given, the interaction picture is the <see cref="SlowFrame"/> of a run so long.</param>
    public LoweredSystem(MasterEquation equation, Matrices matrices, Valuation values, double? slowFor = null)
    {
        _values = values;
        _dimension = matrices.Basis.Count;
        var energies = new double[_dimension];
        var drift = new List<Part>();
        foreach (var (coefficient, product, change, phase) in equation.Hamiltonian)
        {
            var matrix = matrices.Of(product, change);
            if (coefficient.Has(Traits.Time))
            {
                drift.Add(new(MinusI * coefficient, matrix, phase));
                continue;
            }

            // The constant diagonal goes into the interaction picture, and leaves only its derivative behind.
            var (diagonal, value) = (matrix.Where(e => e.Row == e.Column), values[coefficient]);
            Array.ForEach(diagonal.Elements, e => energies[e.Row] += (value * e.Value).Real);
            drift.Add(new(MinusI * coefficient, matrix.Where(e => e.Row != e.Column)));
            drift.Add(new(MinusI * values.Graph.Deviation(coefficient), diagonal));
        }

        var jumps = new List<GeneratorJump>();
        foreach (var jump in equation.Jumps.Where(jump => !jump.Rate.IsZero))
        {
            var parts = Gathered(jump.Operator.Terms.Select(term => PartOfJump(term, matrices)));
            drift.AddRange(
                parts.SelectMany(left =>
                    parts.Select(right => new Part(
                        -0.5 * jump.Rate * left.Coefficient.Conj() * right.Coefficient,
                        left.Matrix.Adjoint().Times(right.Matrix)
                    ))
                )
            );
            var terms = parts.ConvertAll(Register);
            jumps.Add(new(Register(jump.Rate, null, Math.Pow(parts.Sum(part => part.Matrix.NormBound), 2)), terms));
            JumpSources.Add(jump);
        }

        Generator = new(
            energies,
            Gathered(drift).ConvertAll(Register),
            jumps,
            [.. _coefficients.Select(node => node.Has(Traits.Free))]
        );
        Generator = slowFor is { } duration ? InSlowFrame(duration) : Generator;
        Frequencies = FindFrequencies();
    }

    /// <summary>An averaged equation, whose states are those of its own basis.</summary>
    public LoweredSystem(AveragedEquation equation, Valuation values)
    {
        (_values, _dimension, Averaged) = (values, equation.Basis.Energies.Length, equation);
        List<Part> drift =
        [
            .. equation
                .Drives(values)
                .Select(each => new Part(MinusI * each.Tone.Node, each.Matrix, each.Tone.Carrier)),
            .. equation.Jumps.Select(jump => new Part(-0.5 * jump.Source.Rate, jump.Decay)),
        ];
        GeneratorJump Jump(AveragedJump jump) =>
            new(
                Register(jump.Source.Rate, null, jump.Decay.NormBound),
                [Register(new Part(values.Graph.One, jump.Line.Matrix))]
            );

        JumpSources.AddRange(equation.Jumps.Select(jump => jump.Source));
        Generator = new(
            equation.Basis.Energies,
            Gathered(drift).ConvertAll(Register),
            [.. equation.Jumps.Select(Jump)],
            [.. _coefficients.Select(node => node.Has(Traits.Free))]
        );
        Frequencies = FindFrequencies();
    }

    /// <summary>
    /// Two copies of a system, whose G gains ifL in the first and −ifL in the second. The block of a matrix that joins
    /// them follows the tilted equation dρ/dt = Lρ + i(f Lρ + f* ρL†).
    /// </summary>
    /// <param name="plain">The system.</param>
    /// <param name="line">The jump L.</param>
    /// <param name="tilt">f.</param>
    /// <param name="phase">The fast factor of modulus 1 within it.</param>
    /// <param name="barred">Jumps that keep only their part of G, which leaves out the shots that have one.</param>
    public LoweredSystem(LoweredSystem plain, int line, Node tilt, Node phase, IReadOnlyList<int> barred)
    {
        (_values, _dimension) = (plain._values, 2 * plain._dimension);
        (_coefficients, _phases, _norms) = ([.. plain._coefficients], [.. plain._phases], [.. plain._norms]);
        int size = plain._dimension;
        SparseMatrix Both(SparseMatrix matrix, double sign) =>
            new(
                _dimension,
                matrix.Elements.Concat(
                    matrix.Elements.Select(e => new Element(size + e.Row, size + e.Column, sign * e.Value))
                )
            );
        List<GeneratorTerm> Copied(IEnumerable<GeneratorTerm> terms) =>
            [.. terms.Select(term => term with { Matrix = Both(term.Matrix, 1) })];
        GeneratorTerm Tilted(GeneratorTerm term) =>
            Register(new Part(-MinusI * tilt * _coefficients[term.Coefficient], Both(term.Matrix, -1), phase));

        var (energies, drift, jumps, _) = plain.Generator;
        var kept = Enumerable.Range(0, jumps.Count).Except(barred).ToList();
        JumpSources.AddRange(kept.Select(jump => plain.JumpSources[jump]));
        Generator = new(
            [.. energies, .. energies],
            [.. Copied(drift), .. jumps[line].Terms.Select(Tilted)],
            kept.ConvertAll(jump => jumps[jump] with { Terms = Copied(jumps[jump].Terms) }),
            [.. _coefficients.Select(node => node.Has(Traits.Free))]
        );
        Frequencies = FindFrequencies();
    }

    public Generator Generator { get; }

    /// <summary>Null if the generator is the equation as written, among the bare states.</summary>
    public AveragedEquation? Averaged { get; }

    /// <summary>What the formula of each coefficient shows.</summary>
    public IReadOnlyList<CoefficientForm> Forms => field ??= FindForms();

    /// <summary>The generator as an implicit method needs it. It is built when first asked for.</summary>
    public Superoperator Superoperator => field ??= new(Generator, Forms);

    /// <summary>For each term of the drift, how fast its elements turn.</summary>
    public FrequencyRange[] Frequencies { get; }

    public IReadOnlyList<Node> Coefficients => _coefficients;

    /// <summary>For each coefficient, the fast factor of modulus 1 within it, or 1.</summary>
    public IReadOnlyList<Node> Phases => _phases;

    /// <summary>For each coefficient, a bound on the norm of what it multiplies.</summary>
    public IReadOnlyList<double> Norms => _norms;

    /// <summary>The user's entry for each of the generator's jumps.</summary>
    public List<BoundJump> JumpSources { get; } = [];

    /// <summary>
    /// A bound on ‖Σ rate·L†L‖. Reverse time amplifies errors at about this rate: that of the fastest decay in the
    /// basis, whether or not the state ever goes there.
    /// </summary>
    public double FastestDecay(ReadOnlySpan<Complex> coefficients)
    {
        double sum = 0;
        for (int j = 0; j < Generator.Jumps.Count; j++)
        {
            var (rate, terms) = Generator.Jumps[j];
            double norm = 0;
            for (int k = 0; k < terms.Count; k++)
            {
                norm += coefficients[terms[k].Coefficient].Magnitude * _norms[terms[k].Coefficient];
            }

            sum += coefficients[rate].Real * norm * norm;
        }

        return sum;
    }

    /// <summary>The frequency at which the mean of one of the generator's jump operators mostly turns.</summary>
    public double JumpFrequency(int jump)
    {
        if (Averaged is not null)
        {
            return Averaged.Jumps[jump].Line.Frequency;
        }

        // In a displaced frame, the terms that vary hold the fields, whose frequency no formula shows.
        var terms = Generator.Jumps[jump].Terms;
        return terms.MinBy(term => _coefficients[term.Coefficient].Has(Traits.Time)) is { } first
            ? Generator.Energies[first.Matrix.Elements[0].Row]
                - Generator.Energies[first.Matrix.Elements[0].Column]
                + new CoefficientForms(_values).Of(_coefficients[first.Coefficient]).Frequency
            : 0;
    }

    // L†L has a term for each pair of parts, so those whose coefficients differ by a constant factor are made one.
    private static Part PartOfJump(Term term, Matrices matrices) =>
        term.Coefficient is { Op: Op.Multiply, A: { Op: Op.Constant } factor, B: { } rest }
            ? new(rest, matrices.Of(term.Product).Scaled((_, _) => factor.Constant))
            : new(term.Coefficient, matrices.Of(term.Product));

    private FrequencyRange[] FindFrequencies() =>
        [
            .. Generator
                .Drift.Where(term => !term.Matrix.IsZero)
                .Select(term => FrequencyRange.Of(term, Generator.Energies)),
        ];

    private List<CoefficientForm> FindForms() => _coefficients.ConvertAll(new CoefficientForms(_values).Of);

    /// <summary>The energy that the frame does not take becomes one more term of the drift.</summary>
    private Generator InSlowFrame(double duration)
    {
        double[] frame = SlowFrame.Of(Generator, FindForms(), TimeScan.Largest(_coefficients, _values, duration));
        var rest = Generator.Energies.Select((energy, row) => new Element(row, row, MinusI * (energy - frame[row])));
        var term = Register(new Part(_values.Graph.One, new(_dimension, rest)));
        return new(frame, [.. Generator.Drift, term], Generator.Jumps, [.. Generator.Sensitive, false]);
    }

    /// <summary>Adds up the parts that never change, and those that share a coefficient.</summary>
    private List<Part> Gathered(IEnumerable<Part> parts) =>
        [
            .. from part in parts
            where !part.Matrix.IsZero && !part.Coefficient.IsZero
            let varies = part.Coefficient.Has(Traits.Time | Traits.Free)
            group (varies ? Complex.One : _values[part.Coefficient], part.Matrix) by (
                Coefficient: varies ? part.Coefficient : _values.Graph.One,
                part.Phase
            ) into same
            select new Part(same.Key.Coefficient, SparseMatrix.Sum(_dimension, same), same.Key.Phase),
        ];

    private GeneratorTerm Register(Part part) =>
        new(Register(part.Coefficient, part.Phase, part.Matrix.NormBound), part.Matrix);

    private int Register(Node coefficient, Node? phase, double norm)
    {
        _coefficients.Add(coefficient);
        _phases.Add(phase ?? _values.Graph.One);
        _norms.Add(norm);
        return _coefficients.Count - 1;
    }

    private sealed record Part(Node Coefficient, SparseMatrix Matrix, Node? Phase = null);
}
