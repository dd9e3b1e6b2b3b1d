using System.Numerics;
using Costate.Compiler.Algebra;
using Costate.Language.Graphs;
using Costate.Language.Timelines;
using Costate.Solving.Series;

namespace Costate.Solving.Detectors;

/// <summary>Turns a solved detector into its histograms, its budget and its weights.</summary>
internal static class ShotSummary
{
    // The grids of a line and of a plane.
    private const double FineStep = 0.125;
    private const double CoarseStep = 0.25;

    // A density is shown where it is so many times its noise.
    private const double AboveNoise = 10;

    private const double ToleranceOfWeights = 1e-3;

    public static DetectorShots Of(DetectorSolve solve, Recording recording, IReadOnlyList<double> cells)
    {
        var (shots, lattice) = (solve.Shots, solve.Shots.Lattice);
        double[][] axes =
        [
            .. Enumerable
                .Range(0, Math.Min(2, lattice.Axes))
                .Select(axis => lattice.Grid(axis, lattice.Axes == 1 ? FineStep : CoarseStep)),
        ];
        var lines =
            axes.Length == 1 ? [shots.Regions.Along([])] : Array.ConvertAll(axes[1], y => shots.Regions.Along([y]));
        double Shown(double density) => density > AboveNoise * shots.Resolution ? density : 0;
        double[][] histograms =
        [
            .. shots.Matrix.Select(
                (_, state) => lines.SelectMany(line => axes[0].Select(x => Shown(line[state].Value(x)))).ToArray()
            ),
        ];

        var divided = Array.ConvertAll(lines, line => shots.Regions.Divide(line));
        var owners = divided.SelectMany(line => axes[0].Select(line.OwnerOf));
        bool HasShots(int point) => Array.Exists(histograms, histogram => histogram[point] > 0);
        return new()
        {
            States = [.. solve.Detector.States.Select(state => state.Name)],
            Assignment = shots.Matrix,
            Budget = Budget(solve),
            Means = solve.Filter.Means,
            Thresholds = lattice.Axes == 1 ? [.. divided[0].Borders.Select(border => border.At)] : [],
            Axes = axes,
            Histograms = histograms,
            Regions = lattice.Axes > 2 ? [] : [.. owners.Select((owner, point) => HasShots(point) ? owner : -1)],
            Weights = Weights(solve, recording, cells),
        };
    }

    private static ReadoutBudget Budget(DetectorSolve solve)
    {
        var shots = solve.Shots;
        List<int> decays =
        [
            .. Enumerable.Range(0, solve.Jumps.Count).Where(jump => IsDecay(solve.Jumps[jump], solve.Detector)),
        ];
        var undecayed = decays.Count == 0 ? shots.Distributions : solve.Distributions(shots.Lattice, decays);
        double Error(IEnumerable<double[]> matrix) =>
            Math.Max(0, matrix.Select((row, own) => row.Where((_, other) => other != own).Sum()).Average());

        double whole = Error(shots.Matrix);
        double withoutDecay =
            decays.Count == 0 ? whole : Math.Min(whole, Error(undecayed.Select(shots.Regions.WeightsOf)));
        double overlap = Error(undecayed.Select(each => shots.Regions.WeightsOf(each.Gaussian())));
        return new(overlap, whole - withoutDecay, withoutDecay - overlap);
    }

    /// <summary>Whether a jump acts on the qubit alone, and can change its level as dephasing cannot.</summary>
    private static bool IsDecay(BoundJump jump, BoundDetector detector)
    {
        var products = jump.Written.Terms.Select(term => term.Product.Factors).ToList();
        bool IsOnQubit(ElementaryOperator factor) =>
            factor.Mode == ElementaryOperator.EveryMode || detector.QubitModes.Contains(factor.Mode);
        return jump.Name != detector.Entry.Jump.Name
            && products.TrueForAll(factors => factors.All(IsOnQubit))
            && products.Exists(factors =>
                factors.Any(factor => factor.IsSpread) || factors.Sum(factor => factor.Change) != 0
            );
    }

    private static Curves Weights(DetectorSolve solve, Recording recording, IReadOnlyList<double> cells)
    {
        var tape = recording.Tape(solve.Filter.Weights);
        var timeline = new Timeline(tape, 0, recording.Duration);
        var curves = new Curves([.. solve.Filter.Weights.Select(_ => solve.Frequency)], ToleranceOfWeights);
        void Sample(double time, Span<Complex> values)
        {
            tape.Evaluate(time);
            for (int axis = 0; axis < values.Length; axis++)
            {
                values[axis] = tape[axis];
            }
        }

        foreach (var (from, to) in cells.Zip(cells.Skip(1)))
        {
            timeline.Enter(timeline.SegmentAt((from + to) / 2));
            curves.Append(from, to, Sample);
        }

        return curves;
    }
}
