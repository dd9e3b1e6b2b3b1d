using Costate.Solving;
using static System.FormattableString;

namespace Costate.Workflows.Instruments;

/// <summary>Finds the results, costs and constraints that the samples move too far, and why.</summary>
internal sealed class Deviations
{
    private readonly Playback _playback;
    private readonly Outputs _outputs;
    private readonly NaturalScale _natural;
    private readonly Solution _played;
    private readonly double[] _before;
    private readonly double[] _after;

    public Deviations(Playback playback, Solution designed, Solution played)
    {
        (_playback, _outputs, _played) = (playback, new(playback.Problem), played);
        _natural = new(playback.Problem);
        (_before, _after) = (Values(designed), Values(played));
    }

    private int FirstConstraint => _playback.Problem.Results.Count + _playback.Problem.Costs.Count;

    /// <summary>One doubt for each cause, with the outputs that it moves and its remedy.</summary>
    /// <param name="solveUnrounded">Solves the samples before rounding; called only if an output has moved.</param>
    public List<string> Doubts(Func<Solution> solveUnrounded)
    {
        var moved = _outputs
            .Indices.Where(index => Deviation(index, _after) > 1)
            .GroupBy(index => index % _outputs.OfMember.Count)
            .Select(members => members.MaxBy(index => Deviation(index, _after)))
            .ToList();
        if (moved.Count == 0)
        {
            return [];
        }

        double[] unrounded = Values(solveUnrounded());
        var sampled = moved.FindAll(index => Deviation(index, unrounded) > 1);
        var rounded = moved.Except(sampled).ToList();
        var doubts = new List<string>();
        if (sampled.Count > 0)
        {
            doubts.Add($"the samples move {Describe(sampled)}; {SamplingRemedy()}");
        }

        if (rounded.Count > 0)
        {
            doubts.Add(
                Invariant($"rounding to {_playback.Instrument.Bits} bits moves {Describe(rounded)}; ")
                    + "lower the gain and --full-scale with it, so that the pulses fill more of the range, "
                    + "or raise --bits if the converter has more"
            );
        }

        return doubts;
    }

    /// <summary>A warning for each constraint that the samples miss, however little they have moved it.</summary>
    public IEnumerable<Notice> UnmetConstraints()
    {
        for (int constraint = 0; constraint < _playback.Problem.Constraints.Count; constraint++)
        {
            string name = _playback.Problem.Constraints[constraint].Name;
            if (IsMissed(constraint))
            {
                string status = _played.Constraints[name].ToString();
                yield return new($"the samples do not meet the constraint '{name}': {status}", IsWarning: true);
            }
        }
    }

    /// <summary>A solution's numbers in the order of <see cref="Outputs.All"/>.</summary>
    private static double[] Values(Solution solution)
    {
        if (solution.Ensemble is { } ensemble)
        {
            return [.. ensemble.Members.SelectMany(member => Values(member.Solution))];
        }

        return
        [
            .. solution.Results.Values.Select(result => result.Value),
            .. solution.Costs.Values,
            .. solution.Constraints.Values.Select(status => status.Value.Value),
            .. solution.Constraints.Values.Select(status => status.Bound.Value),
        ];
    }

    // A target or a bound can ask for more accuracy than any converter keeps.
    private double Allowed(int index) =>
        Math.Max(_outputs.Tolerated(index, _before), Outputs.Negligible * _natural.Of(_outputs.All[index].Node));

    /// <summary>How far an output is from its designed value, in units of its allowed error.</summary>
    private double Deviation(int index, double[] values) => Math.Abs(values[index] - _before[index]) / Allowed(index);

    private bool IsMissed(int constraint) =>
        Enumerable
            .Range(0, Math.Max(1, _outputs.Members.Count))
            .Any(member =>
            {
                int index = (member * _outputs.OfMember.Count) + FirstConstraint + constraint;
                return _outputs.Excess(constraint, _outputs.Of(member, _after)) > _outputs.Tolerated(index, _before);
            });

    private string Describe(List<int> indices) =>
        string.Join(
            ", and ",
            indices.Select(index =>
            {
                string Show(double value, int digits) => _outputs.Quantity(index, value).ToString(digits);
                return $"{_outputs.Label(index)} from {Show(_before[index], 4)} to {Show(_after[index], 4)} "
                    + $"(a change of {Show(Allowed(index), 2)} is allowed)";
            })
        );

    private string SamplingRemedy()
    {
        if (_playback.EnsembleChangesAPulse)
        {
            return "every member is played the same samples, so write what the ensemble varies in the Hamiltonian, "
                + "not in a pulse";
        }

        string step = _playback.Problem.Time(_playback.Step).ToString();
        return "raise --rate if the instrument allows, or optimise what it plays: pixels and a duration that are "
            + $"multiples of {step}, with any detuning in the carrier, no ramp, and a filter only with --unfiltered";
    }
}
