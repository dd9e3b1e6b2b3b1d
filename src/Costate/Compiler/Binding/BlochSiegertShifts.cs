using System.Numerics;
using Costate.Compiler.Algebra;
using Costate.Compiler.Lowering;
using Costate.Language.Graphs;
using Costate.Numerics.LinearAlgebra;

namespace Costate.Compiler.Binding;

/// <summary>
/// What the terms that the rotating-wave approximation drops do to the levels, in second order: Σ |V|² / ΔE. With these
/// shifts that model has the full one's resonances, so a search in it finds carriers that need no retuning.
/// </summary>
/// <remarks>They keep the values that they have at the start, but for a drive's, which follows its power.</remarks>
internal sealed class BlochSiegertShifts(BindingContext context)
{
    // The levels of a circuit that are shifted, and the most of an oscillator that are shifted one by one.
    private const int TabulatedLevels = 16;

    // A linear shift is read off levels 0 and 1, which a term may take this far up.
    private const int OscillatorLevels = 6;

    // An element within this share of its modes' frequency of resonance is beyond perturbation theory, and fades out.
    private const double NearResonance = 0.05;

    private const double Negligible = 1e-9;

    private Graph Graph => context.Graph;

    /// <summary>The terms to add to a Hamiltonian: none, unless this is the stand-in of a full model.</summary>
    public OperatorSum Of(OperatorSum hamiltonian)
    {
        if (context.Definition is not { RotatingWave: true, RotatingWaveSearch: true })
        {
            return new([]);
        }

        // Constant terms can reach the same elements, and so are added up before they are squared.
        var parts = (
            from term in hamiltonian.Terms
            where !term.Product.IsGlobal && ModesOf(term.Product).Length is 1 or 2
            from tone in (Carriers.Split(term.Coefficient) ?? []).GroupBy(tone => tone.Carrier)
            let amplitude = Graph.Sum(tone.Select(each => each.Amplitude))
            let varies = amplitude.Has(Traits.Time | Traits.Pulse)
            select new Part(
                new(varies ? amplitude : Graph.One, tone.Key),
                varies ? 1 : context.Initial[amplitude],
                term.Product
            )
        ).ToList();
        var energies = Enumerable.Range(0, context.Modes.All.Count).Select(mode => Energies(parts, mode)).ToList();
        var groups = parts.GroupBy(part => (part.Tone, Modes: string.Join(' ', ModesOf(part.Product))));
        return new(groups.SelectMany(group => Shifts([.. group], energies)));
    }

    private static int[] ModesOf(Product product) => [.. product.Factors.Select(factor => factor.Mode).Distinct()];

    /// <summary>Whether a mode's shifts are a polynomial of its number, which can be displaced.</summary>
    private bool IsLinear(int mode) => context.Modes[mode] is { Device: null, Levels: null or > TabulatedLevels };

    private int Levels(int mode) =>
        IsLinear(mode)
            ? OscillatorLevels
            : Math.Min(TabulatedLevels, context.Modes[mode].Levels ?? context.Modes[mode].MostLevels);

    private Element[] Elements(Product product, int mode) =>
        new ModeMatrices(context.Modes[mode], context.Modes[mode].Levels ?? Levels(mode), context.Initial)
            .Of(product.Of(each => each == mode).Factors)
            .Where(e => Math.Max(e.Row, e.Column) < Levels(mode))
            .Elements;

    private double[] Energies(List<Part> parts, int mode)
    {
        var energies = new double[Levels(mode)];
        var own = parts.Where(part =>
            part.Tone is { Amplitude.IsOne: true, Carrier: null } && ModesOf(part.Product).SequenceEqual([mode])
        );
        foreach (var part in own)
        {
            foreach (var element in Elements(part.Product, mode).Where(e => e.Row == e.Column))
            {
                energies[element.Row] += (part.Factor * element.Value).Real;
            }
        }

        return energies;
    }

    private IEnumerable<Term> Shifts(List<Part> parts, List<double[]> energies)
    {
        var (tone, modes) = (parts[0].Tone, ModesOf(parts[0].Product));
        double carrier = tone.Frequency is null ? 0 : tone.Quanta * context.Initial.Real(tone.Frequency);
        double width = NearResonance * modes.Max(mode => Math.Abs(energies[mode].Take(2).Last() - energies[mode][0]));
        double Gap(int place, Element element) =>
            place < modes.Length ? energies[modes[place]][element.Column] - energies[modes[place]][element.Row] : 0;

        // A term of one mode has the identity of one level for its second.
        var elements =
            from part in parts
            let seconds = modes.Length > 1 ? Elements(part.Product, modes[1]) : [new(0, 0, 1)]
            from first in Elements(part.Product, modes[0])
            from second in seconds
            where first.Row - first.Column + second.Row - second.Column != tone.Quanta
            group part.Factor * first.Value * second.Value by (
                First: first with
                {
                    Value = 0,
                },
                Second: second with
                {
                    Value = 0,
                }
            );
        var shifts = new double[Levels(modes[0]), modes.Length > 1 ? Levels(modes[1]) : 1];
        foreach (var element in elements)
        {
            var (first, second) = element.Key;
            double detuning = Gap(0, first) + Gap(1, second) + carrier;
            double inverse = detuning == 0 ? 0 : Math.Pow(detuning, 3) / (Math.Pow(detuning, 4) + Math.Pow(width, 4));
            shifts[first.Column, second.Column] += element.Aggregate(Complex.Add).SquaredMagnitude * inverse;
        }

        var power = (tone.Amplitude * tone.Amplitude.Conj()).Apply(Op.Re);
        return AsOperator(shifts, modes).Scaled(power).Terms;
    }

    /// <summary>A diagonal operator, given its value for each level of one or two modes.</summary>
    private OperatorSum AsOperator(double[,] values, int[] modes)
    {
        double least = Negligible * values.Cast<double>().Max(Math.Abs);
        if (modes.Length == 1)
        {
            return Diagonal(modes[0], level => values[level, 0], least);
        }

        // A mode that is linear takes two terms, and any other one for each level.
        bool swaps = IsLinear(modes[0]);
        var (inner, outer) = swaps ? (modes[1], modes[0]) : (modes[0], modes[1]);
        double Value(int ofInner, int ofOuter) => swaps ? values[ofOuter, ofInner] : values[ofInner, ofOuter];
        OperatorSum Times(Func<int, double> ofInner, params ElementaryOperator[] factors) =>
            Diagonal(inner, ofInner, least).Times(new([new(Graph.One, new(factors))]));

        IEnumerable<OperatorSum> sums = IsLinear(outer)
            ? [Times(level => Value(level, 0)), Times(level => Value(level, 1) - Value(level, 0), Number(outer))]
            : Enumerable
                .Range(0, Levels(outer))
                .Select(k => Times(level => Value(level, k), new ElementaryOperator(outer, OperatorKind.KetBra, k, k)));
        return new(sums.SelectMany(sum => sum.Terms));
    }

    private OperatorSum Diagonal(int mode, Func<int, double> value, double least)
    {
        IEnumerable<Term> Unless(bool isNegligible, double factor, params ElementaryOperator[] factors) =>
            isNegligible ? [] : [new(Graph.Constant(factor), new(factors))];
        if (IsLinear(mode))
        {
            var (constant, slope) = (value(0), value(1) - value(0));
            return new([
                .. Unless(Math.Abs(constant) <= least, constant),
                .. Unless(Math.Abs(slope) <= least, slope, Number(mode)),
            ]);
        }

        var table = new SparseMatrix(
            Levels(mode),
            Enumerable.Range(0, Levels(mode)).Select(k => new Element(k, k, value(k)))
        );
        return new(
            Unless(table.NormBound <= least, 1, ElementaryOperator.Of(mode, new Tabulated(table, Hermitian: true)))
        );
    }

    private static ElementaryOperator[] Number(int mode) =>
        [new(mode, OperatorKind.Raise), new(mode, OperatorKind.Lower)];

    /// <summary>A product times a number, and times a tone that is 1 unless it varies in time.</summary>
    private sealed record Part(Tone Tone, Complex Factor, Product Product);
}
