using System.Numerics;
using Costate.Compiler.Algebra;
using Costate.Language.Graphs;
using Costate.Numerics.LinearAlgebra;

namespace Costate.Compiler.Lowering;

/// <summary>A ket in the basis, normalised there, and the share of its weight that the basis does not hold.</summary>
internal sealed record LoweredKet(Amplitudes Amplitudes, double Loss);

/// <summary>Turns symbolic kets into vectors.</summary>
internal sealed class KetBuilder(MasterEquation equation, Matrices matrices, Valuation values)
{
    private DressedStates? _dressed;

    public DressedStates Dressed => _dressed ??= matrices.Levels(equation, values);

    private Basis Basis => matrices.Basis;

    /// <summary>A coherent state's first amplitudes. Logarithms keep bright ones from overflowing.</summary>
    public static Complex[] Coherent(Complex beta, int levels)
    {
        var amplitudes = new Complex[levels];
        double logSize = -beta.Magnitude * beta.Magnitude / 2;
        for (int k = 0; k < levels; k++)
        {
            amplitudes[k] = Complex.FromPolarCoordinates(Math.Exp(logSize), k * beta.Phase);
            logSize += Math.Log(beta.Magnitude / Math.Sqrt(k + 1));
        }

        return amplitudes;
    }

    /// <param name="state">The ket. Its thermal factors are left in level 0.</param>
    /// <param name="origin">
    /// Each displaced mode's field. Where it is not zero, the ket is coherent in that mode.
    /// </param>
    public LoweredKet Build(SymbolicState state, IReadOnlyDictionary<int, Complex> origin)
    {
        if (state.Preparation is Superposition pair)
        {
            return Superposed(pair, state.At);
        }

        var sum = Amplitudes.Zero(Basis.Count);
        double outside = 0,
            size = 0;
        foreach (var term in state.Terms)
        {
            var part = term.Dressed ? DressedPart(term, state.At) : ProductPart(term, origin);
            var factor = values[term.Coefficient];
            size += factor.Magnitude * factor.Magnitude;
            outside += factor.Magnitude * factor.Magnitude * (1 - KetAlgebra.Dot(part.Values, part.Values).Real);
            part = term.Applied.IsIdentity ? part : part.Under(matrices.Of(term.Applied));
            sum.Add(factor, part);
            foreach (var (variable, slope) in values.Derivatives(term.Coefficient))
            {
                KetAlgebra.AddScaled(sum.Tangent(variable), slope, part.Values);
            }
        }

        double inside = KetAlgebra.Dot(sum.Values, sum.Values).Real;
        bool overlapping =
            !state.IsDressed
            && state.Terms.All(term => term.Applied.IsIdentity)
            && state.Terms.Any(term => term.Factors.Any(factor => factor.Amplitude is not null));
        double whole = overlapping ? WholeWeight(state) : inside + Math.Max(0, outside);
        if (!(whole > 1e-14 * size) || !double.IsFinite(whole))
        {
            throw new ProblemException(
                state.At,
                "this state is zero or not finite, so it cannot be normalised",
                "check its coefficients"
            );
        }

        Normalise(sum, inside);
        return new(sum, Math.Max(0, 1 - (inside / whole)));
    }

    private LoweredKet Superposed(Superposition pair, SourcePosition? at)
    {
        var kets = pair.Parts.Select(part => Build(part.State, LoweredProblem.NoOrigin)).ToList();

        // Cutting orthogonal kets off leaves them an overlap of at most this.
        double overlap = KetAlgebra.Dot(kets[0].Amplitudes.Values, kets[1].Amplitudes.Values).Magnitude;
        if (overlap > 1e-6 + (2 * Math.Sqrt(kets[0].Loss * kets[1].Loss)))
        {
            throw new ProblemException(
                at,
                FormattableString.Invariant(
                    $"a gate's kets must be orthogonal, but this one has an overlap of {overlap:g3} with an earlier one"
                ),
                "use orthogonal kets, such as even and odd cats in place of two coherent states"
            );
        }

        var sum = Amplitudes.Zero(Basis.Count);
        foreach (var (part, ket) in pair.Parts.Zip(kets))
        {
            sum.Add(values[part.Weight], ket.Amplitudes);
        }

        Normalise(sum, KetAlgebra.Dot(sum.Values, sum.Values).Real);
        return new(sum, kets.Max(ket => ket.Loss));
    }

    private static void Normalise(Amplitudes ket, double weight)
    {
        foreach (var vector in ket.Tangents.Values.Append(ket.Values).Where(_ => weight > 0))
        {
            for (int k = 0; k < vector.Length; k++)
            {
                vector[k] /= Math.Sqrt(weight);
            }
        }

        foreach (var tangent in ket.Tangents.Values)
        {
            KetAlgebra.AddScaled(tangent, -KetAlgebra.Dot(ket.Values, tangent).Real, ket.Values);
        }
    }

    private Amplitudes DressedPart(KetTerm term, SourcePosition? at)
    {
        int label = Basis.IndexOf([
            .. Enumerable.Range(0, Basis.Levels.Count).Select(mode => term.FactorOf(mode).Level),
        ]);
        return label < 0 ? Amplitudes.Zero(Basis.Count) : Dressed.State(label, at);
    }

    private Amplitudes ProductPart(KetTerm term, IReadOnlyDictionary<int, Complex> origin)
    {
        var factors = Enumerable
            .Range(0, Basis.Levels.Count)
            .Select(mode => OneMode(term.FactorOf(mode), origin.GetValueOrDefault(mode)))
            .ToArray();
        var part = Amplitudes.Zero(Basis.Count);
        void AddProduct(Complex[] target, int replaced, Complex[]? by)
        {
            for (int index = 0; index < Basis.Count; index++)
            {
                var product = Complex.One;
                for (int mode = 0; mode < factors.Length && product != Complex.Zero; mode++)
                {
                    product *= (mode == replaced ? by! : factors[mode].Values)[Basis.States[index][mode]];
                }

                target[index] += product;
            }
        }

        AddProduct(part.Values, -1, null);
        for (int mode = 0; mode < factors.Length; mode++)
        {
            foreach (var (variable, tangent) in factors[mode].Tangents)
            {
                AddProduct(part.Tangent(variable), mode, tangent);
            }
        }

        return part;
    }

    private Amplitudes OneMode(KetFactor factor, Complex origin)
    {
        int levels = Basis.Levels[factor.Mode];
        if (factor.Amplitude is null && origin == Complex.Zero)
        {
            return new(
                [.. Enumerable.Range(0, levels).Select(level => level == factor.Level ? Complex.One : Complex.Zero)],
                []
            );
        }

        // D(−α)|β⟩ = exp(i Im α*β)|β − α⟩.
        var amplitude = factor.Amplitude ?? values.Graph.Zero;
        Complex beta = values[amplitude] - origin,
            phase = Tape.Turn((Complex.Conjugate(origin) * values[amplitude]).Imaginary);
        var vector = Array.ConvertAll(Coherent(beta, levels), each => phase * each);
        return new(
            vector,
            values
                .Derivatives(amplitude)
                .ToDictionary(
                    pair => pair.Key,
                    pair =>
                    {
                        var own = new Complex(
                            -(Complex.Conjugate(beta) * pair.Value).Real,
                            (Complex.Conjugate(origin) * pair.Value).Imaginary
                        );
                        return vector
                            .Select(
                                (each, k) => (own * each) + (k == 0 ? 0 : pair.Value * Math.Sqrt(k) * vector[k - 1])
                            )
                            .ToArray();
                    }
                )
        );
    }

    /// <summary>⟨ψ|ψ⟩ with no truncation.</summary>
    private double WholeWeight(SymbolicState state)
    {
        Complex Overlap(KetFactor bra, KetFactor ket) =>
            (bra.Amplitude, ket.Amplitude) switch
            {
                (null, null) => bra.Level == ket.Level ? 1 : 0,
                (null, { } beta) => Coherent(values[beta], bra.Level + 1)[^1],
                (_, null) => Complex.Conjugate(Overlap(ket, bra)),
                ({ } alpha, { } beta) => Complex.Exp(
                    new(
                        -Math.Pow((values[alpha] - values[beta]).Magnitude, 2) / 2,
                        (Complex.Conjugate(values[alpha]) * values[beta]).Imaginary
                    )
                ),
            };

        return state.Terms.Sum(bra =>
            state.Terms.Sum(ket =>
                Enumerable
                    .Range(0, Basis.Levels.Count)
                    .Aggregate(Complex.Conjugate(values[bra.Coefficient]) * values[ket.Coefficient], (product, mode) =>
                        product * Overlap(bra.FactorOf(mode), ket.FactorOf(mode))
                    )
                    .Real
            )
        );
    }
}
