using System.Numerics.Tensors;
using Costate.Compiler.Algebra;
using Costate.Compiler.Modes;
using Costate.Numerics.LinearAlgebra;

namespace Costate.Workflows.Devices;

/// <summary>The elements of a + a†, and of the jumps a and q.</summary>
internal readonly record struct LadderElements(double Quadrature, double Resonator, double Qubit);

/// <summary>
/// The eigenstates of transmon and resonator that one level of the qubit passes through as photons are added. Each is
/// the one that overlaps most with the last after one more photon, so a narrow crossing is passed straight.
/// </summary>
internal sealed class PhotonLadder
{
    private const int TransmonLevels = 12;

    // The counter-rotating terms change the sum of both levels by two, and each such step costs two digits.
    private const int MostExtraQuanta = 4;

    private readonly BareDevice _device;
    private readonly double[] _levels = new double[TransmonLevels];
    private readonly double[,] _charge = new double[TransmonLevels, TransmonLevels];
    private readonly List<(double Energy, double[] State)> _rungs = [];

    public PhotonLadder(BareDevice device, int level, int photons)
    {
        _device = device;
        var transmon = new TransmonSpectrum(device.Ec, device.Ej, 0, TransmonLevels, new());
        Array.ForEach(transmon.Matrix(OperatorKind.Energy, null).Elements, each => _levels[each.Row] = each.Value.Real);
        foreach (var each in transmon.Matrix(OperatorKind.Charge, null).Elements)
        {
            _charge[each.Row, each.Column] = each.Value.Real;
        }

        var wanted = new double[TransmonLevels * (level + photons + MostExtraQuanta + 2)];
        wanted[level] = 1;
        for (int n = 0; n <= photons; n++)
        {
            _rungs.Add(Nearest(wanted, level + n));
            wanted = Raised(_rungs[n].State);
        }
    }

    public double Energy(int photons) => _rungs[photons].Energy;

    /// <summary>⟨a†a⟩ of the bare resonator.</summary>
    public double BarePhotons(int photons) =>
        _rungs[photons].State.Select((amplitude, index) => amplitude * amplitude * (index / TransmonLevels)).Sum();

    /// <summary>From a rung of this ladder to one of any.</summary>
    public LadderElements Elements(int from, PhotonLadder other, int to)
    {
        var (ket, bra) = (_rungs[from].State, other._rungs[to].State);
        int shared = Math.Min(ket.Length, bra.Length);
        double Photon(double[] upper, double[] lower) =>
            TensorPrimitives.Dot<double>(upper.AsSpan(0, shared), Raised(lower).AsSpan(0, shared));
        double Level(double[] upper, double[] lower) =>
            Enumerable.Range(1, shared - 1).Sum(k => upper[k] * Math.Sqrt(k % TransmonLevels) * lower[k - 1]);

        // In the full model each jump gains a little of the other mode's raising operator, so that it does not heat.
        double mixing = _device.RotatingWave ? 0 : _device.Coupling * _charge[0, 1] / (_levels[1] + _device.Resonator);
        return new(
            Photon(ket, bra) + Photon(bra, ket),
            Photon(ket, bra) + (mixing * Level(bra, ket)),
            Level(ket, bra) + (mixing * Photon(bra, ket))
        );
    }

    private static double[] Raised(double[] ket) =>
        [
            .. ket.Select(
                (_, index) =>
                    index < TransmonLevels ? 0 : Math.Sqrt(index / TransmonLevels) * ket[index - TransmonLevels]
            ),
        ];

    private (double Energy, double[] State) Nearest(double[] wanted, int quanta)
    {
        int reach = _device.RotatingWave ? 0 : MostExtraQuanta;
        int[] basis =
        [
            .. from index in Enumerable.Range(0, wanted.Length)
            let extra = (index % TransmonLevels) + (index / TransmonLevels) - quanta
            where extra % 2 == 0 && Math.Abs(extra) <= reach
            select index,
        ];
        var (energies, states) = Eigenproblem.Symmetric(basis.Length, (j, k) => Hamiltonian(basis[j], basis[k]));
        double Overlap(int k) => basis.Select((index, place) => wanted[index] * states[k][place]).Sum();
        int nearest = Enumerable.Range(0, basis.Length).MaxBy(k => Math.Abs(Overlap(k)));
        double sign = Math.Sign(Overlap(nearest));

        var state = new double[wanted.Length];
        foreach (var (place, index) in basis.Index())
        {
            state[index] = sign * states[nearest][place];
        }

        return (energies[nearest], state);
    }

    private double Hamiltonian(int row, int column)
    {
        var (m, j) = Math.DivRem(row, TransmonLevels);
        var (n, k) = Math.DivRem(column, TransmonLevels);
        if (row == column)
        {
            return _levels[j] + (n * _device.Resonator);
        }

        return Math.Abs(m - n) == 1 ? _device.Coupling * _charge[j, k] * Math.Sqrt(Math.Max(m, n)) : 0;
    }
}
