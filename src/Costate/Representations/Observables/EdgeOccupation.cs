using System.Runtime.CompilerServices;
using Costate.Compiler.Algebra;
using Costate.Compiler.Lowering;
using Costate.Integration;

namespace Costate.Representations.Observables;

/// <summary>How close a state comes to the edge of its basis, mode by mode, at any step of a solve.</summary>
internal sealed class EdgeOccupation
{
    private readonly double[] _diagonal;

    // A qubit has no edge.
    private readonly int[] _truncated;

    // For each mode, what each basis state counts towards its edge weight, and its level there.
    private readonly double[][] _edgeShares;
    private readonly double[][] _levels;

    // The largest mean level of each mode.
    private readonly double[] _inFrame;
    private readonly double[] _asWritten;
    private readonly (int Mode, ObservableEvaluator Number)[] _displaced;

    public EdgeOccupation(LoweredProblem lowered, Frame frame)
    {
        var basis = lowered.Basis;
        ObservableEvaluator Number(int mode)
        {
            var number = new Product([new(mode, OperatorKind.Raise), new(mode, OperatorKind.Lower)]);
            return ObservableEvaluator.Of(new ProductObservable(number), lowered, frame);
        }

        _displaced = [.. frame.Modes.Select(mode => (mode, Number(mode)))];
        int modes = basis.Levels.Count;
        int[] reach = lowered.Equation.Reach(modes, lowered.Truncation.Capped);
        _diagonal = new double[basis.Count];
        _truncated = [.. Enumerable.Range(0, modes).Where(mode => !lowered.Problem.Modes[mode].IsQubit)];
        _edgeShares = [.. Enumerable.Range(0, modes).Select(_ => new double[basis.Count])];
        _levels =
        [
            .. Enumerable.Range(0, modes).Select(mode => basis.States.Select(state => (double)state[mode]).ToArray()),
        ];
        (EdgeWeights, _inFrame, _asWritten) = (new double[modes], new double[modes], new double[modes]);
        bool hasExplicitLevels = lowered.Problem.Modes.Any(mode => mode is { Levels: not null, IsQubit: false });
        var escapes = hasExplicitLevels ? new ReachableStates(lowered, frame.Modes) : null;
        for (int index = 0; index < basis.Count; index++)
        {
            foreach (int mode in _truncated)
            {
                bool atEdge =
                    basis.IsAtEdge(index, mode, reach[mode]) && escapes?.IsPossible(basis.States[index], mode) != false;

                // Where modes share a budget, each answers for the part of it that it uses.
                _edgeShares[mode][index] = atEdge
                    ? (double)basis.States[index][mode] / Math.Max(1, basis.Levels[mode] - 1)
                    : 0;
            }
        }
    }

    /// <summary>The largest population of states from which the dynamics can raise the mode out of the basis.</summary>
    public double[] EdgeWeights { get; }

    /// <summary>Those of the state last watched.</summary>
    public ReadOnlySpan<double> Populations => _diagonal;

    /// <summary>
    /// The weight that some modes would hold if all their levels were as full as their edge. A branch of the state that
    /// is too far out for the basis spreads about evenly over it, so this is that branch's weight.
    /// </summary>
    public static double Spread(double[] edgeWeights, IReadOnlyList<int> levels, IReadOnlyList<int> modes) =>
        modes.Sum(mode => levels[mode] * edgeWeights[mode]);

    /// <summary>Whether a displaced mode holds more quanta in its frame than it would without one.</summary>
    public bool IsWorseDisplaced(int mode) => _inFrame[mode] > _asWritten[mode];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Watch(IMeasurement measurement, IState state, double time)
    {
        measurement.ReadPopulations(state, _diagonal);
        foreach (int mode in _truncated)
        {
            double[] shares = _edgeShares[mode],
                levels = _levels[mode];
            double edge = 0,
                mean = 0;
            for (int index = 0; index < _diagonal.Length; index++)
            {
                edge += shares[index] * _diagonal[index];
                mean += levels[index] * _diagonal[index];
            }

            EdgeWeights[mode] = Math.Max(EdgeWeights[mode], edge);
            _inFrame[mode] = Math.Max(_inFrame[mode], mean);
        }

        foreach (var (mode, number) in _displaced)
        {
            _asWritten[mode] = Math.Max(_asWritten[mode], number.Read(measurement, state, time).Real);
        }
    }
}
