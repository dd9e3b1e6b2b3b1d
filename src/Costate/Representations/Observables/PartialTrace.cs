using System.Numerics;
using Costate.Compiler.Lowering;
using Costate.Integration;
using Costate.Numerics.LinearAlgebra;
using Costate.Representations.Kets;

namespace Costate.Representations.Observables;

/// <summary>Reads one mode's part of a state, in any basis of product states.</summary>
internal sealed class PartialTrace
{
    // The matrix of a mode with more levels ends at the last one that is not empty.
    private const int MostKeptWhole = 100;
    private const double Empty = 1e-16;

    private readonly Basis _basis;
    private readonly int _mode;
    private readonly int _levels;

    // For each state of the other modes, the index that it has with each level of this one, or -1.
    private readonly int[][] _ladders;
    private readonly SparseMatrix _lowering;

    public PartialTrace(Basis basis, int mode)
    {
        (_basis, _mode, _levels) = (basis, mode, basis.Levels[mode]);
        var levels = Enumerable.Range(0, _levels);
        int Raised(int[] state, int level) => basis.IndexOf([.. state[..mode], level, .. state[(mode + 1)..]]);
        _ladders =
        [
            .. basis
                .States.Where(state => state[mode] == 0)
                .Select(state => levels.Select(level => Raised(state, level)).ToArray()),
        ];
        _lowering = new(basis.Count, levels.Skip(1).SelectMany(level => KetBra(level - 1, level, Math.Sqrt(level))));
    }

    public Complex Field(IMeasurement measurement, IState state, double time) =>
        measurement.Expect(_lowering, state, time);

    public Complex Field(Complex[][] kets) =>
        kets.Aggregate(Complex.Zero, (sum, ket) => sum + _lowering.Between(ket, ket));

    public double[] Populations(double[] diagonal)
    {
        var populations = new double[_levels];
        for (int index = 0; index < diagonal.Length; index++)
        {
            populations[_basis.States[index][_mode]] += diagonal[index];
        }

        return populations;
    }

    /// <summary>
    /// The mode's density matrix. Of a whole matrix each element is read as an observable, which needs no copy of it.
    /// </summary>
    public Complex[,] Reduce(IMeasurement measurement, IState state, double time, double[] populations)
    {
        int size =
            _levels <= MostKeptWhole
                ? _levels
                : 1 + Math.Max(0, Array.FindLastIndex(populations, population => population > Empty));
        var rho = new Complex[size, size];
        var kets = (measurement as KetMeasurement)?.ReadKets(state, time);
        for (int row = 0; row < size; row++)
        {
            for (int column = 0; column <= row; column++)
            {
                rho[row, column] = kets is null
                    ? measurement.Expect(new(_basis.Count, KetBra(column, row, 1)), state, time)
                    : ElementOf(kets, row, column);
                rho[column, row] = Complex.Conjugate(rho[row, column]);
            }
        }

        return rho;
    }

    private Complex ElementOf(Complex[][] kets, int row, int column)
    {
        var sum = Complex.Zero;
        foreach (int[] ladder in _ladders)
        {
            for (int k = 0; ladder[row] >= 0 && ladder[column] >= 0 && k < kets.Length; k++)
            {
                sum += kets[k][ladder[row]] * Complex.Conjugate(kets[k][ladder[column]]);
            }
        }

        return sum;
    }

    private IEnumerable<Element> KetBra(int ket, int bra, double weight) =>
        _ladders
            .Where(ladder => ladder[ket] >= 0 && ladder[bra] >= 0)
            .Select(ladder => new Element(ladder[ket], ladder[bra], weight));
}
