using Costate.Numerics.LinearAlgebra;

namespace Costate.Tests.Workflows.Floquet;

/// <summary>
/// A circuit and a window of its resonator's Fock states, diagonalised together: no time steps and no Floquet modes.
/// Frequencies are in GHz. The coupling is B a + Bᵀ a†, with a real B.
/// </summary>
internal sealed record LadderModel
{
    private const int MostLevels = 24;

    private readonly double[] _energies;
    private readonly double[,] _coupling = new double[MostLevels, MostLevels];
    private readonly double _resonator;

    private LadderModel(int size, Func<int, int, double> energy, Func<int, int, double> coupling, double resonator)
    {
        (_energies, var states) = Eigenproblem.Symmetric(size, energy);
        _resonator = resonator;
        for (int row = 0; row < size; row++)
        {
            for (int column = Math.Max(0, row - 1); column < Math.Min(size, row + 2); column++)
            {
                for (int place = 0; place < MostLevels * MostLevels; place++)
                {
                    var (j, k) = Math.DivRem(place, MostLevels);
                    _coupling[j, k] += states[j][row] * coupling(row, column) * states[k][column];
                }
            }
        }
    }

    public int Levels { get; init; } = 14;

    /// <summary>The Fock states on either side of the window's middle.</summary>
    public int Reach { get; init; } = 7;

    private int Width => (2 * Reach) + 1;

    /// <summary>In the charge basis.</summary>
    public static LadderModel Transmon(double ec, double ej, double offset, double g, double resonator)
    {
        double Energy(int j, int k) =>
            j == k ? 4 * ec * Math.Pow(j - 25 - offset, 2) : (Math.Abs(j - k) == 1 ? -ej / 2 : 0);
        return new(51, Energy, (j, k) => j == k ? g * (j - 25) : 0, resonator);
    }

    /// <summary>In the basis of its inductor and capacitor, coupled by the phase or by the charge.</summary>
    public static LadderModel Fluxonium(
        (double Ec, double Ej, double El, double Flux) circuit,
        bool byCharge,
        double g,
        double resonator
    )
    {
        const int Size = 70;
        var (ec, ej, el, flux) = circuit;
        double spread = Math.Pow(2 * ec / el, 0.25);
        double Ladder(int j, int k) => Math.Abs(j - k) == 1 ? Math.Sqrt(Math.Max(j, k)) : 0;
        var (phases, vectors) = Eigenproblem.Symmetric(Size, (j, k) => spread * Ladder(j, k));
        double Energy(int j, int k) =>
            (j == k ? j * Math.Sqrt(8 * ec * el) : 0)
            - (ej * phases.Select((phi, m) => vectors[m][j] * Math.Cos(phi - (Math.Tau * flux)) * vectors[m][k]).Sum());
        return new(Size, Energy, (j, k) => g * Ladder(j, k) * (byCharge ? (j - k) / (2 * spread) : spread), resonator);
    }

    /// <summary>The least splitting near a crossing, by parabolas through its square.</summary>
    /// <param name="near">Gives where to start, and how far to step.</param>
    /// <param name="quantised">Whether each rung has its own √n, or all have that of the middle.</param>
    public (double Photons, double Gap) Least(AvoidedCrossing near, bool quantised)
    {
        var (photons, reach, least) = (near.Photons, near.Gap / near.Slope / 2, 0.0);
        for (int round = 0; round < 2; round++)
        {
            double[] squares =
            [
                .. new[] { photons - reach, photons, photons + reach }.Select(at =>
                    Math.Pow(Splitting(at, quantised), 2)
                ),
            ];
            double curvature = ((squares[0] + squares[2]) / 2) - squares[1];
            double shift = (squares[0] - squares[2]) / (4 * curvature);
            (photons, least) = (photons + (shift * reach), squares[1] - (curvature * shift * shift));
        }

        return (photons, Math.Tau * Math.Sqrt(least));
    }

    private double Splitting(double photons, bool quantised)
    {
        double Element(int row, int column)
        {
            var ((j, lower), (k, upper)) = (Math.DivRem(row, Width), Math.DivRem(column, Width));
            return (upper - lower) switch
            {
                0 => j == k ? _energies[j] + (_resonator * lower) : 0,
                1 => _coupling[j, k] * Math.Sqrt(photons + (quantised ? upper - Reach : 0)),
                -1 => Element(column, row),
                _ => 0,
            };
        }

        // A symmetric circuit keeps the parity of its level and photons together. The width is odd.
        bool hasParity = Math.Abs(_coupling[0, 2]) + Math.Abs(_coupling[8, 10]) < 1e-9;
        int[] kept = [.. Enumerable.Range(0, Levels * Width).Where(state => !hasParity || state % 2 == 0)];
        var (values, vectors) = Eigenproblem.Symmetric(kept.Length, (j, k) => Element(kept[j], kept[k]));
        double Mean(int state, Func<int, int> number) =>
            kept.Zip(vectors[state], (bare, amplitude) => number(bare) * amplitude * amplitude).Sum();
        double OfPair(int upper, Func<int, int> number) => (Mean(upper, number) + Mean(upper - 1, number)) / 2;

        // Each crossing recurs with more photons. This one lies in the middle of the window, far from its edges.
        return Enumerable
            .Range(1, values.Length - 1)
            .Where(upper => Math.Abs(OfPair(upper, bare => bare % Width) - Reach) <= 1)
            .Where(upper => OfPair(upper, bare => bare / Width) < Levels / 2.0)
            .Min(upper => values[upper] - values[upper - 1]);
    }
}
