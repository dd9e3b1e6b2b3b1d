using Costate.Compiler.Algebra;
using Costate.Language.Graphs;
using Costate.Numerics.LinearAlgebra;

namespace Costate.Compiler.Lowering.Averaging;

/// <summary>One line of a jump operator L as a jump of its own, and its L†L.</summary>
internal sealed record AveragedJump(BoundJump Source, SpectralLine Line, SparseMatrix Decay);

/// <summary>
/// A master equation among the dressed states, without what turns faster than a band of frequencies. The undriven
/// Hamiltonian is exact there, with its counter-rotating terms and its crossings. What is left out is only the drives'
/// action far from resonance, the beats between distant lines of a jump, and its faintest lines.
/// </summary>
internal sealed class AveragedEquation
{
    private const int MostLines = 10;

    // An element below this share of the largest in its line only costs time.
    private const double Negligible = 1e-6;

    private readonly MasterEquation _equation;
    private readonly Matrices _matrices;
    private readonly List<AveragedJump> _jumps = [];

    public AveragedEquation(LoweredProblem lowered, AveragingLimits limits)
    {
        (_equation, _matrices) = (lowered.Equation, lowered.Matrices);
        Basis = _matrices.Averaged.FirstOrDefault(known => known.Key.Band == limits.Band).Value?.Basis
            ?? new(lowered.Problem, lowered.Basis, lowered.Kets.Dressed.Whole(null), limits.Band);
        DroppedRates = new double[lowered.Basis.Count];
        foreach (var jump in _equation.Jumps.Where(jump => !jump.Rate.IsZero))
        {
            Split(jump, lowered, limits.Unlikely);
        }
    }

    public DressedBasis Basis { get; }

    /// <summary>The strongest line of each jump comes first.</summary>
    public IReadOnlyList<AveragedJump> Jumps => _jumps;

    /// <summary>The rate out of each dressed state through the lines that were dropped.</summary>
    public double[] DroppedRates { get; }

    /// <summary>
    /// The lowest carrier, if the problem is a fixed device under pulses with carriers, read at fixed times.
    /// </summary>
    public static double? LowestCarrier(BoundProblem problem, MasterEquation equation, Valuation values)
    {
        var terms = equation.Hamiltonian.ToLookup(term => term.Coefficient.Has(Traits.Time));
        var tones = terms[true].SelectMany(term => Carriers.Split(term.Coefficient) ?? [new(term.Coefficient, null)]);
        IEnumerable<Node?> constants =
        [
            .. terms[false].Select(term => term.Coefficient),
            .. equation.Jumps.SelectMany(jump => jump.Operator.Coefficients.Append(jump.Rate)),
            .. problem.Reductions().Select(reduction => reduction.Time),
            problem.Duration,
            problem.Sample,
        ];
        bool isFixed =
            !constants.Any(node => node?.Has(Traits.Time | Traits.Free) == true)
            && problem.Modes.All(mode => mode.Variables.Count == 0);
        return isFixed && tones.Any() && tones.All(tone => tone.Carrier is not null)
            ? tones.Min(tone => Math.Abs(values.Real(tone.Frequency!)))
            : null;
    }

    /// <summary>Each tone of the drives, with the elements that it is nearly resonant with.</summary>
    public IEnumerable<(Tone Tone, SparseMatrix Matrix)> Drives(Valuation values) =>
        from each in Tones()
        let matrix = Basis.Into(_matrices.Of(each.Term.Product, each.Term.Change))
        select (each.Tone, Basis.Lines.Near(matrix, each.Tone.Quanta * values.Real(each.Tone.Frequency!)));

    /// <summary>
    /// The part of an observable that a reading at all times can follow between long steps: its strong lines, and of a
    /// state that starts in dressed levels only those that the drives can make beat. A field turns one way.
    /// </summary>
    public SparseMatrix Slow(SparseMatrix observable, bool isField, SymbolicState initial, Valuation values)
    {
        double[] tones =
        [
            0,
            .. Tones().Select(each => each.Tone.Quanta * values.Real(each.Tone.Frequency!)).Distinct(),
        ];
        var slow = Basis.Strong(observable);
        if (
            initial.Components.All(part =>
                part is { Terms: [{ Dressed: true, Applied.IsIdentity: true }], Thermal: [] }
            )
        )
        {
            slow = Basis.Lines.Near(slow, [.. tones.SelectMany(_ => tones, (one, other) => one + other)]);
        }

        return isField && !slow.IsZero ? Basis.Lines.TurningWithStrongest(slow) : slow;
    }

    private IEnumerable<(Tone Tone, HamiltonianTerm Term)> Tones() =>
        from term in _equation.Hamiltonian
        where term.Coefficient.Has(Traits.Time)
        from tone in Carriers.Split(term.Coefficient)!
        select (tone, term);

    private void Split(BoundJump jump, LoweredProblem lowered, double unlikely)
    {
        var (values, lines, rate) = (lowered.Values, Basis.Lines, lowered.Values.Real(jump.Rate));
        var terms = jump.Operator.Terms.Select(term => (values[term.Coefficient], _matrices.Of(term.Product)));
        var rest = Basis.Into(SparseMatrix.Sum(lowered.Basis.Count, terms));
        bool IsLikely() => rate * lowered.Duration * lines.Strength(rest) > unlikely;
        for (int count = 0; !rest.IsZero && count < MostLines && (count == 0 || IsLikely()); count++)
        {
            (var line, rest) = lines.Strongest(rest);
            line = line with { Matrix = Eigenbasis.Pruned(line.Matrix, Negligible) };
            _jumps.Add(new(jump, line, line.Matrix.Adjoint().Times(line.Matrix)));
        }

        Array.ForEach(rest.Elements, e => DroppedRates[e.Column] += rate * e.Value.SquaredMagnitude);
    }
}
