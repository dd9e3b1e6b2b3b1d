using System.Numerics;
using Costate.Compiler.Lowering;
using Costate.Numerics.LinearAlgebra;
using Costate.Workflows.Spectra;

namespace Costate.Workflows.Calibration;

/// <summary>
/// Where a steady drive makes f0 and g1 resonant. In the frame of its carrier the driven Hamiltonian is constant, so
/// its eigenstates give the Stark shifts to all orders, and the scans can start on top of lines that have moved by many
/// widths. Without rwa the same holds for its Floquet matrix.
/// </summary>
/// <param name="Carrier">The resonant frequency of the f0-g1 drive.</param>
/// <param name="Coupling">The matrix element that it makes between the two.</param>
/// <param name="EfCarrier">The e-f frequency under that drive.</param>
/// <param name="EfElement">The matrix element of the e-f drive there, for each rad/ns of its envelope.</param>
internal sealed record RamanResonance(double Carrier, double Coupling, double EfCarrier, double EfElement)
{
    private const int MostIterations = 20;
    private const int MostExtraQuanta = 4;

    // A kilohertz.
    private const double Settled = 6e-6;

    /// <summary>The e-f amplitude that makes both links of the chain from e to g1 equally strong.</summary>
    public double EvenEfAmplitude => Coupling / EfElement;

    public static RamanResonance Of(
        LabelledLevels levels,
        int qubit,
        int mode,
        SparseMatrix drive,
        SparseMatrix efDrive,
        double amplitude
    )
    {
        LabelledLevel Level(int of, int quanta) => levels[levels.Label((of, quanta))]!;
        var harmonics = new Harmonics(
            levels.Basis,
            levels.Lowered.Problem.Definition.RotatingWave ? 0 : MostExtraQuanta
        );
        Complex[] e = harmonics.Of(Level(qubit, 1)),
            f = harmonics.Of(Level(qubit, 2)),
            photon = harmonics.Of(Level(mode, 1));
        var driven = SparseMatrix.Sum(
            e.Length,
            [(1, harmonics.Of(levels.Hamiltonian, 0)), (amplitude, harmonics.Of(drive, -1, 1))]
        );
        double carrier = Level(qubit, 2).Energy - Level(mode, 1).Energy;
        for (int iteration = 1; ; iteration++)
        {
            var (energies, states) = Eigenproblem.Hermitian(harmonics.Rotating(driven, carrier));
            double Weight(Complex[] level, int k) => Math.Pow(KetAlgebra.Dot(states[k], level).Magnitude, 2);
            int[] pair =
            [
                .. Enumerable
                    .Range(0, energies.Length)
                    .OrderByDescending(k => Weight(f, k) + Weight(photon, k))
                    .Take(2),
            ];

            // The pair is a two-level system, whose mixing angle follows from how the photon is shared out.
            double share = Weight(photon, pair[0]) / (Weight(photon, pair[0]) + Weight(photon, pair[1])),
                gap = energies[pair[1]] - energies[pair[0]];
            double detuning = gap * ((2 * share) - 1);
            if (Math.Abs(detuning) < Settled || iteration == MostIterations)
            {
                int excited = Enumerable.Range(0, energies.Length).MaxBy(k => Weight(e, k));
                var raising = harmonics.Of(efDrive, -1);
                return new(
                    carrier,
                    Math.Abs(gap) * Math.Sqrt(share * (1 - share)),
                    carrier + energies[pair[0]] + (share * gap) - energies[excited],
                    Math.Sqrt(pair.Sum(k => Math.Pow(raising.Between(states[k], states[excited]).Magnitude, 2)))
                );
            }

            carrier += detuning;
        }
    }

    /// <summary>
    /// The states of a basis, each with the harmonics of the carrier that leave it within so many quanta of the frame
    /// of rwa. Parity allows only even numbers.
    /// </summary>
    private sealed class Harmonics(Basis basis, int reach)
    {
        private readonly int _size = basis.Count * (reach + 1);

        /// <summary>A level that has given so many quanta to the frame.</summary>
        public Complex[] Of(LabelledLevel level)
        {
            var ket = new Complex[_size];
            foreach (var (state, amplitude) in level.State.Index())
            {
                if (Place(state, -level.Label.Sum()) is { } place)
                {
                    ket[place] = amplitude;
                }
            }

            return ket;
        }

        /// <summary>An operator that changes the harmonic by any of some numbers.</summary>
        public SparseMatrix Of(SparseMatrix matrix, params int[] changes) =>
            new(
                _size,
                from element in matrix.Elements
                from copy in Enumerable.Range(0, reach + 1)
                let column = (copy * basis.Count) + element.Column
                from change in changes
                let row = Place(element.Row, Harmonic(column) + change)
                where row is not null
                select new Element(row.Value, column, element.Value)
            );

        public Complex[,] Rotating(SparseMatrix hamiltonian, double carrier)
        {
            var matrix = new Complex[_size, _size];
            Array.ForEach(hamiltonian.Elements, element => matrix[element.Row, element.Column] = element.Value);
            for (int k = 0; k < _size; k++)
            {
                matrix[k, k] += carrier * Harmonic(k);
            }

            return matrix;
        }

        private int Harmonic(int place) =>
            (2 * (place / basis.Count)) - reach - basis.States[place % basis.Count].Sum();

        private int? Place(int state, int harmonic)
        {
            int extra = harmonic + basis.States[state].Sum();
            return extra % 2 == 0 && Math.Abs(extra) <= reach ? ((extra + reach) / 2 * basis.Count) + state : null;
        }
    }
}
