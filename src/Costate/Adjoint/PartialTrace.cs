using System.Numerics;
using Costate.Kernels;
using Costate.Lowering;

namespace Costate.Adjoint;

/// <summary>Reads one mode's part of a state, in any basis of product states.</summary>
internal sealed class PartialTrace
{
    // Up to here each element is read as an observable, which needs no copy of the state. Beyond, there are too many.
    private const int MostLevelsByElement = 100;

    private readonly Basis _basis;
    private readonly int _mode;
    private readonly int _levels;

    // For each state of the other modes, the index that it has with each level of this one, or -1.
    private readonly int[][] _ladders;
    private readonly SparseMatrix _lowering;
    private readonly SparseMatrix[][]? _elements;

    public PartialTrace(Basis basis, int mode)
    {
        (_basis, _mode, _levels) = (basis, mode, basis.Levels[mode]);
        var levels = Enumerable.Range(0, _levels);
        int Raised(int[] state, int level) => basis.IndexOf([.. state[..mode], level, .. state[(mode + 1)..]]);
        _ladders = [.. basis.States.Where(state => state[mode] == 0).Select(state => levels.Select(level => Raised(state, level)).ToArray())];
        _lowering = new(basis.Count, levels.Skip(1).SelectMany(level => KetBra(level - 1, level, Math.Sqrt(level))));
        _elements = _levels > MostLevelsByElement ? null
            : [.. levels.Select(row => levels.Take(row + 1).Select(column => new SparseMatrix(basis.Count, KetBra(column, row, 1))).ToArray())];
    }

    public Complex Field(IBackend backend, IHermitian state, double time) => backend.Expect(_lowering, state, time);

    public double[] Populations(double[] diagonal)
    {
        var populations = new double[_levels];
        for (int index = 0; index < diagonal.Length; index++)
        {
            populations[_basis.States[index][_mode]] += diagonal[index];
        }

        return populations;
    }

    public Complex[,] Reduce(IBackend backend, IHermitian state, double time)
    {
        var whole = _elements is null ? backend.Read(state, time) : null;
        var rho = new Complex[_levels, _levels];
        for (int row = 0; row < _levels; row++)
        {
            for (int column = 0; column <= row; column++)
            {
                rho[row, column] = whole is null ? backend.Expect(_elements![row][column], state, time)
                    : KetBra(row, column, 1).Aggregate(Complex.Zero, (sum, element) => sum + whole[element.Row, element.Column]);
                rho[column, row] = Complex.Conjugate(rho[row, column]);
            }
        }

        return rho;
    }

    private IEnumerable<Element> KetBra(int ket, int bra, double weight) =>
        _ladders.Where(ladder => ladder[ket] >= 0 && ladder[bra] >= 0).Select(ladder => new Element(ladder[ket], ladder[bra], weight));
}
