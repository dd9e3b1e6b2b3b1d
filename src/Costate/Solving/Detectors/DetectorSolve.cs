using System.Numerics;
using Costate.Compiler.Algebra;
using Costate.Compiler.Lowering;
using Costate.Integration.Steppers;
using Costate.Language.Graphs;
using Costate.Numerics;
using Costate.Numerics.Distributions;
using Costate.Representations.Emissions;
using Costate.Solving.Series;

namespace Costate.Solving.Detectors;

/// <summary>
/// Finds one detector's shots after its states have been solved, and takes the derivatives by them back to the tilted
/// solves and the weights. docs/detectors.md has the method.
/// </summary>
internal sealed class DetectorSolve
{
    // In units of the tolerance: the absolute error of a probability at first, and the relative one at most.
    private const double FirstResolution = 0.01;
    private const double RelativeError = 100;
    private const double FinestResolution = 1e-13;
    private const int MostRounds = 12;
    private const int MostWaves = 200_000;

    private readonly LoweredProblem _lowered;
    private readonly Recording _recording;
    private readonly ITiltedSolves _solves;
    private readonly double _tolerance;
    private readonly double _finest;

    // For each state and axis: what the constant of the jump operator in the state's frame adds to the signal.
    private readonly Node[][] _shiftRates;
    private readonly double[][] _shifts;
    private double _resolution;

    /// <param name="context">The problem and its resources.</param>
    /// <param name="lowered">The same in the basis of the solves.</param>
    /// <param name="recording">Has been filled in.</param>
    /// <param name="precision">How well the states were solved.</param>
    /// <param name="wanted">The probabilities that will be read, all of one detector.</param>
    public DetectorSolve(
        SolveContext context,
        LoweredProblem lowered,
        Recording recording,
        Precision precision,
        IReadOnlyList<ShotProbability> wanted
    )
    {
        (_lowered, _recording, Detector) = (lowered, recording, wanted[0].Detector);
        Filter = new(Detector, recording);
        Emissions = [.. Detector.States.Select(state => recording.RecordOf(state.Emission).Emission!)];
        _shiftRates = [.. Emissions.Select(emission => Filter.Rates(ConstantOfJump(emission)))];
        _shifts = Array.ConvertAll(_shiftRates, rates => Array.ConvertAll(rates, Filter.Integrate));

        var system = lowered.System(Emissions[0].Start.Frame.Modes);
        Jumps = system.JumpSources;
        int line = system.JumpSources.FindIndex(jump => jump.Name == Detector.Entry.Jump.Name);
        Frequency = system.JumpFrequency(line);

        // The tilt has no fast decay of its own to gain from, and fixed steps would not follow it.
        var stepping = precision.Stepping;
        _tolerance = stepping.Tolerance;
        var adaptive = new Stepping(IntegrationMethod.DormandPrince8, _tolerance, null) { Single = stepping.Single };
        bool isDense = Emissions[0].Reduced is null;
        _finest = isDense ? stepping.Tightest : FinestResolution;
        _solves = isDense
            ? new DenseSolves(context, lowered, adaptive, Emissions, line, NewTilt)
            : new ReducedSolves(context.Resources, adaptive with { Single = false }, Emissions, line, NewTilt);
        Shots = Converge(wanted, precision.LeastProbability);
        Emissions.ForEach(emission => emission.Error = Math.Max(emission.Error, Shots.Error));
    }

    public BoundDetector Detector { get; }

    public Filter Filter { get; }

    public List<Emission> Emissions { get; }

    /// <summary>The generator's jumps.</summary>
    public IReadOnlyList<BoundJump> Jumps { get; }

    /// <summary>That at which the detector's jump operator mostly turns.</summary>
    public double Frequency { get; }

    public Shots Shots { get; }

    private Graph Graph => _lowered.Problem.Graph;

    /// <summary>Each state's signals, in the shots in which none of some jumps of the generator happens.</summary>
    public Distribution[] Distributions(WaveLattice lattice, IReadOnlyList<int> barred)
    {
        Distribution Shifted(Complex[] transform, int state) =>
            new(lattice, [.. transform.Zip(lattice.Waves, (value, wave) => value * Shift(state, wave))]);
        return [.. _solves.Transforms(lattice.Waves, _resolution, barred).Select(Shifted)];
    }

    public Tilt NewTilt()
    {
        var stops = Graph.Signal(new Stops([.. Emissions.SelectMany(emission => emission.Cuts).Distinct()]));
        return new(
            _recording.Tape([.. Filter.Coefficients, stops]),
            Filter.Weights.Count,
            _lowered.Duration,
            Frequency
        );
    }

    /// <summary>
    /// Takes the derivatives by the assignment matrix back. Those by the weights become one more integral of the cost,
    /// which the states' backward passes take as a source.
    /// </summary>
    public void Backward(double[][] byMatrix, IReadOnlyList<double> cells, Adjoints adjoints)
    {
        var byShifted = Shots.PullBack(byMatrix, out double byThreshold);
        var waves = Shots.Lattice.Waves;
        Complex[] Unshifted(Complex[] bars, int state) =>
            [.. bars.Zip(waves, (bar, wave) => bar * Complex.Conjugate(Shift(state, wave)))];
        var byTilt = new CellDensity(cells, Filter.Weights.Count);
        _solves.Backward(waves, _resolution, [.. byShifted.Select(Unshifted)], byTilt, adjoints);

        var phase = Graph.Carrier(Graph.Constant(Frequency));
        Node ThroughTilt(Node coefficient, int axis) =>
            Filter.Inner(phase * Graph.Signal(new DensitySignal(byTilt, axis, Filter.Weights.Count)), coefficient);
        var terms = Filter.Coefficients.Select(ThroughTilt).Concat(ThroughNoiseAndShifts(byShifted));
        if (Detector.Entry.Threshold == DetectorThreshold.Middle)
        {
            terms = terms.Concat(Detector.States.Select(state => byThreshold / 2 * Filter.Rates(state.Field)[0]));
        }

        new Integral(new(_recording, Graph.Sum(terms)), _lowered.Problem.Duration).Backward(1, adjoints);
    }

    /// <summary>A transform has the factor exp(ik·shift − k·Vk/2), where V is the covariance of the noise.</summary>
    private IEnumerable<Node> ThroughNoiseAndShifts(Complex[][] byTransforms)
    {
        Complex Moment(int state, Func<double[], double> power) =>
            Shots
                .Lattice.Waves.Select(
                    (wave, k) =>
                        power(wave)
                        * Complex.Conjugate(byTransforms[state][k])
                        * Shots.Distributions[state].Transform[k]
                )
                .Aggregate(Complex.Add);

        var states = Enumerable.Range(0, Emissions.Count).ToList();
        foreach (var (axis, weight) in Filter.Weights.Index())
        {
            foreach (int state in states)
            {
                yield return -Moment(state, wave => wave[axis]).Imaginary * _shiftRates[state][axis];
            }

            foreach (var (other, otherWeight) in Filter.Weights.Index())
            {
                double byCovariance = -states.Sum(state => Moment(state, wave => wave[axis] * wave[other]).Real) / 2;
                yield return byCovariance * Filter.Inner(weight, otherWeight);
            }
        }
    }

    private Complex Shift(int state, double[] wave) => Tape.Turn(WaveLattice.Dot(wave, _shifts[state]));

    private Node ConstantOfJump(Emission emission)
    {
        var frame = emission.Start.Frame;
        var displacement = new Displacement(Graph, frame.Modes);
        var constants =
            from term in _lowered.Equation.Jumps[Detector.Jump].Operator.Terms
            from part in displacement.Of(term.Product).Terms
            where part.Product.IsIdentity
            select term.Coefficient * part.Coefficient;
        return Graph.Substitute(Graph.Sum(constants), Traits.Time, node =>
            node.Payload is FieldSignal field ? Graph.Signal(new HeldField(frame, field)) : null
        );
    }

    /// <summary>Refines the lattice and the resolution until the smallest wanted probability has its digits.</summary>
    private Shots Converge(IReadOnlyList<ShotProbability> wanted, double leastProbability)
    {
        _resolution = Math.Max(FirstResolution * _tolerance, _finest);
        var lattice = Shots.FirstLattice(Filter.Means, _resolution);
        bool wasWidened = false;
        for (int round = 0; round < MostRounds && lattice.Waves.Count <= MostWaves; round++)
        {
            var shots = new Shots(Detector, Filter.Means, Distributions(lattice, []), _resolution, _tolerance);
            double allowed = RelativeError * _tolerance * Math.Max(wanted.Min(shots.Probability), leastProbability);
            var refined = shots.Refined(allowed, wasWidened);
            if (refined is null && (_resolution <= allowed || _resolution == _finest))
            {
                return shots;
            }

            wasWidened = refined is not null && (wasWidened || !refined.Widths.SequenceEqual(lattice.Widths));
            lattice = refined ?? lattice;
            if (refined is null)
            {
                _resolution = Math.Max(allowed / 10, _finest);
                var first = Shots.FirstLattice(Filter.Means, _resolution);
                double[] widths = [.. first.Widths.Zip(lattice.Widths, Math.Max)];
                lattice = new(lattice.Centre, widths, Math.Max(first.Radius, lattice.Radius));
            }
        }

        throw new NumericalException(
            $"the signal of the detector '{Detector.Entry.Name}' is too wide or too sharp to be resolved",
            "look for a state that grows without bound, lower an efficiency of 1, or give the detector fewer states"
        );
    }
}
