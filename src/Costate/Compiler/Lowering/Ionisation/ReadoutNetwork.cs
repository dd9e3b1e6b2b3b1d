using System.Numerics;
using System.Numerics.Tensors;
using Costate.Language.Graphs;
using Costate.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra;

namespace Costate.Compiler.Lowering.Ionisation;

/// <summary>
/// The linear surroundings of a dressed resonator: its filters, their losses and the drives. Mode 0 is the resonator,
/// whose lowering operator is the part of a + a† that takes a photon. Each number is an element between states of at
/// most one photon, so it holds whatever operator the problem has written.
/// </summary>
internal sealed class ReadoutNetwork
{
    // Enough to dress one photon.
    private const int Levels = 6;
    private const int Photons = 4;

    public ReadoutNetwork(ProbedTransmon probed)
    {
        var (values, others) = (probed.Values, probed.Oscillators.FindAll(mode => mode != probed.Resonator));
        var pair = new DressedPair(probed, 0, Levels, (1, Photons));
        var (empty, first) = (pair.Like(0, 0), pair.Like(0, 1));
        double element = TensorPrimitives.Dot<double>(pair.Vectors[empty], pair.Quadrature(first));

        // The pair's states stand first alone, and then with a photon in each other oscillator.
        var bare = pair.Amplitudes(empty).ToList();
        List<int[]> states =
        [
            .. from other in others.Prepend(-1)
            from each in bare
            select probed.State((probed.Qubit, each.Level), (probed.Resonator, each.Photons), (other, 1)),
        ];
        Complex[] Ket(int eigenstate, int place, double factor) =>
            [
                .. new Complex[place * bare.Count],
                .. pair.Amplitudes(eigenstate).Select(each => factor * each.Amplitude),
                .. new Complex[(others.Count - place) * bare.Count],
            ];

        var matrices = probed.In(states, 0);
        var hamiltonian = probed.Undriven(matrices);
        double Energy(Complex[] ket) => hamiltonian.Between(ket, ket).Real - pair.Energies[empty];
        double frequency = pair.Energies[first] - pair.Energies[empty];
        bool IsNear(double other) => Math.Abs(other - frequency) < LadderStates.Band * frequency;
        var vacuum = Ket(empty, 0, 1);
        List<Complex[]> kets =
        [
            Ket(first, 0, 1 / element),
            .. others.Select((_, place) => Ket(empty, place + 1, 1)).Where(ket => IsNear(Energy(ket))),
        ];

        Exchange = Matrix<Complex>.Build.Dense(kets.Count, kets.Count, (j, k) => j != k
                ? hamiltonian.Between(kets[j], kets[k])
            : j > 0 ? Energy(kets[j])
            : 0);
        Loss = Matrix<Complex>.Build.Dense(kets.Count, kets.Count);
        foreach (var jump in probed.Equation.Jumps)
        {
            if (jump.Operator.Coefficients.Append(jump.Rate).Any(node => node.Has(Traits.Time)))
            {
                throw probed.Refusal("a jump changes in time", "make the jumps constant, or remove this section");
            }

            var terms = jump.Operator.Terms.Select(term => (values[term.Coefficient], matrices.Of(term.Product)));
            var matrix = SparseMatrix.Sum(states.Count, terms);
            var row = Matrix<Complex>.Build.Dense(1, kets.Count, (_, k) => matrix.Between(vacuum, kets[k]));
            Loss += values.Real(jump.Rate) * row.ConjugateTransposeThisAndMultiply(row);
        }

        var tones = probed.Tones.FindAll(each => IsNear(values.Real(each.Tone.Frequency!)));
        Drives = kets.ConvertAll(ket =>
            values.Graph.Sum(tones.Select(each => matrices.Of(each.Product).Between(ket, vacuum) * each.Tone.Node))
        );
        if (tones.Count == 0 || !(Linewidth(frequency) > 0))
        {
            throw probed.Refusal(
                tones.Count == 0 ? "no carrier is near its resonator" : "its resonator has no loss",
                "check the probe's carrier and the jumps, in the laboratory frame"
            );
        }
    }

    /// <summary>The couplings of the modes, and the frequencies of all but the resonator.</summary>
    public Matrix<Complex> Exchange { get; }

    /// <summary>The coefficients of Σ rate·L†L.</summary>
    public Matrix<Complex> Loss { get; }

    /// <summary>The coefficient of each mode's raising operator in the Hamiltonian, with its carriers.</summary>
    public IReadOnlyList<Node> Drives { get; }

    /// <summary>K of dm/dt = Km for the fields in a rotating frame, without the resonator's own turning.</summary>
    public Matrix<Complex> Rates(double frame) =>
        Exchange.MapIndexed(
            (j, k, exchange) => (-Complex.ImaginaryOne * (exchange - (j == k && j > 0 ? frame : 0))) - (Loss[j, k] / 2)
        );

    /// <summary>The rate at which the resonator loses photons of a frequency, through its filters too.</summary>
    public double Linewidth(double frequency)
    {
        var (rates, filters) = (Rates(frequency), Drives.Count - 1);
        var through =
            filters == 0
                ? 0
                : rates.Row(0, 1, filters) * rates.SubMatrix(1, filters, 1, filters).Solve(rates.Column(0, 1, filters));
        return -2 * (rates[0, 0] - through).Real;
    }
}
