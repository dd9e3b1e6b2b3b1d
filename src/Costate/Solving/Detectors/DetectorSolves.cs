using System.Numerics;
using Costate.Compiler.Algebra;
using Costate.Compiler.Lowering;
using Costate.Language.Graphs;
using Costate.Language.Timelines;
using Costate.Solving.Series;

namespace Costate.Solving.Detectors;

/// <summary>The detectors that one evaluation reads. They are solved between its forward and backward passes.</summary>
internal sealed class DetectorSolves
{
    // A cell holds two steps of a state, unless it takes fewer than so many.
    private const int FewSteps = 40;

    private readonly LoweredProblem _lowered;
    private readonly Recording _recording;
    private readonly Dictionary<DetectorSolve, double[][]> _byMatrices = [];

    public DetectorSolves(SolveContext context, LoweredProblem lowered, Recording recording, Precision precision)
    {
        (_lowered, _recording) = (lowered, recording);
        All =
        [
            .. recording
                .Probabilities.GroupBy(probability => probability.Detector)
                .Select(wanted => new DetectorSolve(context, lowered, recording, precision, [.. wanted])),
        ];
    }

    public List<DetectorSolve> All { get; }

    public IReducer Reducer(ShotProbability probability) =>
        new Probability(this, All.Find(solve => solve.Detector == probability.Detector)!, probability);

    /// <summary>Runs the tilted backward passes, once the recording has been seeded with the cost.</summary>
    public void Backward(Adjoints adjoints)
    {
        if (_byMatrices.Count == 0)
        {
            return;
        }

        RefuseMovingJumps();
        var cells = Cells();
        foreach (var solve in All.Where(_byMatrices.ContainsKey))
        {
            solve.Backward(_byMatrices[solve], cells, adjoints);
        }
    }

    /// <summary>The cells of every density, so that each backward pass stops at the same times.</summary>
    public List<double> Cells()
    {
        var steps = _recording.Records.Select(record => record.Curve?.Set.Edges ?? []).MaxBy(edges => edges.Count)!;
        double apart = 100 * Timeline.ResolutionOf(_recording.Duration);
        var cuts = All.SelectMany(solve => solve.NewTilt().Timeline.Times).Order();
        List<double> cells = [0];
        foreach (double cut in cuts.Where(cut => cut > cells[^1] + apart))
        {
            var inner = steps.Where(time => time > cells[^1] + apart && time < cut - apart).ToList();
            cells.AddRange(inner.Where((_, index) => steps.Count < FewSteps || index % 2 == 1));
            cells.Add(cut);
        }

        cells[^1] = _recording.Duration;
        return cells;
    }

    // The derivative by such an edge would need both sides of it at once, and a reduced model has one.
    private void RefuseMovingJumps()
    {
        foreach (var jump in _lowered.Truncation.Rank is null ? [] : _lowered.Equation.Jumps)
        {
            var tape = new Tape([jump.Rate, .. jump.Operator.Coefficients], _lowered.Values);
            if (new Timeline(tape, 0, _recording.Duration).MovingCuts.Any())
            {
                throw new ProblemException(
                    jump.At,
                    $"a free parameter moves an edge of the jump '{jump.Name}', and a detector in low rank has no "
                        + "derivative by that",
                    "smooth the edge, or set [solver] rank = \"full\""
                );
            }
        }
    }

    private sealed class Probability(DetectorSolves owner, DetectorSolve solve, ShotProbability probability) : IReducer
    {
        public Complex Value { get; } = solve.Shots.Probability(probability);

        public void Backward(Complex bar, Adjoints adjoints)
        {
            var (recording, states) = (owner._recording, solve.Detector.States);
            if (recording.IsForGradient)
            {
                owner._byMatrices.TryAdd(solve, [.. states.Select(_ => new double[states.Count])]);
            }

            for (int from = 0; from < states.Count; from++)
            {
                // The seed only says how far a misplaced weight of this state can move the output.
                var seeds = recording.RecordOf(states[from].Emission).Seeds;
                double share = Enumerable.Range(0, states.Count).Max(to => probability.Share(from, to));
                seeds[recording.Duration] = seeds.GetValueOrDefault(recording.Duration) + (share * bar.Magnitude);
                for (int to = 0; recording.IsForGradient && to < states.Count; to++)
                {
                    owner._byMatrices[solve][from][to] += bar.Real * probability.Share(from, to);
                }
            }
        }
    }
}
