using Costate.Compiler.Algebra;
using Costate.Language.Graphs;
using Costate.Numerics.Distributions;
using Costate.Solving.Series;

namespace Costate.Solving.Detectors;

/// <summary>
/// A detector's weights once the fields are known, combined so that the noise of its signals is independent and of
/// variance 1. No such combination changes which state a shot goes to, so its factors count as fixed.
/// </summary>
internal sealed class Filter
{
    // A weight that has no more than this share of its square outside the span of the others adds no axis.
    private const double Dependent = 1e-8;

    // Means that are closer than this share of the largest that the fields allow differ by the error of the solve.
    private const double SameSignal = 1e-5;

    private const int TriedDirections = 60;

    private readonly BoundDetector _detector;
    private readonly Recording _recording;

    public Filter(BoundDetector detector, Recording recording)
    {
        (_detector, _recording) = (detector, recording);
        Weights = Orthonormal();
        Means = FindMeans();
        RefuseSameSignals();
        if (Weights.Count > 1)
        {
            double[][] turn = Turn();
            var unturned = Weights;
            Weights = [.. turn.Select(row => Graph.Sum(row.Zip(unturned, (factor, weight) => factor * weight)))];
            Means = Array.ConvertAll(Means, mean => Array.ConvertAll(turn, row => WaveLattice.Dot(row, mean)));
        }
    }

    /// <summary>w(t) for each axis.</summary>
    public IReadOnlyList<Node> Weights { get; }

    /// <summary>For each state, the mean of each signal.</summary>
    public double[][] Means { get; }

    /// <summary>a(t) for each axis, whose signal is ∫ (aL + a*L†) dt for the jump operator L.</summary>
    public IEnumerable<Node> Coefficients => Weights.Select(weight => _detector.Coupling * weight.Conj());

    private Graph Graph => _recording.Values.Graph;

    /// <summary>The series Re(x*y).</summary>
    public static Node Inner(Node x, Node y) => (x.Conj() * y).Apply(Op.Re);

    /// <summary>For each axis, what a value of the jump operator adds to its signal in unit time.</summary>
    public Node[] Rates(Node field) => [.. Weights.Select(weight => 2 * _detector.Coupling * Inner(weight, field))];

    public double Integrate(Node series) =>
        series.IsZero ? 0 : new Panels(new(_recording, series), forIntegral: true).Integral.Real;

    private double[][] FindMeans() =>
        [.. _detector.States.Select(state => Array.ConvertAll(Rates(state.Field), Integrate))];

    private List<Node> Orthonormal()
    {
        var axes = new List<Node>();
        foreach (var weight in _detector.Weights)
        {
            double[] along = [.. axes.Select(axis => Integrate(Inner(axis, weight)))];
            double whole = Integrate(Inner(weight, weight));
            double rest = whole - WaveLattice.Dot(along, along);
            if (!double.IsFinite(whole))
            {
                throw new ProblemException(
                    _detector.Entry.Weights?.At ?? _detector.Entry.At,
                    $"the weights of '{_detector.Entry.Name}' are not finite",
                    "look for a division by zero, or a root or logarithm of a negative number"
                );
            }

            if (rest > Dependent * whole)
            {
                axes.Add(1 / Math.Sqrt(rest) * (weight - Graph.Sum(along.Zip(axes, (part, axis) => part * axis))));
            }
        }

        return axes;
    }

    private IEnumerable<(int First, int Second, double[] Difference)> Pairs() =>
        from second in Enumerable.Range(0, Means.Length)
        from first in Enumerable.Range(0, second)
        select (first, second, Means[second].Zip(Means[first], (a, b) => a - b).ToArray());

    private void RefuseSameSignals()
    {
        double Largest(Node field) => 2 * Math.Sqrt(Integrate(Inner(field, field)));
        double scale = Math.Max(1, _detector.States.Max(state => Largest(_detector.Coupling * state.Field)));
        var (first, second, difference) = Pairs().MinBy(pair => WaveLattice.Length(pair.Difference));
        if (WaveLattice.Length(difference) > SameSignal * scale)
        {
            return;
        }

        var entry = _detector.Entry;
        throw new ProblemException(
            entry.At,
            $"the states '{entry.States[first].Name}' and '{entry.States[second].Name}' give the same signal in the "
                + $"detector '{entry.Name}', so it cannot tell them apart",
            entry.Weights is null
                ? $"drive the mode of '{entry.Jump.Name}', and couple it to what the states differ in"
                : "check the drive and the phase of the weights, which need the carrier in the laboratory frame, or "
                    + "remove them"
        );
    }

    /// <summary>A rotation after which the first axis crosses the border between any two states steeply.</summary>
    private double[][] Turn()
    {
        int axes = Weights.Count;
        double[] Direction(int k)
        {
            double angle = Math.PI * (k + 0.5) / TriedDirections;
            double around = axes == 2 ? 0 : k * Math.PI * (3 - Math.Sqrt(5));
            double[] all = [Math.Cos(angle), Math.Sin(angle) * Math.Cos(around), Math.Sin(angle) * Math.Sin(around)];
            return all[..axes];
        }

        double Steepness(double[] direction) =>
            Pairs()
                .Min(pair =>
                    Math.Abs(WaveLattice.Dot(pair.Difference, direction)) / WaveLattice.Length(pair.Difference)
                );

        // A reflection that takes the first axis to that direction, and one of the last axis.
        double[] normal = Enumerable.Range(0, TriedDirections).Select(Direction).MaxBy(Steepness)!;
        normal[0] -= 1;
        double Element(int row, int column) =>
            (row == axes - 1 ? -1 : 1)
            * ((row == column ? 1 : 0) - (2 * normal[row] * normal[column] / WaveLattice.Dot(normal, normal)));
        return [.. normal.Select((_, row) => normal.Select((_, column) => Element(row, column)).ToArray())];
    }
}
