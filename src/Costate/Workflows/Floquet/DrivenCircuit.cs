using System.Numerics;
using Costate.Numerics.LinearAlgebra;

namespace Costate.Workflows.Floquet;

/// <summary>
/// A circuit under a classical field of n photons, H + 2√n A cos ωt, among its lowest levels. Their wave functions are
/// taken real, so H is real, and A is real or imaginary.
/// </summary>
internal sealed class DrivenCircuit
{
    private readonly double[,] _energy;
    private readonly double[,]? _byOffsetCharge;

    /// <param name="energy">H.</param>
    /// <param name="drive">A.</param>
    /// <param name="offsetCharge">A transmon's own offset charge, and the derivative of H by it.</param>
    public DrivenCircuit(double[,] energy, Complex[,] drive, (double Own, double[,] Slope)? offsetCharge)
    {
        (_energy, _byOffsetCharge, OffsetCharge) = (energy, offsetCharge?.Slope, offsetCharge?.Own);
        Levels = energy.GetLength(0);
        DriveIsImaginary = drive.Cast<Complex>().Any(element => element.Imaginary != 0);
        (DriveValues, var vectors) = Eigenproblem.Hermitian(drive);
        DriveVectors = new(Levels);
        for (int row = 0; row < Levels; row++)
        {
            for (int column = 0; column < Levels; column++)
            {
                DriveVectors[row, column] = vectors[column][row];
            }
        }
    }

    public int Levels { get; }

    /// <summary>The problem's own, or null if the circuit has none.</summary>
    public double? OffsetCharge { get; }

    public bool DriveIsImaginary { get; }

    public double[] DriveValues { get; }

    /// <summary>The eigenvectors of A, as columns.</summary>
    public SmallMatrix DriveVectors { get; }

    /// <summary>The levels without a field. All offset charges share one basis, so their states compare.</summary>
    public FloquetModes Undriven(double? offsetCharge)
    {
        double shift = 0;
        if (OffsetCharge is { } own && offsetCharge is { } wanted)
        {
            // The levels are even and periodic in the offset charge, so the equivalent one nearest its own will do.
            double folded = Math.IEEERemainder(own, 1);
            shift = Math.CopySign(Math.IEEERemainder(wanted, 1), folded) - folded;
        }

        var (values, vectors) = Eigenproblem.Symmetric(Levels, (row, column) =>
            _energy[row, column] + (shift * _byOffsetCharge?[row, column] ?? 0)
        );
        return new(values, vectors);
    }
}
