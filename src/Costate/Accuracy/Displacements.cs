using Costate.Representations;
using Costate.Representations.MeanFields;
using Costate.Solving;

namespace Costate.Accuracy;

/// <summary>Chooses the oscillators that are displaced by their mean field.</summary>
internal static class Displacements
{
    // A state is displaced if one of its fields has the first number of quanta, and then by each that has the second.
    private const double LeastQuantaOfState = 0.25;
    private const double LeastQuantaOfMode = 1e-4;

    /// <summary>The modes that every member of an ensemble allows to be displaced in an initial state.</summary>
    public static List<int> Possible(RunContext run, int state) =>
        run
            .Members.Select(member => Displaceable.Modes(member.Problem, member.Compiled.Equation, state))
            .Aggregate((some, others) => [.. some.Intersect(others)]);

    /// <summary>For each initial state, those of a model's displaced modes that have a field in some member.</summary>
    public static List<List<int>> Worthwhile(RunContext run, Approximation model, IReadOnlyList<double> variables)
    {
        var quanta = QuantaOfModes(run, model, variables);
        List<int> Kept(IReadOnlyList<int> modes, int state) =>
            quanta[state].Any(count => count > LeastQuantaOfState)
                ? [.. modes.Where((_, index) => quanta[state][index] > LeastQuantaOfMode)]
                : [];

        return [.. model.Displaced.Select(Kept)];
    }

    /// <summary>For each initial state, the most quanta of its displaced modes' fields together.</summary>
    public static double[] Quanta(RunContext run, Approximation model, IReadOnlyList<double> variables) =>
        [.. QuantaOfModes(run, model, variables).Select(quanta => quanta.Sum())];

    /// <summary>The levels that hold a coherent field of so many quanta without a displacement.</summary>
    public static int LevelsWithout(double quanta) => (int)Math.Pow(Math.Sqrt(quanta) + 2.5, 2);

    /// <summary>For each initial state, the most quanta of the field of each displaced mode.</summary>
    public static List<double[]> QuantaOfModes(RunContext run, Approximation model, IReadOnlyList<double> variables)
    {
        var quanta = model.Displaced.Select(modes => new double[modes.Count]).ToList();
        foreach (var member in run.Members)
        {
            var lowered = member.Lower(model.Truncation, variables);
            var settings = member.Settings(member.Stepping);
            foreach (var (state, modes) in model.Displaced.Index().Where(each => each.Item.Count > 0))
            {
                double[] own = member.KnownFields.Quanta(state, model.Truncation, modes, variables, () =>
                    QuantaOf(new(member.Compiled, lowered, state, modes), settings)
                );
                quanta[state] = [.. quanta[state].Zip(own, Math.Max)];
            }
        }

        return quanta;
    }

    private static double[] QuantaOf(MeanField field, SolveSettings settings)
    {
        try
        {
            var curves = field.Solve(settings).Fields!;
            return [.. field.Modes.Select((_, index) => Math.Pow(curves.Largest(index), 2))];
        }
        catch (NumericalException)
        {
            // A mean field can run away where the quantum state does not.
            return new double[field.Modes.Count];
        }
    }
}
