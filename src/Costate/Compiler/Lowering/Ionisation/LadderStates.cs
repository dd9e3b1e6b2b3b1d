using System.Numerics;
using System.Numerics.Tensors;
using Costate.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra;

namespace Costate.Compiler.Lowering.Ionisation;

/// <summary>
/// The dressed states that a probe can reach from one level of the qubit: those whose energies lie near that level's
/// and a whole number of photons. That number is a state's rung, and the states of one rung are where ladders cross.
/// </summary>
internal sealed class LadderStates
{
    /// <summary>How near, as a share of a photon's energy.</summary>
    public const double Band = 1.0 / 6;

    // A smaller element gives a probability below 1e-7 in a microsecond.
    private const double Negligible = 1e-6;

    // A state with fewer photons is the end of its ladder.
    private const double FewestPhotons = 0.5;

    public LadderStates(DressedPair pair, ReadoutNetwork network, int level, int rungs)
    {
        int start = pair.Like(level, 0);
        Frequency = pair.Energies[pair.Like(level, 1)] - pair.Energies[start];
        var kept = pair
            .Energies.Select((energy, state) => (State: state, Photons: (energy - pair.Energies[start]) / Frequency))
            .Where(each => Math.Abs(each.Photons - Math.Round(each.Photons)) < Band && each.Photons < rungs + Band)
            .ToList();
        Start = kept.FindIndex(each => each.State == start);
        Rungs = [.. kept.Select(each => (int)Math.Round(each.Photons))];
        Detunings = [.. kept.Zip(Rungs, (each, rung) => (each.Photons - rung) * Frequency)];

        var byRung = Enumerable.Range(0, kept.Count).ToLookup(index => Rungs[index]);
        Lowering = new(
            kept.Count,
            from upper in Enumerable.Range(0, kept.Count)
            let moved = pair.Quadrature(kept[upper].State)
            from lower in byRung[Rungs[upper] - 1]
            let element = TensorPrimitives.Dot<double>(pair.Vectors[kept[lower].State], moved)
            where Math.Abs(element) > Negligible
            select new Element(lower, upper, element)
        );

        // Decay to a lower level is no ionisation, and nor is anything that ends in g or e.
        int[] safe = [.. Enumerable.Range(0, Math.Max(level, 1) + 1).Select(each => pair.Like(each, 0))];
        Ionised = AfterRingDown(byRung, index => safe.Contains(kept[index].State), network.Linewidth(Frequency));
    }

    /// <summary>Of the first photon. The frame turns at it.</summary>
    public double Frequency { get; }

    /// <summary>The level with the resonator empty.</summary>
    public int Start { get; }

    public int[] Rungs { get; }

    public double[] Detunings { get; }

    /// <summary>The real elements of a + a† that lead one rung down.</summary>
    public SparseMatrix Lowering { get; }

    /// <summary>The observable whose mean is the chance to be ionised once the resonator has emptied.</summary>
    public SparseMatrix Ionised { get; }

    /// <summary>
    /// The solution S of G†S + SG + Q = 0, in units of the linewidth. A mode of G without photons is taken out at the
    /// rate 1, or in the long run the faintest element would lead it back.
    /// </summary>
    private static Matrix<Complex> Lyapunov(Matrix<Complex> g, Matrix<Complex> q)
    {
        var modes = g.Evd(Symmetricity.Asymmetric);
        var vectors = modes.EigenVectors;
        var rates = modes.EigenValues.Map(rate => -2 * rate.Real < FewestPhotons ? rate - 0.5 : rate);
        var inverse = vectors.Inverse();
        var solved = (vectors.ConjugateTranspose() * q * vectors).MapIndexed(
            (j, k, value) => -value / (Complex.Conjugate(rates[j]) + rates[k])
        );
        return inverse.ConjugateTranspose() * solved * inverse;
    }

    /// <summary>
    /// The chance S to end in a safe level follows from that of the rung below, by the adjoint equation at rest. No
    /// state needs a label, so a wide crossing that is passed up and down again does not count.
    /// </summary>
    private SparseMatrix AfterRingDown(ILookup<int, int> byRung, Func<int, bool> isSafe, double linewidth)
    {
        var lowering = Lowering.Elements.ToDictionary(e => (e.Row, e.Column), e => e.Value);
        var ionised = new List<Element>(SparseMatrix.Identity(Rungs.Length).Elements);
        Matrix<Complex>? below = null;
        foreach (var rung in byRung)
        {
            var (states, lower) = (rung.ToList(), byRung[rung.Key - 1].ToList());
            var down = Matrix<Complex>.Build.Dense(lower.Count, states.Count, (j, k) =>
                lowering.GetValueOrDefault((lower[j], states[k]))
            );
            var photons = down.ConjugateTransposeThisAndMultiply(down);
            var (drift, source) = (-photons / 2, lower.Count == 0 ? photons : down.ConjugateTranspose() * below * down);
            foreach (var (k, state) in states.Index())
            {
                drift[k, k] -= new Complex(0, Detunings[state] / linewidth);
                source[k, k] += isSafe(state) ? 1 : 0;
            }

            below = Lyapunov(drift, source);
            ionised.AddRange(
                below.EnumerateIndexed().Select(e => new Element(states[e.Item1], states[e.Item2], -e.Item3))
            );
        }

        return new(Rungs.Length, ionised);
    }
}
